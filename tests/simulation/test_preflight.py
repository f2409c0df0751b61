import re

import pytest

import arpspy
from arpspy.case.loading import load_case
from arpspy.config.shipped import shipped_inputs
from arpspy.errors import InputError, UnstableError
from arpspy.simulation.preflight import preflight
from tests.tiny import write_tiny


def warnings_of(path, **keys):
    return preflight(load_case(path, keys), path.parent).warnings


@pytest.mark.parametrize("name", shipped_inputs())
def test_shipped_inputs_get_no_warning(name):
    assert not warnings_of(shipped_inputs()[name])


@pytest.mark.parametrize("name", ["arps", "may20", "mwavl1a", "density", "sk01a"])
def test_reference_inputs_get_no_warning(reference, name):
    assert not warnings_of(reference / f"{name}.input")


@pytest.mark.parametrize(
    ("words", "keys", "sound", "failing"),
    [
        ("acoustic.*dtsml", {"dtbig": 6}, {"dtsml": 1.2}, {"dtsml": 1.5}),
        ("acoustic.*vimplct", {"vimplct": 0}, {"dtsml": 0.8}, {"dtsml": 1.0}),
        ("acoustic", {"dtsml": 2, "csopt": 3}, {"csound": 200}, {"csound": 260}),
        ("advective.*dtbig", {"viniopt": 1, "dtbig": 20}, {"ubar0": 15}, {"ubar0": 30}),
        ("gravity.*dtbig", {"ptpert0": 0.01}, {"dtbig": 60}, {"dtbig": 130}),
        ("sponge.*cfrdmp", {"raydmp": 1, "zbrdmp": 2000}, {"cfrdmp": 0.2}, {"cfrdmp": 0.4}),
        ("diffusive.*cfcm4h", {"cmix4th": 1}, {"cfcm4h": 0.013}, {"cfcm4h": 0.02}),
    ],
)
def test_a_warning_means_that_the_run_fails(tmp_path, words, keys, sound, failing):
    path = write_tiny(tmp_path)

    def run(extra):
        stop = 400 * (keys | extra).get("dtbig", 4)
        arpspy.run(
            path, output=tmp_path, tstop=stop, hdmpfmt=0, tmaxmin=0, tenergy=0, **keys | extra
        )

    assert not warnings_of(path, **keys | sound)
    run(sound)
    (warning,) = warnings_of(path, **keys | failing)
    assert re.search(words, warning)
    with pytest.raises(UnstableError):
        run(failing)


def test_a_grid_too_large_is_refused_with_its_size(tmp_path):
    with pytest.raises(InputError, match=r"100000 x 100000 x 10 cells needs about 21.1 TB"):
        warnings_of(write_tiny(tmp_path), runmod=1, nx=100003, ny=100003)
