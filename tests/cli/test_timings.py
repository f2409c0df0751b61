import re

import numpy as np
from click.testing import CliRunner

from arpspy.cli import main
from tests.tiny import write_tiny


def run(folder, name, *options):
    line = ["run", str(write_tiny(folder)), "-o", str(folder / name), *options]
    result = CliRunner().invoke(main, line)
    assert result.exit_code == 0, result.output
    return result.output


def test_the_parts_add_up_to_the_step_and_change_no_result(tmp_path):
    table = run(tmp_path, "timed", "--timings").partition("Kernel")[0]
    parts = {name: float(ns) for name, ns in re.findall(r"^(\D+?) +([\d.]+) +\d+%$", table, re.M)}
    whole = parts.pop("whole step")
    assert {"small steps", "advection", "sides and halos"} < parts.keys()
    assert "cloud" not in parts
    np.testing.assert_allclose(sum(parts.values()), whole, atol=0.05 * (len(parts) + 1))
    assert "ns per cell" not in run(tmp_path, "plain")
    assert (tmp_path / "timed/tiny.nc").read_bytes() == (tmp_path / "plain/tiny.nc").read_bytes()


def test_a_single_step_has_no_timings(tmp_path):
    assert "no timings" in run(tmp_path, "short", "--timings", "--set", "tstop=4")
