import gzip
import sys
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from rasterio.transform import Affine

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_terrain, terrain

LAT, LON = np.meshgrid(np.linspace(45.3, 45.7, 4), np.linspace(-0.7, -0.3, 3))
LATS, LONS = np.linspace(46, 45, 51), np.linspace(-1, 0, 41)


def slope(lat, lon):
    """Steep enough for half a pixel to show."""
    return 3000 + 2400 * (lat - 45) + 1200 * lon


def assert_slope(source, size=500, within=0.1):
    found = open_terrain(source).heights(LAT, LON, size)
    np.testing.assert_allclose(found, slope(LAT, LON), atol=within)


def write_netcdf(path, **others):
    heights = ("y", "x"), slope(LATS[:, None], LONS), {"units": "m"}
    xr.Dataset({"z": heights, **others}).to_netcdf(path)
    return path


def test_a_height_among_the_coordinates_of_another_variable(tmp_path):
    marks = {"units": "m", "standard_name": "surface_altitude"}
    ground = ("lat", "lon"), slope(LATS[:, None], LONS), marks
    theta = ("level", "lat", "lon"), np.zeros((2, 51, 41))
    file = xr.Dataset({"theta": theta}, {"lat": LATS, "lon": LONS, "ground": ground})
    file.to_netcdf(tmp_path / "um.nc")
    assert_slope(tmp_path / "um.nc")


@pytest.mark.parametrize(
    ("axes", "guessed"),
    [
        ({"x": LONS, "y": LATS}, True),
        ({"x": ("x", LONS + 360, {"units": "degrees"}), "y": LATS}, True),
        (
            {
                "x": ("x", LONS, {"long_name": "Longitude"}),
                "y": ("y", LATS, {"long_name": "Latitude"}),
            },
            False,
        ),
        ({"lons": ("x", LONS), "lats": ("y", LATS)}, False),
        (
            {
                "lon": (("y", "x"), LONS + 0 * LATS[:, None]),
                "lat": (("y", "x"), 0 * LONS + LATS[:, None]),
            },
            False,
        ),
    ],
)
def test_degrees_with_no_unit(tmp_path, axes, guessed):
    path = write_netcdf(tmp_path / "grid.nc", **axes)
    assert_slope(path)
    assert any("taken to be degrees" in text for text in open_terrain(path).notices) == guessed


@pytest.mark.parametrize("x", [LONS * 1000, ("x", LONS, {"units": "km"})])
def test_lengths_are_not_taken_for_degrees(tmp_path, x):
    with pytest.raises(InputError, match="not in degrees"):
        open_terrain(write_netcdf(tmp_path / "grid.nc", x=x, y=LATS))


def write_wrf(path, projection, given, step=4000.0, names=("HGT_M", "XLAT_M", "XLONG_M"), times=1):
    chart = pyproj.Transformer.from_crs("EPSG:4326", f"{projection} +R=6370000", always_xy=True)
    x, y = chart.transform(-0.5, 45.5)
    x, y = np.meshgrid(x + step * np.arange(-20, 21), y + step * np.arange(-18, 19))
    lon, lat = chart.transform(x, y, direction="INVERSE")
    fields = dict(zip(names, (slope(lat, lon), lat, lon), strict=True)) | {"LANDMASK": lon > -0.5}
    file = xr.Dataset(attrs=given)
    for name, values in fields.items():
        stored = np.repeat(values[None], times, 0).astype(np.float32)
        unit = "meters MSL" if name == "HGT_M" else "none"
        file[name] = ("Time", "south_north", "west_east"), stored, {"units": unit}
    file.to_netcdf(path)
    return path


CONE = {"MAP_PROJ": 1, "TRUELAT1": 30.0, "TRUELAT2": 60.0, "STAND_LON": 20.0}
LAMBERT = "+proj=lcc +lat_1=30 +lat_2=60 +lon_0=20"


