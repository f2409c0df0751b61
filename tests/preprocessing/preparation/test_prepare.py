import re
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.case.loading import load_case, load_keys
from arpspy.cli import main
from arpspy.config.shipped import shipped_templates
from arpspy.constants import CP, GRAVITY
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat
from arpspy.formats.arps_files.reading import open_arps
from arpspy.preprocessing.preparation.boundary_times import BoundaryTimes
from arpspy.preprocessing.preparation.namelist_keys import NamelistKeys
from arpspy.preprocessing.preparation.target_grid import (
    HorizontalGrid,
    TargetGrid,
    midpoints,
    on_faces,
)
from arpspy.preprocessing.preparation.terrain_smoothing import blended, smoothed
from arpspy.preprocessing.preparation.wind import mass_consistent_wind
from arpspy.thermodynamics.moist_air import exner_from_pressure, saturation_humidity, virtual_factor
from tests.preprocessing.preparation.weather import INPUT, analysis, exact_pressure, mountain
from tests.tiny import write_tiny


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.input").write_text(INPUT)


def prepare(source=None, hilly=False, **keys):
    (analysis() if source is None else source).to_netcdf("analysis.nc", format="NETCDF3_64BIT")
    if hilly:
        mountain().to_netcdf(keys.setdefault("terrain", "terrain.nc"))
    return arpspy.prepare("case.input", "analysis.nc", **keys)


def read(*names, run="case", kind="initial"):
    """The physical points."""
    files = [open_arps(f"{run}_start.{ending}") for ending in (kind, "grdbas")]
    values = [next(file for file in files if name in file).read(name) for name in names]
    return [array[1:-1, 1:-1, 1:-1].astype(float) for array in values]


def plane():
    return HorizontalGrid(load_keys(Path("case.input"), {})[0])


def test_pressure_over_a_mountain_is_the_sources_at_each_true_height():
    prepare(hilly=True)
    pressure, faces = read("P", "ZP")
    assert faces[0].max() > 1800
    error = pressure - exact_pressure(midpoints(faces, 0), plane().places()[0][1:-1, 1:-1])
    # The tilt is worth 250 Pa across the grid. The model's trapezoids err alike in every column.
    assert np.ptp(error[:8], axis=(1, 2)).max() < 5
    assert np.abs(error).max() < 25


def test_every_column_is_in_the_balance_of_the_w_equation_and_never_supersaturated():
    source = analysis(humidity=100.0)
    source["t"] += 3 * np.sin(source.lon) * np.cos(source.level / 100)
    prepare(source, hilly=True)
    theta, vapour, pressure, faces = read("PT", "QV", "P", "ZP")
    base_theta, base_vapour, base_pressure = read("PTBAR", "QVBAR", "PBAR")
    exner, density_theta = exner_from_pressure(pressure), theta * virtual_factor(vapour)
    gradient = np.diff(exner - exner_from_pressure(base_pressure), axis=0)
    gradient /= np.diff(midpoints(faces, 0), axis=0)
    buoyancy = GRAVITY * midpoints(density_theta / base_theta / virtual_factor(base_vapour) - 1, 0)
    assert np.abs(buoyancy).max() > 0.05
    assert np.abs(buoyancy - CP * midpoints(density_theta, 0) * gradient).max() < 3e-4  # rounding
    humidity = vapour / saturation_humidity(pressure, theta * exner)
    assert 0.999 < humidity.max() < 1 + 1e-5
    order = np.argsort(midpoints(faces, 0), axis=None)
    assert np.diff(base_theta.ravel()[order]).min() > -1e-4  # a function of height, and stable


def test_levels_below_the_sources_ground_are_not_believed():
    source = analysis(ground=1600.0)
    prepare(source, hilly=True)
    sound = read("PT", "P", "U")
    for name in "tu":
        source[name] += 15 * (source.level >= 850)
    prepare(source, hilly=True, overwrite=True)
    np.testing.assert_allclose(read("PT", "P"), sound[:2], rtol=1e-6)
    np.testing.assert_allclose(read("U")[0], sound[2], atol=1e-4)


