import sys

import numpy as np
import pytest

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_source
from arpspy.preprocessing.preparation.sources.grib import grib_records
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


def write_ncep(path, edition, process, planes, table=2, grid=None):
    """Uniform fields, by the numbers of NCEP's tables, under two levels of air at 263.15 K."""
    codes = pytest.importorskip("eccodes")
    air = [("TMP", 263.15), ("UGRD", 10), ("VGRD", 0), ("RH", 50)]
    planes = [(name, "isobaric", (p,), value) for name, value in air for p in (850, 700)] + [
        ("HGT", "isobaric", (850,), 1500), ("HGT", "isobaric", (700,), 3000), *planes
    ]  # fmt: skip
    with path.open("wb") as file:
        for name, kind, levels, value in planes:
            keys = {"centre": 7, "generatingProcessIdentifier": process} | (grid or SMALL_GRID)
            number, level_type = PARAMETERS[name][edition - 1], LEVEL_TYPES[kind][edition - 1]
            if edition == 1:
                keys |= {"table2Version": table, "indicatorOfParameter": number}
                keys["indicatorOfTypeOfLevel"] = level_type
                ends = ("topLevel", "bottomLevel") if levels[1:] else ("level",)
                keys |= dict(zip(ends, levels, strict=True))
            else:
                parts = "discipline", "parameterCategory", "parameterNumber"
                keys |= dict(zip(parts, number, strict=True))
                for which, level in zip(("First", "Second"), levels, strict=False):
                    keys[f"typeOf{which}FixedSurface"] = level_type
                    scale = {100: -2, 106: 2}.get(level_type, 0)  # from hPa and cm
                    keys[f"scaleFactorOf{which}FixedSurface"] = max(scale, 0)
                    keys[f"scaledValueOf{which}FixedSurface"] = round(level * 10 ** max(-scale, 0))
            message = codes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            for key, setting in keys.items():
                codes.codes_set(message, key, setting)
            codes.codes_set_values(message, np.full(25, float(value)))
            codes.codes_write(message, file)
            codes.codes_release(message)
    return open_source(path)


SMALL_GRID = {
    "Ni": 5, "Nj": 5, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1,
    "latitudeOfFirstGridPointInDegrees": 47, "latitudeOfLastGridPointInDegrees": 43,
    "longitudeOfFirstGridPointInDegrees": 0, "longitudeOfLastGridPointInDegrees": 4,
}  # fmt: skip
# In GRIB 1 and in GRIB 2.
PARAMETERS = {
    "TMP": (11, (0, 0, 0)), "UGRD": (33, (0, 2, 2)), "VGRD": (34, (0, 2, 3)),
    "RH": (52, (0, 1, 1)), "HGT": (7, (0, 3, 5)), "SPFH": (51, (0, 1, 0)),
    "TSOIL": (85, (2, 0, 2)), "SOILW": (144, (2, 0, 192)), "LAND": (81, (2, 0, 0)),
    "WEASD": (65, (0, 1, 13)), "MSLMA": (129, (0, 3, 198)),
}  # fmt: skip
LEVEL_TYPES = {
    "isobaric": (100, 100), "surface": (1, 1), "sea level": (102, 101), "height": (105, 103),
    "depth": (111, 106), "layer": (112, 106),
}  # fmt: skip
NOAH = [("layer", ends) for ends in ((0, 10), (10, 40), (40, 100), (100, 200))]
RUC = [("depth", (depth,)) for depth in (0, 1, 4, 10, 30, 60, 100, 160, 300)]


@pytest.mark.parametrize(
    ("edition", "table", "process", "soil_name", "layers", "chosen", "over_ice"),
    [
        pytest.param(2, 2, 96, "TMP", NOAH, (10, 0, 40), True, id="GFS before 2015"),
        pytest.param(2, 2, 81, "TSOIL", NOAH, (10, 0, 40), True, id="GFS"),
        pytest.param(2, 2, 83, "TSOIL", RUC, (10, 4, 60), False, id="HRRR"),
        pytest.param(1, 2, 82, "TMP", NOAH, (10, 0, 40), True, id="GDAS in GRIB 1"),
        pytest.param(1, 2, 105, "TSOIL", RUC, (10, 4, 60), False, id="RUC in GRIB 1"),
        pytest.param(1, 131, 140, "TSOIL", NOAH, (10, 0, 40), False, id="NARR"),
    ],
)
def test_nceps_models(tmp_path, edition, table, process, soil_name, layers, chosen, over_ice):
    planes = [(name, "surface", (0,), value) for name, value in
              (("TMP", 270), ("LAND", 1), ("HGT", 400), ("WEASD", 25))]  # fmt: skip
    planes += [("MSLMA", "sea level", (0,), 101000), ("SPFH", "height", (2,), 0.002)]
    for kind, ends in layers:
        planes.append((soil_name, kind, ends, 275 + ends[0] / 10))
        planes.append(("SOILW", kind, ends, 0.1 + ends[0] / 1000))
    source = write_ncep(tmp_path / "model", edition, process, planes, table)
    found = source.columns(source.times[0], 45.0, 2.0)
    soil = {"tsfc": 270, "tsoil": 275 + chosen[0] / 10, "snowdpth": 0.1}
    soil |= {"wetsfc": 0.1 + chosen[1] / 1000, "wetdp": 0.1 + chosen[2] / 1000}
    assert found.soil == pytest.approx(soil, rel=1e-5)
    ground = found.ground_height, found.sea_level_pressure, found.vapour_2m
    assert ground == pytest.approx((400, 101000, 0.002004), rel=1e-4)
    partial = 0.5 * ((286.5 + 259.9) / 2 if over_ice else 286.5)  # Pa, at −10 °C
    assert found.vapour[0] == pytest.approx(0.622 * partial / (85000 - partial), rel=0.008)


def test_a_level_keeps_its_fraction_of_a_hectopascal(tmp_path):
    write_ncep(tmp_path / "hrrr", 2, 83, [("TMP", "isobaric", (p,), 270) for p in (1013.2, 1.5)])
    levels = [record.pressures for record in grib_records(tmp_path / "hrrr")[-2:]]
    assert levels == [(101320,), (150,)]


def test_nceps_grib_1_lambert_grid_lies_on_its_own_sphere(tmp_path):
    """Grid 211 with 5 by 5 of its points. Its far corner is at 57.290° N, 49.385° W."""
    grid = {
        "gridType": "lambert", "Nx": 5, "Ny": 5, "jScansPositively": 1, "LoVInDegrees": 265,
        "latitudeOfFirstGridPointInDegrees": 12.19, "longitudeOfFirstGridPointInDegrees": -133.459,
        "Latin1InDegrees": 25, "Latin2InDegrees": 25, "DxInMetres": round(81270.5 * 23),
        "DyInMetres": round(81270.5 * 16),
    }  # fmt: skip
    write_ncep(tmp_path / "eta", 1, 84, [], grid=grid)
    mesh = grib_records(tmp_path / "eta")[0].mesh
    np.testing.assert_allclose(mesh.position(57.290, -49.385), (mesh.x[-1], mesh.y[-1]), atol=300)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cfgrib.messages", None)
    (tmp_path / "gfs").write_bytes(b"GRIB" + bytes(100))
    with pytest.raises(InputError, match=r"gfs: .*\[grib\]"):
        open_source(tmp_path / "gfs")
