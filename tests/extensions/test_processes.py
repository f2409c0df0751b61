"""Whole schemes from outside the package, and plugin files."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.errors import InputError
from arpspy.kernels import kernel
from arpspy.physics.microphysics import kessler
from tests.extensions.cases import CALM, EXAMPLES, SCHEMES, STORM, YZ, assert_same, fields


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_copy_of_kessler_takes_its_place_and_gives_its_bits(channel, scheme):
    copy = runpy.run_path(shutil.copy(kessler.__file__, "my_kessler.py"))["Kessler"]
    keys = STORM | SCHEMES[scheme]
    built_in, own = channel(**keys, output="built_in"), channel(**keys, processes=[copy])
    for simulation in built_in, own:
        simulation.run()
    kinds = {type(process) for process in own._model.processes}
    assert copy in kinds and kessler.Kessler not in kinds
    assert own.field("qr").max() > 1e-3
    assert_same(*(fields(each, "qv", "qc", "qr", "rain") for each in (built_in, own)))
    assert own.statistics() == built_in.statistics()


def test_a_scheme_may_write_in_every_scratch_array(channel):
    class Untidy(arpspy.Process):
        phase = arpspy.Phase.DYNAMICS

        def add_tendency(self, tendency, levels):
            for array in self.context.scratch(8):
                array.fill(1e3)

        adjust = add_tendency
        budget_term = None

    for keys in SCHEMES.values():
        pair = channel(**STORM, **keys, output="a"), channel(**STORM, **keys, processes=[Untidy])
        for simulation in pair:
            simulation.run(until=100)
        assert_same(*map(fields, pair))


def test_a_new_water_species_weighs_on_the_air_and_counts_as_water(channel):
    class Drizzle(arpspy.Process):
        fields = (arpspy.Scalar("qd", "kg kg-1", "drizzle", water=arpspy.Water.LIQUID),)

    simulation = channel(**STORM | {"pt0opt": 0}, processes=[Drizzle])
    before = simulation.statistics()
    simulation.set(qd=lambda x, y, z: 2e-3 * (abs(x - 16e3) < 3e3) * (abs(z - 3e3) < 1e3))
    assert simulation.statistics()["water_mass"] > 1.005 * before["water_mass"]
    simulation.run(until=60)
    assert simulation.field("w")[3, 0, 16] < -0.1


@pytest.mark.parametrize("scheme", SCHEMES)
def test_an_interval_sets_how_often_a_scheme_is_computed(channel, scheme):
    times = []

    class Push(arpspy.ColumnProcess):
        interval, tendencies = 100.0, ("u",)

        def compute(self, columns):
            times.append(columns.time)
            return {"u": np.full_like(columns["u"], 0.01)}

    for keys, start in ({}, 20), (YZ, 0):
        times.clear()
        simulation = channel(**keys, **SCHEMES[scheme], processes=[Push])
        simulation.run(until=300)
        assert times == [0, 0, 100, 200]  # the first is a trial
        assert simulation.field("u") == pytest.approx(start + 3, rel=1e-4)


def test_an_adjustment_that_heats_keeps_the_mass(channel):
    class Warming(arpspy.Process):
        def adjust(self, new, levels):
            new.ptprt[...] += 1e-3 * levels.scalar_dt

    simulation = channel(**CALM, processes=[Warming])
    mass = simulation.statistics()["dry_mass"]
    simulation.run()
    assert simulation.field("ptprt") == pytest.approx(0.6, rel=0.01)
    assert simulation.statistics()["dry_mass"] == pytest.approx(mass, rel=5e-5)  # of 2e-3


@kernel
def uncompilable(field, region):
    field[0, 0, 0] = Path("rate.txt").stat().st_size


class Uncompilable(arpspy.Process):
    def add_tendency(self, tendency, levels):
        uncompilable(tendency.u, self.context.grid.tile.region)


class Clash(arpspy.Process):
    fields = (arpspy.Scalar("u", "1", "uranium"),)


class Wet(arpspy.Process):
    fields = (arpspy.Scalar("qd", "kg kg-1", "drizzle", water=arpspy.Water.LIQUID),)


class Misspelt(arpspy.Process):
    def add_tendencies(self, tendency, levels): ...


class WrongShape(arpspy.ColumnProcess):
    def compute(self, columns):
        return {"pt": np.zeros(3)}


class NotANumber(arpspy.ColumnProcess):
    def compute(self, columns):
        return {"pt": np.nan * columns["pt"]}


class UnknownField(arpspy.ColumnProcess):
    def compute(self, columns):
        return {"pt": columns["qc"]}


@pytest.mark.parametrize(
    ("process", "message"),
    [
        (Uncompilable, "compile"),
        (Clash, "'u' is taken"),
        (Wet, "needs moist = 1"),
        (Misspelt, "overrides none of"),
        (print, "arpspy.Process"),
        (WrongShape, r"shape \(32, 10\)"),
        (NotANumber, "NaN"),
        (UnknownField, "no field 'qc'"),
    ],
)
def test_a_faulty_scheme_is_refused_before_any_step(channel, process, message):
    with pytest.raises(InputError, match=rf"(?s)(test_processes|conftest).py:\d+: .*{message}"):
        channel(processes=[process]).step()
    assert not list(Path().glob("*.nc"))


def test_resuming_without_a_process_is_refused_by_name(channel):
    with channel(plugins=EXAMPLES / "newtonian_cooling.py") as simulation:
        simulation.run(until=40)
        simulation.checkpoint()
    with pytest.raises(InputError, match="process NewtonianCooling"):
        channel(resume=True)


def test_a_sweep_varies_a_plugins_key(channel):
    Path("start.py").write_text("def initialize(simulation):\n    simulation.set(ptprt=0.1)\n")
    plugins = "--plugin", "start.py", "--plugin", str(EXAMPLES / "newtonian_cooling.py")
    sweep = "sweep", "channel.input", *plugins, "--vary", "cooling_time=600,1200", "-o", "family"
    result = CliRunner().invoke(main, sweep, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    last = []
    for path in Path("family").glob("*/channel.nc"):
        with arpspy.open_history(path) as history:
            last.append(history["ptprt"][-1].mean().item())
    assert sorted(last) == pytest.approx(0.1 * np.exp([-1, -0.5]), rel=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import arpspy\ntracers = [arpspy.Tracr('a')]", "plugin.py:2: AttributeError"),
        ("tracers = [", "plugin.py:1: "),
        ("x = 1", "this has none"),
        ("tracers = []\nforcings = {}", "did you mean `forcing`"),
        ("def initialize(s):\n    s.set(u=1 / 0)", "plugin.py:2: ZeroDivisionError"),
        ("def initialize(s):\n    s.set(q=1)", "plugin.py:2: this run has no field 'q'"),
    ],
)
def test_a_faulty_plugin_exits_2(channel, text, message):
    Path("plugin.py").write_text(text)
    result = CliRunner().invoke(main, ["run", "channel.input", "--plugin", "plugin.py"])
    assert result.exit_code == 2
    assert message in result.output
