"""Every way of writing one analysis gives the same columns, and they are the true ones."""

from datetime import timedelta

import numpy as np
import pytest
import xarray as xr

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_source
from tests.preprocessing.preparation import analytic
from tests.preprocessing.preparation.analytic import LAMBERT, LEVELS, START, UTM, analysis

LAT, LON = np.meshgrid(np.linspace(43.1, 46.9, 7), np.linspace(-2.9, 2.8, 8), indexing="ij")
LATER = START + timedelta(hours=3)
PRESSURE = 100.0 * np.array(LEVELS)[:, None, None]
TRUTH = analytic.air(PRESSURE, LAT, LON, 3)
TOLERANCE = {"height": 0.02, "temperature": 2e-3, "vapour": 3e-6, "east": 4e-3, "north": 4e-3}


@pytest.fixture
def source_of(tmp_path):
    def write(*datasets, **names):
        paths = [tmp_path / f"part{number}.nc" for number in range(len(datasets))]
        for path, dataset in zip(paths, datasets, strict=True):
            dataset.to_netcdf(path, format="NETCDF3_64BIT")
        return open_source(paths, names)

    return write


def assert_true(columns, levels=slice(None), **tolerances):
    for name, tolerance in (TOLERANCE | tolerances).items():
        found = getattr(columns, name)[levels]
        np.testing.assert_allclose(found, TRUTH[name][levels], rtol=0, atol=tolerance, err_msg=name)


def converted(variable, unit, scale=1.0, offset=0.0):
    return variable.dims, variable.values * scale + offset, {"units": unit}


def bare(data, **new_names):
    for variable in data.data_vars.values():
        variable.attrs.pop("standard_name", None)
    return data.rename(new_names)


def data_store(data):
    """Packed, from the north and the top, with the single levels in a file of their own."""
    data = bare(data, time="valid_time", level="pressure_level", lat="latitude", lon="longitude")
    data = data.isel(latitude=slice(None, None, -1)).assign_coords(number=0)
    upper = data[["t", "u", "v", "q"]].assign(z=converted(data["gh"], "m**2 s**-2", 9.80665))
    single = data[["sp", "skt", "lsm"]].assign(z=converted(data["orog"], "m**2 s**-2", 9.80665))
    for name in "tuvq":
        low, high = float(upper[name].min()), float(upper[name].max())
        upper[name].encoding = {
            "dtype": "int16", "scale_factor": (high - low) / 65000, "add_offset": (high + low) / 2,
            "_FillValue": -32767,
        }  # fmt: skip
    return single, upper.isel(pressure_level=slice(None, None, -1))


def two_versions(data):
    early = data["time"] < np.datetime64(LATER)
    return [xr.concat([data.where(early), data.where(~early)], "expver").transpose("time", ...)]


def thredds(data):
    data = bare(
        data.assign_coords(level=converted(data["level"], "Pa", 100), reftime=START),
        t="Temperature_isobaric", u="u-component_of_wind_isobaric", sp="Pressure_surface",
        v="v-component_of_wind_isobaric", gh="Geopotential_height_isobaric", level="isobaric3",
        q="Specific_humidity_isobaric", orog="Geopotential_height_surface",
    )  # fmt: skip
    return [data[["reftime", *data.data_vars]]]


def from_zero_to_360(data):
    return data.assign_coords(lon=converted(data["lon"] % 360, "degrees_east"))