@pytest.mark.parametrize(
    ("projection", "given", "step"),
    [
        (LAMBERT, CONE, 4e3),
        ("+proj=stere +lat_0=90 +lat_ts=30 +lon_0=20", CONE | {"MAP_PROJ": 2}, 4e3),
        ("+proj=merc +lat_ts=30", CONE | {"MAP_PROJ": 3, "CEN_LON": -0.5}, 4e3),
        ("+proj=longlat", {"MAP_PROJ": 6, "POLE_LAT": 90.0}, 0.04),
        (
            "+proj=ob_tran +o_proj=longlat +o_lat_p=50 +lon_0=10",
            {"MAP_PROJ": 6, "POLE_LAT": 50.0, "POLE_LON": 180.0, "STAND_LON": -10.0},
            0.04,
        ),
    ],
)
def test_geo_em_on_each_map(tmp_path, projection, given, step):
    path = write_wrf(tmp_path / "geo_em.d01.nc", projection, given, step)
    assert_slope(path)
    np.testing.assert_allclose(open_terrain(path).land_fraction(45.5, [-0.7, -0.3], 500), [0, 1])


def test_wrfout_with_several_times(tmp_path):
    assert_slope(write_wrf(tmp_path / "out", LAMBERT, CONE, 4e3, ("HGT", "XLAT", "XLONG"), 2))


def test_a_map_that_does_not_fit_the_places_is_refused(tmp_path):
    with pytest.raises(InputError, match="do not fit the map"):
        open_terrain(write_wrf(tmp_path / "geo_em.nc", LAMBERT, CONE | {"STAND_LON": 0.0}))


def write_hgt(path, south=45, west=-1, side=1201, void=None):
    lat, lon = np.linspace(south + 1, south, side)[:, None], np.linspace(west, west + 1, side)
    heights = np.rint(slope(lat, lon)).astype(">i2")
    if void:
        heights[600 - void : 600 + void, 600 - void : 600 + void] = -32768
    heights.tofile(path)
    return path


def test_srtm_plain_and_packed(tmp_path):
    plain = write_hgt(tmp_path / "N45W001.hgt")
    (tmp_path / "n45w001.hgt.gz").write_bytes(gzip.compress(plain.read_bytes(), 1))
    with zipfile.ZipFile(tmp_path / "N45W001.SRTMGL3.hgt.zip", "w") as archive:
        archive.write(plain, plain.name)
    for path in tmp_path.iterdir():
        assert_slope(path)


def test_srtm_tiles_of_both_spacings_join_in_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain, "LARGEST_WINDOW", 50_000)
    tiles = write_hgt(tmp_path / "N45W001.hgt"), write_hgt(tmp_path / "N45E000.hgt", 45, 0, 3601)
    lat, lon = np.meshgrid([45.45, 45.5], [0.05, -0.05, 0.0])
    for source in (tiles, tmp_path):
        found = open_terrain(source).heights(lat, lon, 1000)
        np.testing.assert_allclose(found, slope(lat, lon), atol=0.1)


def test_srtm_south_of_the_equator_and_across_the_date_line(tmp_path):
    write_hgt(tmp_path / "S17E179.hgt", 45, -1)
    write_hgt(tmp_path / "S17W180.hgt", 45, 0)
    found = open_terrain(tmp_path).heights(-16.5, [179.9, 180, -179.9], 1000)
    np.testing.assert_allclose(found, slope(45.5, np.array([-0.1, 0, 0.1])), atol=0.1)


@pytest.mark.parametrize("size", [50, 3000])
def test_a_small_void_is_filled_and_a_wide_one_refused(tmp_path, size):
    file = open_terrain(write_hgt(tmp_path / "N45W001.hgt", void=2))
    assert not file.notices
    assert file.heights(45.5, -0.5, size) == pytest.approx(slope(45.5, -0.5), abs=5)
    assert "voids are filled" in file.notices[0]
    with pytest.raises(InputError, match=r"missing values .* latitude 45\.50, longitude -0\.50"):
        open_terrain(write_hgt(tmp_path / "N45W001.hgt", void=100)).heights(45.5, -0.5, size)


