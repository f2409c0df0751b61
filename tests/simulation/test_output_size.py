from pathlib import Path

import pytest

import arpspy
from arpspy.case.loading import load_case
from arpspy.simulation import preflight


@pytest.mark.parametrize(
    "keys",
    [
        {"hdmpfmt": 1, "trstout": 20.0},
        {"hdmpfmt": 7, "exbcdmp": 7, "terndmp": 1, "basout": 1, "rainout": 1, "tintegopt": 2},
    ],
)
def test_the_sizes_of_arps_files_and_checkpoints_are_foreseen(tiny, keys, monkeypatch):
    keys = keys | {"runmod": 1, "nx": 43, "ny": 43}
    arpspy.run(tiny, output="out", **keys)
    files = [path for path in Path("out").glob("tiny.*") if path.suffix not in (".maxmin", ".eng")]
    written = {
        "ARPS": [path for path in files if path.suffix != ".nc" and ".rst" not in path.name],
        "Restart": [path for path in files if ".rst" in path.name],
    }
    found = preflight.preflight(load_case(tiny, keys), Path())
    assert [each.label for each in found.others] == list(written)
    for label, count, size in found.others:
        assert count == len(written[label])
        assert size == pytest.approx(sum(path.stat().st_size for path in written[label]), rel=0.1)
    monkeypatch.setattr(preflight, "_free_space", lambda _: 1.1 * found.history_size)
    assert "the disk has" in preflight.preflight(load_case(tiny, keys), Path()).warnings[-1]
