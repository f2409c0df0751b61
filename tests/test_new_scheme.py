"""The architecture page's steps for adding a scheme work, when taken in a copy of the package."""

import ast
import math
import os
import re
import shutil
import subprocess
import sys
import textwrap

import netCDF4
import numpy as np
import pytest

from tests.manual import ROOT, section
from tests.tiny import contents, write_tiny

STEPS = section("docs/architecture.md", "Adding a scheme")
# Each block of code, with the first file that its step names.
BLOCKS = re.findall(r"^\d\. .*?`([\w/]+\.py)`.*?```python\n(.*?) *```", STEPS, re.M | re.S)

RATE, SECONDS, WARMTH = 2e-3, 400, 2.0
KEYS = {"runmod": 1, "ny": 19, "cooling_rate": RATE, "tstop": SECONDS, "ptpert0": WARMTH}
# In isentropic air, motion leaves a uniform θ′ as it is.
UNIFORM = {"inibasopt": 2, "pt0radx": 1e9, "pt0rady": 1e9, "pt0radz": 1e9}
INTEGRATORS = (1, 2, 3)


def only(statements):
    (statement,) = statements
    return statement


def head(statement):
    """An assignment up to its equals sign."""
    return ast.unparse(statement).partition(" = ")[0]


def merged(source, block):
    """A module, with a block's imports, its members of a class, and its entries after `...`."""
    module = ast.parse(source)
    for new in ast.parse(block).body:
        alike = [old for old in ast.walk(module) if type(old) is type(new)]
        if isinstance(new, ast.ImportFrom):
            module.body.insert(1, new)
        elif isinstance(new, ast.ClassDef):
            only(old for old in alike if old.name == new.name).body += new.body
        else:
            only(old for old in alike if head(old) == head(new)).value.elts += new.value.elts[1:]
    return ast.unparse(module)


def edited(name, block):
    path, block = ROOT / "arpspy" / name, textwrap.dedent(block)
    return merged(path.read_text(encoding="utf-8"), block) if path.exists() else block


def python(copy, *arguments):
    environment = os.environ | {"PYTHONPATH": str(copy)}
    subprocess.run([sys.executable, *arguments], cwd=copy, env=environment, check=True)


def run(copy, output, stop=None, **keys):
    """To the end, or to a checkpoint at `stop`, from wherever the last such run got to."""
    keys = KEYS | keys | {"output": str(output), "resume": True, "threads": 2}
    ending = f"s.run({stop}); s.checkpoint()" if stop else "s.run()"
    python(
        copy, "-c", f"import arpspy\nwith arpspy.Simulation('tiny.input', **{keys}) as s: {ending}"
    )


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    for name in ("arpspy", "scripts", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    for name, block in BLOCKS:
        (folder / "arpspy" / name).write_text(edited(name, block), encoding="utf-8")
    write_tiny(folder)
    return folder


def test_the_steps_fit_the_package():
    names = [name for name, _ in BLOCKS]
    assert [(ROOT / "arpspy" / name).exists() for name in names] == [False, True, True, True]
    for name, block in BLOCKS:
        assert "cooling_rate" in edited(name, block)


@pytest.mark.long
def test_the_option_reaches_the_reference_page(copy):
    python(copy, "scripts/write_option_reference.py")
    assert "| `cooling_rate` |" in (copy / "docs/options.md").read_text(encoding="utf-8")


@pytest.mark.long
@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_it_acts_as_its_equation_says(copy, tmp_path, integrator):
    run(copy, tmp_path, tintegopt=integrator, **UNIFORM)
    left = WARMTH * math.exp(-RATE * SECONDS)
    # Lagged damping is of first order, with an error of about r Δt.
    with netCDF4.Dataset(tmp_path / "tiny.nc") as history:
        np.testing.assert_allclose(history["ptprt"][-1], left, rtol=0.01)
        np.testing.assert_allclose(history["cooled"][-1], WARMTH - left, rtol=0.01)
    with netCDF4.Dataset(tmp_path / "tiny.stats.nc") as statistics:
        assert statistics["budget_energy_other"][-1] < 0


@pytest.mark.long
@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_resuming_and_the_marks_change_no_bit(copy, tmp_path, integrator):
    keys = {"tintegopt": integrator, "tstop": 80, "trstout": 80, "checkpoints_kept": 1}
    run(copy, tmp_path / "straight", **keys)
    run(copy, tmp_path / "resumed", stop=52, **keys)
    run(copy, tmp_path / "resumed", **keys)
    assert contents(tmp_path / "resumed") == contents(tmp_path / "straight")

    marked = shutil.copytree(copy, tmp_path / "copy")
    path = marked / "arpspy" / BLOCKS[0][0]
    source = path.read_text(encoding="utf-8")
    for name, module in re.findall(r"`@?(\w+)`,? from `(arpspy\.\w+)`", STEPS):
        source = f"from {module} import {name}\n{source}"
    (reach,) = re.findall(r"`(@kernel\(.*?)`", STEPS)
    for old, new in (("@kernel", reach), ("def add_tendency", "@steady\n    def add_tendency")):
        assert old in source
        source = source.replace(old, new)
    path.write_text(source, encoding="utf-8")
    run(marked, tmp_path / "marked", **keys)
    assert contents(tmp_path / "marked") == contents(tmp_path / "straight")