SPELLINGS = {
    "plain": lambda d: [d],
    "data store": data_store,
    "two versions": two_versions,
    "thredds": thredds,
    "standard names": lambda d: [d.rename({name: f"{name}_field" for name in d.data_vars})],
    "0 to 360": lambda d: [from_zero_to_360(d)],
    "0 to 360, sorted": lambda d: [from_zero_to_360(d).sortby("lon")],
    "reversed": lambda d: [d.isel(dict.fromkeys(d.dims, slice(None, None, -1)))],
    "transposed": lambda d: [d.transpose("lon", "level", "time", "lat")],
    "a file for each time": lambda d: [d.isel(time=2), d.isel(time=[0]), d.isel(time=1)],
    "overlapping times": lambda d: [d.isel(time=[1, 2]), d.isel(time=[0, 1])],
    "levels in two files": lambda d: [
        d.isel(level=slice(1, None)),
        d[[*"tuvq", "gh"]].isel(level=0),
    ],
    "timeless ground": lambda d: [d.drop_vars("orog"), d[["orog"]].isel(time=0, drop=True)],
    "celsius and knots": lambda d: [
        d.assign(t=converted(d["t"], "degC", 1, -273.15), u=converted(d["u"], "knots", 3600 / 1852))
    ],
    "no geopotential": lambda d: [d.drop_vars("gh")],
    "missing rim": lambda d: [d.where((abs(d["lat"] - 45) < 3) & (abs(d["lon"]) < 4))],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_true_columns(source_of, spelling):
    source = source_of(*SPELLINGS[spelling](analysis()))
    assert source.times == [START + timedelta(hours=hours) for hours in (0, 3, 6)]
    columns = source.columns(LATER, LAT, LON)
    assert_true(columns)
    assert (columns.pressure == PRESSURE).all()
    np.testing.assert_allclose(columns.ground_height, analytic.ground_height(LAT, LON), atol=8)
    np.testing.assert_allclose(
        columns.surface_pressure, analytic.surface_pressure(LAT, LON, 3), atol=90
    )


@pytest.mark.parametrize("mapping", [LAMBERT, UTM], ids=["lambert", "utm"])
@pytest.mark.parametrize("along_grid", [False, True])
def test_projected_grids_and_their_winds(source_of, mapping, along_grid):
    source = source_of(analysis((3,), mapping=mapping, along_grid=along_grid))
    assert_true(source.columns(LATER, LAT, LON))


def test_winds_of_unstated_direction_follow_the_grid_unless_named(source_of):
    source = source_of(bare(analysis((3,), mapping=LAMBERT, along_grid=True)))
    assert_true(source.columns(LATER, LAT, LON))
    assert "winds=earth" in source.notices[0]
    source = source_of(bare(analysis((3,), mapping=LAMBERT)), winds="earth")
    assert_true(source.columns(LATER, LAT, LON))


@pytest.mark.parametrize("mapping", [None, LAMBERT], ids=["mixed phase", "over water"])
def test_relative_humidity(source_of, mapping):
    columns = source_of(analysis((3,), humidity="r", mapping=mapping)).columns(LATER, LAT, LON)
    np.testing.assert_allclose(columns.vapour[:-2], TRUTH["vapour"][:-2], rtol=0.012)


ICE_SHARES = {
    "water": lambda t: 0 * t,
    "gfs": lambda t: np.clip((273.15 - t) / 20, 0, 1),
    "ecmwf": lambda t: 1 - np.clip((t - 250.16) / 23, 0, 1) ** 2,
    "ice": lambda t: 1.0 * (t < 273.15),
}


@pytest.mark.parametrize(
    ("convention", "attributes", "renamed", "names"),
    [
        ("ecmwf", {"institution": "European Centre for Medium-Range Weather Forecasts"}, {}, {}),
        ("ecmwf", {}, {"level": "pressure_level"}, {}),
        ("ecmwf", {}, {"gh": "z"}, {"saturation": "mixed"}),
        ("ecmwf", {}, {}, {"saturation": "ecmwf"}),
        ("gfs", {"source": "NCEP CFSR"}, {"gh": "z"}, {}),
        ("water", {"title": "HRRR, regridded; sides from GFS"}, {}, {}),
        ("ice", {}, {"r": "hur"}, {}),
    ],
)
def test_each_source_has_its_own_saturation(source_of, convention, attributes, renamed, names):
    data = analysis((3,), humidity="r").assign_attrs(attributes)
    true = analytic.air(PRESSURE, data["lat"].values[:, None], data["lon"].values, 3)
    frozen = ICE_SHARES[convention](true["temperature"])
    data["r"][0] = 100 * analytic.relative_humidity(
        PRESSURE, true["temperature"], true["vapour"], frozen=frozen
    )
    columns = source_of(data.rename(renamed), **names).columns(LATER, LAT, LON)
    np.testing.assert_allclose(columns.vapour[:-2], TRUTH["vapour"][:-2], rtol=0.012)


def test_the_seam_of_a_global_grid_does_not_show(source_of):
    data = analysis((3,), whole_globe=True)
    seamed = source_of(data).columns(LATER, LAT, LON)
    assert_true(seamed, **{name: 5 * tolerance for name, tolerance in TOLERANCE.items()})
    centred = data.assign_coords(lon=converted((data["lon"] + 180) % 360, "degrees_east", 1, -180))
    seamless = source_of(centred.sortby("lon").sel(lon=slice(-30, 30))).columns(
        LATER, LAT, LON + 360
    )
    np.testing.assert_allclose(seamed.height, seamless.height, rtol=1e-12)


def test_variables_on_their_own_levels(source_of):
    data = analysis((3,))
    sparse = data["u"].drop_sel(level=[900, 500]).rename(level="wind_level")
    source = source_of(data.assign(u=sparse, q=data["q"].where(data["level"] >= 300)))
    columns = source.columns(LATER, LAT, LON)
    assert_true(columns, slice(-2))
    np.testing.assert_allclose(columns.vapour[-2:], 3e-6)
    assert "humidity ends at 300 hPa" in source.notices[0]


@pytest.mark.parametrize("dropped", [[], ["gh"]], ids=["with heights", "without"])
def test_levels_masked_below_the_ground_are_carried_down(source_of, dropped):
    data = analysis((3,))
    above = 100 * data["level"] < data["sp"]
    data = data.assign({name: data[name].where(above) for name in [*"tuvq", "gh"]})
    assert data["t"].sel(level=900).isnull().any()
    columns = source_of(data.drop_vars(dropped)).columns(LATER, LAT, LON)
    assert_true(columns, slice(3, None), height=1)
    # The standard lapse rate is 2.3 K/km above this air's, over as much as 1400 m.
    assert_true(columns, height=10, temperature=4, vapour=5e-3, east=1.5, north=0.2)


def test_regridded_surface_pressure_leaves_no_mountain_in_the_heights(source_of):
    """Each cell's pressure is here the mean over a ridge and a valley, as deep as the slope."""
    data = analysis((3,), peak=3000).drop_vars("gh")
    rough = np.square(np.gradient(data["orog"].values[0])).sum(axis=0)
    rough *= np.random.default_rng(1).random(rough.shape)
    assert rough.max() / 16e3 > 15  # m of height
    data["sp"].values *= np.cosh(np.sqrt(rough) / 8000)
    lat, lon = np.meshgrid(np.arange(42, 48, 0.5), np.arange(-3, 3, 0.5))
    height = source_of(data).columns(LATER, lat, lon).height
    error = height - analytic.air(PRESSURE, lat, lon, 3)["height"]
    assert np.abs(error).max() < 8  # its smooth part cannot be told from weather
    assert np.abs(np.diff(error, 2)).max() < 2


def test_names_and_units_by_hand(source_of):
    data = bare(analysis((3,)), q="wet")
    data = data.assign(hot=converted(data["t"], "", 1, -273.15)).drop_vars("t")
    source = source_of(data, temperature="hot:degC", specific_humidity="wet")
    assert_true(source.columns(LATER, LAT, LON))


def test_a_fine_grid_sees_no_cells_in_the_slope(source_of):
    """Bilinear slopes would jump by a tenth of their amplitude at each cell's edge."""
    lon = np.arange(-3, 3, 0.02)
    height = source_of(analysis((3,))).columns(LATER, 45.2, lon).height[0]
    true = np.diff(analytic.air(1e5, 45.2, lon, 3)["height"])
    assert np.abs(np.diff(height) - true).max() < 2.5e-3 * true.max()


def test_a_dry_slot_gives_no_negative_vapour(source_of):
    data = analysis((3,))
    columns = source_of(data.assign(q=data["q"].where(data["lon"] < 0, 0))).columns(LATER, LAT, LON)
    assert columns.vapour.min() == 0


def test_a_column_does_not_depend_on_its_company(source_of):
    source = source_of(*SPELLINGS["missing rim"](analysis((3,))))
    alone = source.columns(LATER, 47.4, 3.3).temperature
    np.testing.assert_allclose(
        source.columns(LATER, [47.4, 43], [3.3, -3]).temperature[:, 0], alone
    )


def test_sea_and_soil_are_not_mixed_at_the_coast(source_of):
    data = analysis((3,))
    land = data["lsm"].where(data["lon"] > 0, 0)
    data = data.assign(
        lsm=land, skt=converted(land, "K", 20, 285), swvl1=converted(land, "m**3 m**-3", 0.3)
    )
    columns = source_of(data).columns(LATER, 45, [-1, 0.25, 1])
    np.testing.assert_allclose(columns.land_fraction, [0, 0.5, 1])
    np.testing.assert_allclose(columns.sea.temperature, 285)
    np.testing.assert_allclose(columns.soil["wetsfc"], 0.3)


@pytest.mark.parametrize("apart", [False, True], ids=["on an axis", "a file for each"])
def test_layers_of_soil_under_one_name(source_of, apart):
    data = analysis((3,))
    depth = xr.DataArray([5.0, 25, 70, 150], dims="depth", attrs={"units": "cm"})
    layers = (0 * data["lsm"] + depth).assign_coords(depth=depth)
    soil = xr.Dataset(
        {"st": converted(layers, "K", 0.1, 280), "soilw": converted(layers, "1", 1e-3)},
        layers.coords,
    )
    files = [soil.isel(depth=k) for k in range(4)] if apart else [soil]
    found = source_of(data, *files).columns(LATER, 45, 0).soil
    assert [found[key] for key in ("tsoil", "wetsfc", "wetdp")] == pytest.approx(
        [282.5, 0.005, 0.07]
    )


def test_soil_that_cannot_be_used_is_left_out(source_of):
    data = analysis((3,))
    shifted = data.assign(st=converted(data["lsm"], "K", 280))[["st"]].isel(lat=slice(1, None))
    source = source_of(data.assign(soilw=converted(data["lsm"], "kg m-2", 30)), shifted)
    assert set(source.columns(LATER, 45, 0).soil) == {"tsfc"}
    assert "st is not on the grid" in source.notices[0] and "unknown unit" in source.notices[1]


def holed(data, name, **where):
    data[name].loc[{"lat": 45, "lon": 0, **where}] = np.nan
    return [data]


FAULTS = {
    "part0.nc: there is no v on pressure levels. Name it as v=VARIABLE.* gh, q, t, u$": lambda d: [
        d.drop_vars("v")
    ],
    "no specific_humidity or mixing_ratio or relative_humidity": lambda d: [d.drop_vars("q")],
    "no height .* nor surface_pressure and ground_height": lambda d: [d.drop_vars(["gh", "sp"])],
    "part0.nc: t has the unknown unit 'R'.*temperature=t:UNIT.*K, degC": lambda d: [
        d.assign(t=converted(d["t"], "R"))
    ],
    "t has no unit": lambda d: [d.assign(t=converted(d["t"], ""))],
    "sp, read in 'hPa', gives .* outside": lambda d: [d.assign(sp=converted(d["sp"], "hPa"))],
    "part0.nc: u has missing values inside the domain": lambda d: holed(d, "u", level=500),
    "gh has missing values inside the domain": lambda d: holed(d, "gh"),
    "t has missing .* the values around it latitudes 44.50": lambda d: [d.where(d["lat"] > 44)],
    "spans latitudes 43.10 to 46.90 and longitudes -2.90 to 2.80, and the file latitudes 39.00 to "
    "51.00 and longitudes -2.00 to 7.00": lambda d: [d.sel(lon=slice(-2, None))],
    "part1.nc: .* is not on the grid of t in .*part0.nc": lambda d: [
        d.isel(time=[0, 1]), d.isel(time=[2], lat=slice(1, None))
    ],
    "part1.nc: t at 2020-06-01 15:00 is also in .*part0.nc, with other values": lambda d: [
        d, d.assign(t=converted(d["t"], "K", 1, 2))
    ],
    "there is no u at 2020-06-01 18:00": lambda d: [d.drop_vars("u"), d[["u"]].isel(time=[0, 1])],
    "t has no time coordinate": lambda d: [d.isel(time=0, drop=True)],
    "humidity ends at 700 hPa": lambda d: [d.drop_vars("q"), d[["q"]].isel(level=slice(5))],
    "fewer than two pressure levels": lambda d: [d.isel(level=[3])],
    "heights do not rise": lambda d: [d.assign(gh=converted(d["gh"], "m", 0))],
    "there is nothing at 2020-06-01 15:00": lambda d: [d.isel(time=[0, 2])],
    "there is no grid_mapping": lambda d: [analysis(mapping=UTM).drop_vars("crs")],
}  # fmt: skip


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(source_of, message):
    with pytest.raises(InputError, match=message):
        source_of(*FAULTS[message](analysis()[[*"tuvq", "gh", "sp", "orog"]])).columns(
            LATER, LAT, LON
        )


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"temp": "t"}, "nothing is called temp.*temperature"),
        ({"u": "sp"}, "no variable sp on pressure levels"),
        ({"winds": "up"}, "expected earth or grid"),
    ],
)
def test_wrong_names_are_refused(source_of, names, message):
    with pytest.raises(InputError, match=message):
        source_of(analysis((0,)), **names)


def test_files_that_are_no_analyses(tmp_path):
    whole = tmp_path / "whole.nc"
    analysis((0,)).to_netcdf(whole, format="NETCDF3_64BIT")
    cases = {
        "truncated": whole.read_bytes()[:-5000],
        "zip archive": b"PK\x03\x04",
        "neither": b"no",
    }
    for message, content in cases.items():
        (tmp_path / "bad.nc").write_bytes(content)
        with pytest.raises(InputError, match=f"bad.nc: .*{message}"):
            open_source(tmp_path / "bad.nc")
    with pytest.raises(InputError, match=r"absent\.nc: no such file"):
        open_source([whole, tmp_path / "absent.nc"])