def test_the_wind_is_turned_to_the_grid_and_follows_the_sources_times():
    prepare(tstop=7200)
    for hour in range(3):
        file = open_arps(f"case_sides.20200101.0{hour}0000")
        assert file.date == datetime(2020, 1, 1, hour)
        # 20° east of the true longitude, on a cone of 0.7156, east lies 14.3° to the left of x.
        u, v = file.read("U")[8, 12, 13], file.read("V")[8, 12, 13]
        assert np.degrees(np.arctan2(v, u)) == pytest.approx(14.3, abs=0.2)
        assert np.hypot(u, v) == pytest.approx(10 + hour, abs=0.03)


def test_a_continuous_wind_follows_the_ground_and_stops_at_the_lid():
    flat = plane()
    x, y = flat.positions()
    mesh = TargetGrid(flat, 1000 * np.exp(-((x - 1.2e5) ** 2 + (y - 1.1e5) ** 2) / 3e4**2))
    uniform = np.full(mesh.height.shape, 10.0)
    wind = mass_consistent_wind(
        mesh, np.exp(-mesh.height / 8000), on_faces(uniform, -1), on_faces(0 * uniform, -2)
    )
    assert np.abs(wind.w[-1]).max() < 1e-10
    climb = 10 * np.gradient(mesh.ground, 1e4, axis=1) * flat.map_factor
    np.testing.assert_allclose(wind.w[0], climb, atol=0.1 * climb.max())


def test_terrain_loses_its_shortest_waves_and_meets_the_source_at_the_rim():
    ripples = (-1.0) ** np.arange(30) + (-1.0) ** np.arange(24)[:, None]
    np.testing.assert_array_equal(smoothed(5 + ripples, 1)[1:-1, 1:-1], 5)
    ground = blended(np.ones((30, 30)), np.zeros((30, 30)))
    assert not ground[:5].any() and not ground[:, -5:].any()
    assert (ground[10:-10, 10:-10] == 1).all()


def test_terrain_is_repeated_for_several_tiles():
    analysis().to_netcdf("analysis.nc", format="NETCDF3_64BIT")
    tiles = [f"N{lat}E{lon:03}.hgt" for lat in range(43, 47) for lon in range(7, 13)]
    for name in tiles:
        Path(name).touch()
    np.full((1201, 1201), 900, ">i2").tofile("N45E010.hgt")
    words = " --terrain ".join(["prepare case.input analysis.nc --smooth 0", *tiles])
    result = CliRunner().invoke(main, words)
    assert result.exit_code == 0, result.output
    assert open_arps("case_start.trndata").read("HTERAIN").max() == pytest.approx(900)


def test_the_coast_is_the_terrains_and_high_ground_is_colder():
    prepare(hilly=True)
    sea = open_arps("case_start.sfcdata").read("SOILTYP")[0] == 13
    longitude = plane().places()[1]
    assert sea[longitude < 9.2].all() and not sea[longitude > 9.4].any()
    skin = open_arps("case_start.soilvar").read("TSOIL")[0, 0]
    ground = open_arps("case_start.trndata").read("HTERAIN")
    np.testing.assert_allclose(skin[~sea], 290 - 0.0065 * (ground[~sea] - 300), atol=0.01)


@pytest.mark.parametrize("number", [1, 7])
def test_the_ready_input_loads_and_needs_no_further_change(number):
    formats = dict.fromkeys(("inifmt", "exbcfmt", "ternfmt", "sfcfmt", "soilfmt"), number)
    prepared = prepare(output="files", **formats)
    assert {open_arps(path).format for path in prepared.files} == {ArpsFormat(number)}
    assert prepared.changes["initime"] == "2020-01-01.00:00:00"
    assert prepared.changes["coriotrm"] == 1
    assert load_case(prepared.input).elevation.height == pytest.approx(300)
    again = arpspy.prepare(prepared.input, "analysis.nc", overwrite=True)
    assert (again.input, again.changes, again.files) == (prepared.input, {}, prepared.files)


