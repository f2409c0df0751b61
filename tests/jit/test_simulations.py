"""Debugging, compile errors and the cache, as a user meets them in a `Simulation`."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

import arpspy
from arpspy.errors import InputError
from arpspy.jit import storage
from tests.conftest import ROOT

PLUGIN = """\
import arpspy
from arpspy.kernels import at, kernel, point, recordable

@kernel
def cool(tendency, theta, region):
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                tendency[point(j, k, n)] -= RATE

class Cooling(arpspy.Process):
    @recordable
    def add_tendency(self, tendency, levels):
        cool(tendency.theta, levels.lagged.theta, self.context.grid.tile.region)

processes = [Cooling]
"""
RATE_LINE = 9


def write_plugin(folder, rate):
    (path := folder / "cooling.py").write_text(PLUGIN.replace("RATE", rate))
    return path


@pytest.mark.parametrize("rate", ["undefined", "region.east", "at(theta, j)"])
def test_a_compile_error_starts_with_the_users_file_and_line(tiny, rate):
    plugin = write_plugin(tiny.parent, rate)
    with pytest.raises(InputError, match=f"^{re.escape(str(plugin))}:{RATE_LINE}: cannot be comp"):
        arpspy.Simulation(tiny, plugins=[plugin])
    assert not [*tiny.parent.glob("*.nc")]


@pytest.mark.parametrize(
    "variable", [pytest.param("ARPSPY_DEBUG", marks=pytest.mark.long), "NUMBA_DISABLE_JIT"]
)
def test_an_index_out_of_range_in_a_users_kernel_raises(tiny, variable):
    write_plugin(tiny.parent, "at(theta, point(j, k + 40, n))")
    text = "import arpspy; arpspy.Simulation('tiny.input', plugins=['cooling.py']).step()"
    variables = {"PYTHONPATH": str(ROOT), "ARPSPY_CACHE_DIR": str(storage.cache_roots()[-1])}
    done = subprocess.run(
        [sys.executable, "-c", text],
        env=os.environ | variables | {variable: "1"},
        capture_output=True,
        text=True,
    )
    assert "\nIndexError: " in done.stderr
    assert re.search(r"in cool \(.*cooling.py|cooling.py.*, in cool\n", done.stderr)


def cooling_rate(tiny, **extensions):
    """K/s, over one step from rest."""
    with arpspy.Simulation(tiny, overwrite=True, pt0opt=0, **extensions) as simulation:
        simulation.step()
        return -np.median(simulation.field("ptprt")) / simulation.time


def test_an_edited_plugin_is_compiled_again(tiny):
    for rate in (0.01, 0.02, 0.01):
        plugin = write_plugin(tiny.parent, str(rate))
        assert cooling_rate(tiny, plugins=[plugin]) == pytest.approx(rate, rel=1e-3)


def test_each_simulation_reads_a_notebooks_globals_and_functions_again(tiny):
    notebook = {"__name__": "__main__"}
    exec(PLUGIN.replace("RATE", "rate()") + "def forcing(x, y, z, t): return -rate()", notebook)
    for cell, rate in [
        ("RATE = 0.01\ndef rate(): return RATE", 0.01),
        ("RATE = 0.02", 0.02),
        ("def rate(): return 2 * RATE", 0.04),
    ]:
        exec(cell, notebook)
        both = {"processes": notebook["processes"], "forcing": {"pt": notebook["forcing"]}}
        assert cooling_rate(tiny, **both) == pytest.approx(2 * rate, rel=1e-3)
