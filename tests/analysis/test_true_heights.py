import numpy as np
import pytest

from arpspy.analysis.history import open_history
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from tests.analysis.histories import write_history


@pytest.mark.parametrize("name", ["u", "w", "ptprt"])
def test_a_linear_field_is_exact_on_a_level_and_missing_underground(tmp_path, name):
    path = write_history(tmp_path / "run.nc", slope=0.2, **{name: lambda t, x, y, z: 2 * z})
    with open_history(path) as history:
        low, high, beyond = Snapshot(history, 0).at_heights(name, [1000, 5000, 13000])
        np.testing.assert_allclose(high, 10000)
        np.testing.assert_array_equal(np.isnan(low), history["terrain"] > 1000)
        assert np.isnan(beyond).all()


@pytest.mark.parametrize(("ny", "width", "units"), [(1, 1, "N m-1"), (3, 3000, "N")])
def test_momentum_flux_of_a_plane_wave(tmp_path, ny, width, units):
    k, m = 2 * np.pi / 64000, 2 * np.pi / 12000
    path = write_history(
        tmp_path / "run.nc",
        nx=64,
        ny=ny,
        nz=96,
        slope=0.01,
        u=lambda t, x, y, z: 10 + 2 * np.cos(k * x + m * z),
        w=lambda t, x, y, z: -0.5 * np.cos(k * x + m * z),
    )
    with open_history(path) as history:
        flux = momentum_flux(Snapshot(history, -1), [300, 2000, 7000])
    assert flux.attrs["units"] == units
    assert np.isnan(flux[0])
    np.testing.assert_allclose(flux[1:], -1.25 * 2 * 0.5 * 32000 * width, rtol=3e-3)
