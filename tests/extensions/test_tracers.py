"""Tracers and forcings."""

from pathlib import Path

import numpy as np
import pytest

import arpspy
from arpspy import Forcing, Tracer
from arpspy.errors import InputError
from tests.extensions.cases import CALM, SCHEMES, STORM, assert_same, blob, fields
from tests.tiny import contents


def test_tracers_change_nothing_else_and_do_not_decay(channel):
    plain = channel(**STORM, output="plain")
    marked = channel(**STORM, tracers=[Tracer("one", 1.0), Tracer("blob", blob)])
    mass = marked.statistics()["blob_mass"]
    for simulation in plain, marked:
        simulation.run(until=600)
    assert_same(fields(plain, "qr"), fields(marked, "qr"))
    assert marked.field("one") == pytest.approx(1, abs=1e-5)
    assert marked.statistics()["blob_mass"] == pytest.approx(mass, rel=1e-3)


def test_a_new_scalar_is_mixed_as_heat_is(channel):
    def wave(x, y, z):
        return np.sin(2 * np.pi * x / 32e3)

    mixing = {"tmixopt": 1, "tmixcst": 5000.0, "prantl": 1.0, "tmixvert": 0, "trbisotp": 1}
    simulation = channel(**CALM, **mixing, tracers=[Tracer("dye", wave)])
    simulation.run()
    exact = np.exp(-5000 * (2 * np.pi / 32e3) ** 2 * 600) * wave(7500, 0, 0)
    assert simulation.field("dye").max() == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_namelist_declares_sources_and_lifetimes(channel, scheme):
    keys = {"tracer_names": ["smoke", "radon"], "tracer_initial": [1.0], "tracer_top": [1000.0]}
    keys |= {"tracer_source": [0.0, 0.01], "tracer_lifetime": [0.0, 200.0]}
    simulation = channel(**keys, **SCHEMES[scheme])
    simulation.run()
    assert simulation.field("smoke")[:, 0, 0].tolist() == [1, 1] + [0] * 8
    assert simulation.field("radon") == pytest.approx(2 * -np.expm1(-3), rel=1e-3)
    series = simulation.statistics()
    assert series["budget_tracer_radon_source"] == pytest.approx(series["radon_mass"], rel=0.02)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_forcing_is_given_the_right_place_and_time(channel, scheme):
    forcing = {"dye": lambda x, y, z, t: (x + 2 * y + 3 * z) * t}
    simulation = channel(**CALM, **SCHEMES[scheme], tracers=[Tracer("dye")], forcing=forcing)
    simulation.run()
    place = np.arange(500, 32e3, 1000) + 1000 + 3 * simulation.field("height")
    assert simulation.field("dye") == pytest.approx(place * 600**2 / 2, rel=1e-3)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_heating_keeps_the_mass_and_closes_the_energy_budget(channel, scheme):
    heating = {"pt": lambda x, y, z, t: 1e-3 if z < 2000 else 0.0}
    simulation = channel(**CALM, **SCHEMES[scheme], forcing=heating)
    start = simulation.statistics()
    simulation.run()
    end = simulation.statistics()
    # Heating with no response of the pressure would lose 0.6 K / 300 K of the lowest 2 km.
    assert end["dry_mass"] == pytest.approx(start["dry_mass"], rel=2e-5)
    gain = end["total_energy"] - start["total_energy"]
    assert end["budget_energy_forcing"] == pytest.approx(gain, rel=0.02)


def test_a_tracer_starts_beside_a_start_file_that_lacks_it(channel):
    channel(hdmpfmt=7, tstop=8, output="first").run()
    files = {"inifile": "first/channel.net000000", "inigbf": "first/channel.netgrdbas"}
    simulation = channel(initopt=3, inifmt=7, **files, tracers=[Tracer("dye", 2.0)])
    simulation.run(until=20)
    assert simulation.field("dye") == pytest.approx(2)


def test_open_sides_let_in_the_value_that_was_given_there(channel):
    simulation = channel(wbc=4, ebc=4, tracers=[Tracer("dye", lambda x, y, z: z / 1000)])
    simulation.run(until=2000)
    assert simulation.field("dye") == pytest.approx(simulation.field("height") / 1000, rel=1e-4)


def uncompilable(x, y, z, t):
    return float(Path("rate.txt").read_text())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (lambda: {"tracers": [Tracer("qv")]}, "'qv' is taken"),
        (lambda: {"tracers": [Tracer("time")]}, "'time' is taken"),
        (lambda: {"tracers": [Tracer("a"), Tracer("a")]}, "'a' is taken"),
        (lambda: {"tracers": [Tracer("my dye")]}, "a name is a letter"),
        (lambda: {"tracers": ["dye"]}, "expected arpspy.Tracer"),
        (lambda: {"tracers": [Tracer("a", np.zeros((3, 3)))]}, "expected the shape"),
        (lambda: {"tracers": [Tracer("a", lambda x, y, z: np.nan)]}, "NaN"),
        (lambda: {"tracers": [Tracer("a", decay=-1)]}, "decay"),
        (lambda: {"forcing": {"theta": lambda x, y, z, t: 0.0}}, "no field 'theta'"),
        (lambda: {"forcing": {"p": lambda x, y, z, t: 0.0}}, "cannot be forced"),
        (lambda: {"forcing": {"u": Forcing(lambda x, y, z, t, q: q, ["qv"])}}, "no field 'qv'"),
        (lambda: {"forcing": {"u": Forcing(lambda x, y, z: 0.0)}}, r"of \(x, y, z, t\)"),
        (lambda: {"forcing": {"u": lambda x, y, z, t: np.log(z - 1000)}}, "NaN"),
        (lambda: {"forcing": {"u": uncompilable}}, "compile"),
    ],
)
def test_bad_declarations_name_the_users_line_and_spare_the_old_results(channel, keys, message):
    channel(tstop=8).run()
    before = contents()
    with pytest.raises(InputError, match=rf"(?s)(test_tracers|conftest).py:\d+: .*{message}"):
        channel(**keys())
    assert contents() == before


def test_resuming_without_a_tracer_or_a_forcing_is_refused_by_name(channel):
    keys = {"tracers": [Tracer("age")], "forcing": {"age": lambda x, y, z, t: 1.0}}
    with channel(**keys) as simulation:
        simulation.run(until=40)
        simulation.checkpoint()
    with pytest.raises(InputError, match="tracer age"):
        channel(resume=True)
    with pytest.raises(InputError, match="forcing of age"):
        channel(resume=True, tracers=keys["tracers"])
    resumed = channel(resume=True, **keys)
    resumed.run()
    with arpspy.open_history("channel.nc") as history:
        assert history["age"].mean(("x", "y", "z")).values == pytest.approx([0, 300, 600])


def test_a_notebook_makes_a_simulation_again_while_the_old_one_is_open(channel):
    old = channel(tracers=[Tracer("old")])
    old.run(until=40)
    channel(tracers=[Tracer("new")]).run()
    with arpspy.open_history("channel.nc") as history:
        assert "new" in history and "old" not in history
    with pytest.raises(InputError, match="closed"):
        old.step()