def test_a_missing_tile_is_sea_only_if_an_empty_file_says_so(tmp_path):
    write_hgt(tmp_path / "N45W001.hgt")
    write_hgt(tmp_path / "N45E001.hgt", 45, 1)
    with pytest.raises(InputError, match=r"missing values.*an empty file"):
        open_terrain(tmp_path).heights(45.5, 0.5, 1000)
    (tmp_path / "N45E000.hgt").touch()
    assert open_terrain(tmp_path).land_fraction(45.5, [-0.5, 0.5], 1000).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("N45W001.hgt", b"12", "truncated"),
        ("alps.hgt", b"12", "south-west corner"),
        ("N45W001.hgt.zip", b"12", "cannot be read"),
        ("cut.tif", b"II*\0\x08\0\0\0", "damaged"),
        ("notes.txt", b"", "holds no .hgt or .tif"),
    ],
)
def test_bad_tiles_are_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        open_terrain(tmp_path)


def write_tiff(path, crs="EPSG:4326", corner=(-1, 46), step=0.01, encode=lambda h: h, **options):
    x, y = np.meshgrid(
        *(at + (np.arange(100) + 0.5) * d for at, d in zip(corner, (step, -step), strict=True))
    )
    lon, lat = pyproj.Transformer.from_crs(crs or 4326, 4326, always_xy=True).transform(x, y)
    values, later = encode(slope(lat, lon)), options.pop("later", lambda file: None)
    place = Affine(step, 0, corner[0], 0, -step, corner[1])
    with rasterio.open(
        path, "w", "GTiff", 100, 100, 1, crs, place, values.dtype, **options
    ) as file:
        file.write(values, 1)
        later(file)
    return path


@pytest.mark.parametrize("pixel", ["Area", "Point"])
@pytest.mark.parametrize("size", [500, 5000])
def test_geotiff_pixels_are_areas_or_points(tmp_path, pixel, size):
    path = write_tiff(tmp_path / "dem", later=lambda file: file.update_tags(AREA_OR_POINT=pixel))
    tie_point = [-0.995, 45.995] if pixel == "Point" else [-1.0, 46.0]
    assert np.array(tie_point, "<f8").tobytes() in path.read_bytes()
    assert_slope(path, size, 0.5)


@pytest.mark.parametrize(("crs", "metres"), [("EPSG:32630", 1), ("EPSG:32630+6360", 0.3048)])
def test_geotiff_on_a_projection_in_its_vertical_unit(tmp_path, crs, metres):
    assert_slope(write_tiff(tmp_path / "utm.tif", crs, (65e4, 509e4), 1e3, lambda h: h / metres))


def test_geotiff_scale_offset_and_nodata(tmp_path):
    def packed(heights):
        stored = np.rint((heights - 1000) * 10).astype(np.uint16)
        stored[50, 50] = 0
        return stored

    def scaled(file):
        file.scales, file.offsets = (0.1,), (1000.0,)

    path = write_tiff(tmp_path / "packed.tif", encode=packed, nodata=0, later=scaled)
    assert_slope(path)
    assert open_terrain(path).heights(45.495, -0.495, 500) == pytest.approx(3594, abs=13)


def test_geotiff_tiles_join(tmp_path):
    for west in (-1.5, -0.5):
        write_tiff(tmp_path / f"{west}.tif", corner=(west, 46))
    assert_slope(tmp_path)
    write_tiff(tmp_path / "utm.tif", "EPSG:32630", (65e4, 509e4), 1e3)
    with pytest.raises(InputError, match="another projection"):
        open_terrain(tmp_path)


def test_geotiff_needs_a_place_and_its_extra(tmp_path, monkeypatch):
    path = write_tiff(tmp_path / "picture.tif", crs=None)
    with pytest.raises(InputError, match="does not say where it lies"):
        open_terrain(path)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"\[geotiff\] extra"):
        open_terrain(path)
