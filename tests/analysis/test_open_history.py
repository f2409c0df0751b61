import netCDF4
import numpy as np
import pytest
import xarray as xr

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.history import open_history
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from tests.analysis.histories import write_history


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.nc"


def test_derived_fields_of_uniform_air(path):
    write_history(path, u=13.0, v=4.0, ptprt=-10.0, pprt=-2e4, qv=0.004, qc=1e-3, qr=8e-4)
    temperature = 290 * 0.8 ** (287 / 1004)
    expected = {
        "uprt": 3.0,
        "speed": np.hypot(13, 4),
        "temperature": temperature,
        "dry_density": 8e4 / (temperature * (287 + 461 * 0.004)),
        "condensate": 1.8e-3,
        "reflectivity": 10 * np.log10(17300),  # 1 g of rain in a cubic metre
    }
    with open_history(path, DERIVED) as history:
        for name, value in expected.items():
            np.testing.assert_allclose(history[name], value, err_msg=name)
        # Ice at −1.1 °C holds 558 Pa of vapour, and condensing 4 g/kg warms air by about 11 K.
        np.testing.assert_allclose(history["relative_humidity"], 91.5, atol=1)
        np.testing.assert_allclose(history["theta_e"], 301.5, atol=1)


@pytest.mark.parametrize("slope", [0.0, 0.2])
def test_vorticity_and_divergence_are_taken_at_constant_height(path, slope):
    write_history(
        path,
        slope=slope,
        u=lambda t, x, y, z: 1e-3 * x - 2e-3 * y + 5e-3 * z,
        v=lambda t, x, y, z: 4e-3 * x + 2e-3 * y - 7e-3 * z,
    )
    with open_history(path, ["vorticity", "divergence"]) as history:
        np.testing.assert_allclose(history["vorticity"], 6e-3)
        np.testing.assert_allclose(history["divergence"], 3e-3)


def test_only_the_records_in_use_are_computed(path, monkeypatch):
    write_history(path, times=range(5), w=lambda t, x, y, z: t * z)
    records, load = set(), Snapshot._load
    monkeypatch.setattr(Snapshot, "_load", lambda s, name: records.add(s.record) or load(s, name))
    with open_history(path, "w_centre") as history:
        assert not records
        np.testing.assert_allclose(history["w_centre"][3], 3 * history["height"])
        assert records == {3}
        np.testing.assert_allclose(history["w_centre"][[4, 1], 0, 2, 2], [3000, 750])


def test_time_is_seconds_unless_decoded(path):
    write_history(path)
    with open_history(path) as plain, open_history(path, "speed", decode_times=True) as dated:
        assert plain["time"][1] == 600
        assert dated["speed"]["time"][1] == np.datetime64("1977-05-20T21:10")


def test_a_record_being_written_is_left_out(path):
    with netCDF4.Dataset(write_history(path), "a") as writer:
        writer["time"][2], writer["u"][2] = 1200, 1.0
        writer.sync()
        with open_history(path) as history:
            assert list(history["time"]) == [0, 600]


@pytest.mark.parametrize(("kept", "cause"), [(-4, "truncated"), (9000, "truncated"), (0, "NetCDF")])
def test_a_file_cut_short_is_refused(path, kept, cause):
    path.write_bytes(write_history(path).read_bytes()[:kept])
    with pytest.raises(InputError, match=cause):
        open_history(path)


def test_missing_foreign_and_empty_files_are_refused(path):
    with pytest.raises(InputError, match="no such file"):
        open_history(path)
    xr.Dataset({"u": ("x", [1.0])}).to_netcdf(path)
    with pytest.raises(InputError, match="not an arpspy history"):
        open_history(path)
    with pytest.raises(InputError, match="no record"):
        open_history(write_history(path, times=()))


def test_each_field_that_cannot_be_had_is_named_with_its_cause(path):
    with pytest.raises(InputError, match=r"(?s)theta_e needs qv.*did you mean vorticity"):
        open_history(write_history(path), ["theta_e", "vorticty"])