def test_one_time_gives_steady_sides_and_no_terrain_gives_flat_ground():
    prepared = prepare(analysis(hours=[0], ground=None))
    assert "steady" in str(prepared.notices) and "flat" in str(prepared.notices)
    first, last = (open_arps(path).read("U") for path in prepared.files[-2:])
    np.testing.assert_array_equal(first, last)
    assert (prepared.dates[-1].hour, prepared.ground) == (1, (0, 0))


@pytest.mark.parametrize(
    ("hours", "arguments", "words"),
    [
        ((0, 1, 3), "--set tstop=10800", "gap.*2020-01-01.02:00:00"),
        ((0, 2), "--set tintvebd=3600", "gap.*2020-01-01.01:00:00"),
        ((0, 1), "--set tstop=7200", "shorten tstop by 3600 s"),
        ((0, 1, 2), "--set initime=2019-01-01.00:00:00", "set initime"),
        ((0, 1, 2), "--set dz=900", "lid is at 14400 m"),
        ((0, 1, 2), "--set ctrlat=48.5", "analysis.nc"),
        ((0, 1, 2), "--set mapproj=0", "needs a map"),
        ((0, 1, 2), "--offset 1,2", "no map"),
        ((0, 1, 2), "--set inifile=analysis.nc --overwrite", "is read"),
        ((0, 1, 2), "--set inifile=../start", "is not a file in"),
        ((0, 1, 2), "--set exbcname=a/../../sides", "is not a file in"),
        ((0, 1, 2), "--name temperature", "KEY=VARIABLE"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(hours, arguments, words):
    analysis(hours).to_netcdf("analysis.nc", format="NETCDF3_64BIT")
    result = CliRunner().invoke(main, f"prepare case.input analysis.nc {arguments}")
    assert result.exit_code == 2
    assert re.search(words, result.output)
    assert {path.name for path in Path().iterdir()} == {"case.input", "analysis.nc"}


def test_a_fault_at_the_last_time_leaves_nothing_and_earlier_files_are_guarded():
    source = analysis(hours=(0, 1))
    source["t"][-1, 5, 4, 5] = np.nan
    with pytest.raises(InputError, match="missing"):
        prepare(source, output="files")
    assert not Path("files").exists()
    Path("case_start.grdbas").touch()
    with pytest.raises(InputError, match="--overwrite"):
        prepare()


@pytest.mark.parametrize("name", shipped_templates())
def test_a_template_names_all_of_its_files(name):
    assert CliRunner().invoke(main, ["new", name]).exit_code == 0
    keys = NamelistKeys(*load_keys(Path(f"{name}.input"), {}))
    schedules = BoundaryTimes(
        [keys.settings.start.date], keys.settings.forcing.interval, steady=False
    )
    assert keys.changes(schedules, with_ground=True) == {}


def test_a_nest_on_its_parents_points_is_a_copy_of_it():
    path = write_tiny(Path())
    history = arpspy.run(path, tstop=80)
    arpspy.prepare(path, history, offset=(1500, 0), nx=13, runname="nest", tstart=40, tstop=80)
    w, u, pressure, base_pressure = read("W", "U", "P", "PBAR", run="nest")
    with arpspy.open_history(history) as parent:
        then = parent.sel(time=40).isel(x=slice(3, 13), x_stag=slice(3, 14))
        assert then.w.max() > 0.3
        np.testing.assert_allclose(w, then.w, atol=1e-5)
        np.testing.assert_allclose(u, then.u, atol=1e-5)
        np.testing.assert_allclose(pressure - base_pressure, then.pprt, atol=0.05)


@pytest.mark.parametrize(
    "lacking",
    [
        lambda data: data.drop_vars("r"),
        lambda data: data.assign(r=data["r"].where(data["level"] > 700)),
        lambda data: data.assign(r=data["r"].where(data["lon"] != 10)),
    ],
    ids=["none", "low levels", "gaps"],
)
def test_only_a_moist_run_needs_humidity(lacking):
    with pytest.raises(InputError, match=r"humidity|r has missing"):
        prepare(lacking(analysis()))
    prepare(lacking(analysis()), moist=0)
    assert np.hypot(read("U")[0].mean(), read("V")[0].mean()) == pytest.approx(10, abs=0.1)
