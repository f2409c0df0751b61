"""Overrides, refusals, cross-checks, notices and printing."""

import runpy
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import f90nml
import numpy as np
import pytest

from arpspy.case.loading import load_case, make_settings
from arpspy.config.options.boundaries import Side
from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.printing import format_namelist
from arpspy.config.settings import Settings
from arpspy.config.shipped import description, find_input, shipped_inputs
from arpspy.config.table import values_of
from arpspy.errors import InputError
from arpspy.model.registry import option_table

ROOT = Path(__file__).parents[2]


def test_each_key_is_declared_once():
    assert len(option_table().options) == len(option_table().declared) + len(IGNORED_OPTIONS)


def test_no_keys_give_the_defaults():
    assert values_of(make_settings()) == option_table().defaults
    assert replace(make_settings(), process_options=()) == Settings()


def test_the_reference_page_is_current():
    script = runpy.run_path(ROOT / "scripts" / "write_option_reference.py")
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"]()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"sadvopt": 4, "fctadvptprt": 0, "tbc": 2, "bbc": 2, "vimplct": 0},
            "fctadvptprt: must be 1 with tbc",
        ),
        ({"moist": 1, "mphyopt": 4}, r"mphyopt: arpspy lacks 4 .* is 2 \(lin\)"),
        ({"wbc": 5}, "wbc: arpspy lacks 5"),
        ({"radopt": 2}, "radopt: arpspy lacks 2"),
        ({"moist": 2}, r"moist: expected 0 \(off\), 1 \(on\)"),
        ({"nx": 10.5}, "nx: expected an integer"),
        ({"dx": ""}, "dx: expected a value"),
        ({"dx": None}, "dx: expected a finite number"),
        ({"dx": "5, dy = 3"}, "dx: expected one value"),
        ({"dtbig": 0}, "dtbig: expected a value above 0"),
        ({"dtbig": 1e-300}, "dtbig: .* steps to reach tstop"),
        ({"precision": "half"}, "precision: expected 'single', 'double'"),
        ({"wbc": 2}, "wbc: a periodic side needs ebc = 2"),
        ({"dtbig": 60, "cfcm4h": 0.003}, "cfcm4h: .* 0.125/dtbig = 0.00208"),
        ({"strhopt": 1, "dzmin": 100, "dlayer1": 3200}, "dlayer1: leaves fewer than two"),
        ({"strhopt": 2, "dzmin": 1000}, "dzmin: .* no room"),
        ({"ternopt": 1, "hmount": 2000, "zflat": 1500}, "zflat: .* above the peak"),
        ({"ternopt": 1, "hmount": 2100, "zflat": 2400}, "zflat: levels are flat from 2000 m"),
        ({"ternopt": 1, "hmount": 16000}, "hmount: .* reaches the lid"),
        ({"ternopt": 1, "mntwidx": 0}, "mntwidx: must not be zero"),
        ({"dy": 1e-300}, "dy: expected at least 1e-06 m"),
        ({"dz": 1e9}, "dz: expected at most 100000 m"),
        ({"initime": "1977-13-20.21:00:00"}, "initime: .* not a date"),
        ({"ptpert0": "2,5", "pt0radx": "9,9", "runmod": 2}, r"ptpert0\(2\) = 5 needs pt0radz\(2\)"),
        ({"runmod": 4, "pt0radx": 0}, r"pt0radx: ptpert0\(1\) = 4 needs pt0radx\(1\)"),
        ({"runmod": 4, "ternopt": 1, "mntwidx": 0}, "mntwidx: must not be zero"),
        ({"runmod": 4, "ternopt": 1, "mntwidy": 0}, "mntwidy: must not be zero"),
        ({"runmod": 3, "ternopt": 1, "mntwidx": 0, "mntwidy": -1}, "mntwidx: must not be zero"),
    ],
)
def test_a_bad_setting_gets_one_error(keys, message):
    with pytest.raises(InputError, match=message) as caught:
        make_settings(**keys)
    assert len(caught.value.problems) == 1


def test_options_of_a_scheme_that_is_off_pass():
    keys = {"moist": 0, "mphyopt": 2, "tmixopt": 0, "tkeopt": 3, "trbvimp": 1, "prantl": 0}
    assert not make_settings(**keys, mntopt=9, cmix4th=0, cfcm4h=9.0).microphysics.rains


