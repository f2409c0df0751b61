import json

import pytest

from tests.parallel.launch import launched
from tests.parallel.tilings import CASES

QUICK = ("periodic", "mixed")


def assert_identical(*names):
    result = launched(4, "-m", "mpi4py", "-m", "tests.parallel.tilings", *names)
    assert result.returncode == 0, result.stderr
    differences = json.loads(result.stdout)
    assert len(differences) >= 3 * len(names)
    assert not {tiling: fields for tiling, fields in differences.items() if fields}


def test_two_three_and_four_ranks_give_the_bits_of_one():
    assert_identical(*QUICK)


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name in CASES if name not in QUICK])
def test_every_option_does(name):
    assert_identical(name)
