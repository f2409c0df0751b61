"""Each cell starts from its own kind of surface, whatever the source holds over the others."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import arpspy
from arpspy.case.loading import load_case, load_keys
from arpspy.errors import InputError
from arpspy.formats.arps_files.reading import open_arps
from arpspy.preprocessing.preparation.target_grid import HorizontalGrid
from tests.preprocessing.preparation.weather import INPUT, analysis

UNITS = {"orog": "m", "lsm": "1", "siconc": "1", "swvl1": "1", "sd": "m of water equivalent"}
ICE, WATER = 12, 13


def coast(west, east):
    """At the source's longitudes, 5° to 15°. The west ends at 9°."""
    return [west] * 5 + [east] * 6


class Start:
    """The files that are prepared from rows of values along longitude."""

    def __init__(self, keys=None, terrain=None, **rows):
        source = analysis((0,), ground=None)
        zero = source["v"].isel(level=0, drop=True)
        for name, row in rows.items():
            source[name] = zero.dims, zero.values + np.array(row), {"units": UNITS.get(name, "K")}
        source.to_netcdf("analysis.nc")
        if terrain:
            lat, lon = np.arange(43, 47, 0.05), np.arange(7, 13, 0.05)
            heights = ("lat", "lon"), terrain(lon) + 0 * lat[:, None], {"units": "m"}
            xr.Dataset({"elevation": heights}, {"lat": lat, "lon": lon}).to_netcdf("terrain.nc")
        self.prepared = arpspy.prepare(
            "case.input", "analysis.nc", terrain=terrain and "terrain.nc", **(keys or {})
        )
        self.notices = " ".join(self.prepared.notices)
        soil = open_arps("case_start.soilvar")
        self.skin, self.deep = soil.read("TSOIL")[0]
        self.wetness, self.snow = soil.read("QSOIL")[0, 0], soil.read("SNOWDPTH")
        self.kind = open_arps("case_start.sfcdata").read("SOILTYP")[0]
        self.ground = open_arps("case_start.trndata").read("HTERAIN")
        self.lon = HorizontalGrid(load_keys(Path("case.input"), {})[0], (0, 0)).places()[1]
        self.land = self.kind < ICE


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.input").write_text(INPUT)


def assert_all(values, expected, tolerance=0.01):
    assert values.size
    np.testing.assert_allclose(values, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("filler", [np.nan, 0, 273.16, -999])
@pytest.mark.parametrize("mask", [coast(0, 1), [0] * 4 + [0.3] + [1] * 6, None])
def test_a_filler_over_land_stays_out_of_the_sea(filler, mask):
    sea = [295] * 4 + [filler if mask and mask[4] else 295] + [filler] * 6
    start = Start(sst=sea, skt=coast(295, 305), orog=coast(0, 50), **{"lsm": mask} if mask else {})
    assert_all(start.skin[~start.land], 295)


def test_a_wrong_temperature_over_the_sea_is_refused():
    with pytest.raises(InputError, match="sst, read in 'K', gives 22"):
        Start(sst=22, lsm=coast(0, 1))


@pytest.mark.parametrize("filler", [np.nan, 0, 273.16])
@pytest.mark.parametrize(("skin", "kind"), [(278, WATER), (255, ICE)])
def test_a_lake_keeps_its_own_temperature(filler, skin, kind):
    start = Start(
        lsm=[0] * 4 + [1, 0] + [1] * 5, orog=[0] * 4 + [1500] * 7,
        sst=[295] * 4 + [filler] * 7, skt=[295] * 4 + [285, skin] + [285] * 5,
    )  # fmt: skip
    lake = ~start.land & (start.lon > 9)
    assert_all(start.skin[lake], skin)
    assert_all(start.kind[lake], kind)


def test_a_lake_with_no_temperature_takes_the_airs():
    start = Start(
        lsm=[0] * 4 + [1, 0] + [1] * 5, orog=[0] * 4 + [1500] * 7, sst=[295] * 4 + [np.nan] * 7
    )
    lake = ~start.land & (start.lon > 9)
    assert_all(start.skin[lake], 288 - 0.0065 * start.ground[lake], 0.3)
    assert "no temperature for" in start.notices


@pytest.mark.parametrize(
    ("rows", "temperature", "kind"),
    [
        ({"siconc": 1, "skt": 248}, 248, ICE),
        ({"siconc": 0.3, "skt": 264}, 264, WATER),
        ({"siconc": 0, "skt": 271}, 271.46, WATER),
        ({"skt": 248}, 248, ICE),
        ({"siconc": 0.8, "t2m": 250}, 0.8 * 250 + 0.2 * 271.46, ICE),
        ({"siconc": 1}, 273.15, ICE),  # under air that is above freezing
        ({"lsm": 2, "skt": 248}, 248, ICE),
    ],
)
def test_sea_ice(rows, temperature, kind):
    start = Start(**{"lsm": 0, "orog": 0, "sst": 271.46} | rows)
    assert_all(start.skin, temperature)
    assert_all(start.kind, kind)
    assert ("frozen" in start.notices) == (kind == ICE)
    load_case(start.prepared.input)


@pytest.mark.parametrize("filler", [0, 1])
@pytest.mark.parametrize("mask", [{"lsm": coast(0, 1)}, {}])
def test_the_coastal_land_takes_nothing_from_the_sea(filler, mask):
    start = Start(
        orog=coast(0, 1000), skt=coast(295, 270), stl2=coast(0, 275), swvl1=coast(filler, 0.3),
        sd=coast(0, 0.05), **mask,
    )  # fmt: skip
    warming = 0.0065 * (1000 - start.ground[start.land])
    assert_all(start.skin[start.land], 270 + warming)
    assert_all(start.deep[start.land], 275 + warming)
    assert_all(start.wetness[start.land], 0.3)
    assert_all(start.snow[start.land & (start.lon > 10)], 0.2)
    assert_all(start.snow[~start.land], 0)


def test_the_key_for_snow_replaces_the_sources_with_a_notice():
    start = Start({"snowdpth0": 0.01}, lsm=1, orog=500, sd=0.05)
    assert_all(start.snow, 0.01, 1e-6)
    assert "snowdpth0 replaces it" in start.notices


def test_an_island_that_the_source_lacks_takes_no_far_continents_winter():
    start = Start(
        terrain=lambda lon: np.where(abs(lon - 10) < 0.2, 100.0, -50.0),
        lsm=[0] * 9 + [1] * 2, orog=0, skt=[285] * 9 + [250] * 2, stl2=[0] * 9 + [255] * 2, sd=0.1,
    )  # fmt: skip
    assert_all(start.skin[start.land], 285 - 0.0065 * start.ground[start.land])
    assert_all(start.deep[start.land], 288, 1)
    assert_all(start.snow[start.land], 0)