def test_values_that_follow_from_others():
    made = make_settings(runmod=2, sbc=0, wbc=3, dz=200, tmixcst=5, inibasopt=6, hdmpfmt=108)
    assert made.boundaries.sides == (Side.ZERO_GRADIENT,) * 2 + (Side.PERIODIC,) * 2
    assert (made.domain.lowest_spacing, made.turbulence.constant_viscosity) == (200, 0)
    assert (made.equations.boussinesq, made.output.history_format) == (True, 8)


@pytest.mark.parametrize(("large", "small", "count"), [(6, 1, 12), (6, 5, 3), (0.9, 0.3, 6)])
def test_small_steps_fill_two_large_ones(large, small, count):
    made = make_settings(dtbig=large, dtsml=small)
    assert made.small_step_count == count
    assert made.small_step * count == pytest.approx(2 * large)


@pytest.mark.parametrize(("dx", "humidity"), [(1000, 1), (27500, 0.9), (90000, 0.8)])
def test_cloud_forms_sooner_on_a_coarse_grid(dx, humidity):
    assert make_settings(subsatopt=2, dx=dx).condensation_humidity == pytest.approx(humidity)


def test_overrides_take_text_and_python_values(load):
    overrides = {"DX": "2.5d2", "dy": np.float32(0.5), "moist": True, "PTPERT0(1)": "-3"}
    overrides |= {"runname": "a b, c", "dirname": Path("x y/é"), "precision": "'DOUBLE'"}
    overrides |= {"initime": datetime(2001, 2, 3, 4), "hdmptim": np.array([1, 2.5])}
    overrides |= {"hdmpopt": 2, "numhdmp": 2}
    case = load("&grid dx = 1. /", **overrides)
    made = case.settings
    assert (made.domain.dx, made.domain.dy, made.microphysics.moist) == (250, 0.5, True)
    assert (made.job.title, made.job.prefix, made.output.directory) == ("a b, c", "a", "x y/é")
    assert (made.start.bubbles[0].amplitude, made.start.date) == (-3, datetime(2001, 2, 3, 4))
    assert (made.equations.precision, made.output.time_list) == ("double", (1, 2.5))
    assert case.notices == ()


@pytest.mark.parametrize(
    ("keys", "count"),
    [({"hdmpfmt": 8}, 0), ({"hdmpfmt": 0}, 0), ({"hdmpfmt": 9}, 1), ({"filcmprs": 1}, 1),
     ({"hdmpfmt": 7, "filcmprs": 1}, 0), ({"terndmp": 3}, 1), ({"soildmp": 7}, 1),
     ({"trstout": 3600}, 0)],
)  # fmt: skip
def test_output_that_is_served_another_way_gets_a_notice(load, keys, count):
    assert len(load("&output /", **keys).notices) == count


def test_a_printed_namelist_reads_back(load):
    made = make_settings(
        inibasopt=4, ptpert0=0, runname="it's", cmnt=["a", "", "c"], cfrdmp=1 / 7, peqopt=2,
        df_wght=[0.5, 0], precision="double", runmod=2, ny=4,
    )  # fmt: skip
    text = format_namelist(made)
    assert load(text).settings == made
    assert len(f90nml.reads(text)) == 32


def test_the_sample_of_arps_loads_with_one_notice(reference, load):
    case = load_case(reference / "arps.input")
    assert [notice.split(": ")[1] for notice in case.notices] == ["hdmpfmt"]
    assert case.settings.start.bubbles == ((4, 1e4, 1e4, 1500, 48000, 16000, 1500),)
    text = format_namelist(case.settings)
    assert load(text, inibasopt=1).settings == case.settings
    lines = (reference / "arps.input").read_text(encoding="latin-1").split("\n")
    groups = [line.strip()[1:] for line in lines if line.strip().startswith("&")]
    assert list(f90nml.reads(text))[:31] == groups[:31]


@pytest.mark.parametrize("name", shipped_inputs())
def test_shipped_inputs_load_in_silence(name):
    assert load_case(find_input(name)).notices == ()
    assert description(find_input(name))


def test_a_missing_file_is_named():
    with pytest.raises(InputError, match="did you mean may20"):
        find_input("may2")
    with pytest.raises(InputError, match=r"nowhere\.input: cannot be read"):
        load_case("nowhere.input")
