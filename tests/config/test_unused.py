"""No key is accepted and then dropped in silence, where it was meant."""

import ast
from dataclasses import is_dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

import arpspy
from arpspy.case.loading import make_settings
from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.start_files import frame_mismatch
from arpspy.config.table import options_of
from arpspy.config.unused.ignored import REASONS
from arpspy.config.unused.requirements import REQUIREMENTS
from arpspy.model.registry import option_table


def test_every_ignored_key_has_a_reason():
    assert REASONS.keys() == {option.key for option in IGNORED_OPTIONS if not option.notice}


def test_every_other_key_is_read_or_refused():
    read = set()
    for path in Path(arpspy.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        read |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    settings = make_settings()
    sections = [*filter(is_dataclass, vars(settings).values()), *settings.process_options]
    unread = {
        option.key
        for section in sections
        for name, option in options_of(section).items()
        if name not in read and option.only is None
    }
    assert unread <= {f"q{species}exout" for species in "crisgh"}  # these are read by getattr


def test_the_requirements_name_real_keys():
    needs = [need for each in REQUIREMENTS.values() for need in (*each.needs, each.meant)]
    named = {*REQUIREMENTS, *(key for need in needs for key in need.keys)}
    assert named <= option_table().active.keys()


@pytest.mark.parametrize(
    ("text", "overrides", "notice"),
    [
        ("&initialization soilinitopt = 1 /", {}, "soilinitopt: has no effect"),
        ("&microphysics dsdpref = 1 /", {}, "dsdpref: has no effect"),
        ("&microphysics moist = 1, mphyopt = 2, hail_on = 0 /", {}, "hail_on: has no effect"),
        ("&microphysics moist = 1, mphyopt = 1, n0rain = 1e6 /", {}, "needs mphyopt = 2"),
        ("&microphysics mphyopt = 1 /", {}, "needs moist = 1"),
        ("&equation_formulation peqopt = 2 /", {}, "peqopt: has no effect"),
        ("&surface_physics sfcphy = 1, sfcdiag = 1 /", {}, "sfcdiag: has no effect"),
        ("&radiation radopt = 1 /", {}, "needs sfcphy = 3 or 4"),
        ("&terrain hmount = 100. /", {}, "hmount: has no effect, as it needs ternopt = 1"),
        ("&turbulence tmixopt = 4, tmixcst = 50. /", {}, "needs tmixopt = 1 or 3"),
        ("&grdtrans grdtrns = 0, umove = 5. /", {}, "umove: has no effect"),
        ("&grdtrans grdtrns = 3, vmove = 5. /", {}, "is not subtracted"),
        ("&arpspy ripple_wavelength = 5. /", {"ternopt": 1}, "needs hill_shape = 'schaer'"),
        ("&initialization pt0opt = 2, ptpert0 = 0.1, 3. /", {}, "ptpert0(2) = 3 has no effect"),
        ("&grid /", {"ptpert0": "0,5"}, "ends at its first zero"),
        ("&grid /", {"pt0ctrx": "1000,5"}, "ptpert0 calls for 1 value"),
        ("&history_dump hdmpopt = 2, hdmptim = 6., 12. /", {}, "numhdmp calls for 1 value"),
        ("&history_dump hdmpopt = 1 /", {"hdmptim": 60}, "needs hdmpopt = 2"),
        ("&grid strhopt = 0 /", {"dzmin": 50}, "dzmin: has no effect"),
        ("&grid /", {"sndfile": "other.snd"}, "needs inibasopt = 1"),
        ("&grid /", {"ndgain": 1}, "ndgain: has no effect"),
        ("&grid /", {"murain": 1}, "murain: has no effect"),
        ("&grid /", {"sfcphy": 4, "tsoilint(1)": 300}, "only tsoilint(2) is read"),
        ("&grid /", {"runmod": 2, "sbc": 1}, "sbc: runmod or lbcopt makes it 2"),
    ],
)
def test_a_key_that_is_meant_and_unused_gets_one_notice(load, text, overrides, notice):
    (line,) = load(text, **overrides).notices
    assert notice in line


@pytest.mark.parametrize(
    ("text", "overrides"),
    [
        ("&terrain ternopt = 0, hmount = 100. /", {}),
        ("&terrain ternopt = 1 /\n&arpspy hill_shape = 'schaer' /", {"ternopt": 0}),
        ("&microphysics moist = 0, mphyopt = 2, hail_on = 0, n0rain = 1e6 /", {}),
        ("&surface_physics sfcphy = 0, sfcdiag = 1 /", {}),
        ("&history_dump hdmpopt = 2, numhdmp = 1, hdmptim = 6., 12. /", {}),
        ("&grid /", {"hmount": 0, "tkeout": 0, "ptpert0": 2}),
        ("&grid /", {"grdtrns": 2, "umove": 5, "wind_frame": "ground"}),
    ],
)
def test_the_keys_of_a_scheme_that_is_switched_off_are_silent(load, text, overrides):
    assert load(text, **overrides).notices == ()


@pytest.mark.parametrize(
    ("keys", "noticed"),
    [({}, True), ({"grdtrns": 1, "umove": 3.0}, False), ({"grdtrns": 2, "umove": 4.0}, True)],
)
def test_a_start_from_the_file_of_a_grid_with_another_velocity_gets_a_notice(keys, noticed):
    history = SimpleNamespace(attributes={"UMOVE": 3.0, "VMOVE": 0.0})
    assert ("moves at (3, 0)" in frame_mismatch(history, make_settings(**keys))) == noticed
