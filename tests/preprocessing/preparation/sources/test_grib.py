import sys

import numpy as np
import pytest

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_source
from tests.preprocessing.preparation import analytic
from tests.preprocessing.preparation.analytic import START

LAT, LON = np.array([43.3, 45.1, 46.6]), np.array([-2.2, 0.3, 1.9])


def write_grib(path, edition):
    """From the north, as a 3 h forecast, with the levels below the ground left out by a bitmap."""
    codes = pytest.importorskip("eccodes")
    data = analytic.analysis((3,), peak=700).isel(time=0, lat=slice(None, None, -1))
    grid = {
        "Ni": data.sizes["lon"], "Nj": data.sizes["lat"], "bitsPerValue": 24, "bitmapPresent": 1,
        "latitudeOfFirstGridPointInDegrees": 51, "latitudeOfLastGridPointInDegrees": 39,
        "longitudeOfFirstGridPointInDegrees": 353, "longitudeOfLastGridPointInDegrees": 7,
        "iDirectionIncrementInDegrees": 0.5, "jDirectionIncrementInDegrees": 0.5,
        "dataDate": 20200601, "dataTime": 1200, "step": 3, "missingValue": 1e20,
    }  # fmt: skip
    planes = [({"typeOfLevel": "surface", "shortName": "sp"}, data["sp"])]
    for name in ("t", "u", "v", "q", "gh"):
        for level in analytic.LEVELS:
            keys = {"typeOfLevel": "isobaricInhPa", "level": level, "shortName": name}
            planes.append((keys, data[name].sel(level=level).where(data["sp"] > 100 * level, 1e20)))
    with path.open("wb") as file:
        for keys, plane in planes:
            message = codes.codes_grib_new_from_samples(f"regular_ll_pl_grib{edition}")
            for key, value in (grid | keys).items():
                codes.codes_set(message, key, value)
            codes.codes_set_values(message, plane.values.ravel())
            codes.codes_write(message, file)
            codes.codes_release(message)
    return path


@pytest.mark.parametrize("edition", [pytest.param(1, marks=pytest.mark.long), 2])
def test_grib_gives_the_true_columns_and_leaves_no_index(tmp_path, edition):
    path = write_grib(tmp_path / "forecast", edition)
    source = open_source(path)
    assert source.times == [START.replace(hour=15)]
    columns = source.columns(source.times[0], LAT, LON)
    for name, true in analytic.air(columns.pressure, LAT, LON, 3).items():
        np.testing.assert_allclose(getattr(columns, name)[2:], true[2:], rtol=1e-4, err_msg=name)
    assert np.abs(columns.temperature[0] - 289).max() < 4
    assert list(tmp_path.iterdir()) == [path]

    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="forecast: the GRIB file is truncated"):
        open_source(path)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cfgrib.messages", None)
    (tmp_path / "gfs").write_bytes(b"GRIB" + bytes(100))
    with pytest.raises(InputError, match=r"gfs: .*\[grib\]"):
        open_source(tmp_path / "gfs")
