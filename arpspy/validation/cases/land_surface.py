"""The land-surface model under solar forcing: two observed days, and a sea breeze."""

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, at_most, between, near
from arpspy.validation.figures import graphs, section, sections
from arpspy.validation.runner import CaseRun, CaseRunner

HOUR = 3600.0
TERMS = {
    "net_radiation": "net radiation", "sensible_heat": "sensible", "latent_heat": "latent",
    "ground_heat": "ground heat",
}  # fmt: skip
BREEZE = 1.0  # m/s: the least onshore wind that counts


@case(seconds=8)
def wangara(runner: CaseRunner) -> Findings:
    """Wangara day 33 (Clarke et al. 1971).

    One column stands over dry loam, from 09:00 on a winter day. The mixed layer reaches up to
    where the virtual potential temperature first exceeds that of the lowest level.

    What the ground has given off by 15:00 is sought in the air. The heat found is cp π̄ times the
    gain in ∫ρθ dz, less the heat of any cloud, with π̄ taken at the ground.
    """
    run = runner.run()
    noon, afternoon = run.series.sel(time=3 * HOUR), run.at(6 * HOUR)
    yield between("net radiation at noon", noon["net_radiation"], 320, 420, "W/m²", "353")
    turbulent = noon["sensible_heat"] + noon["latent_heat"]
    yield near("sensible plus latent heat at noon", turbulent, 233, 0.3, "W/m²")
    yield between("mixed layer at 15:00", afternoon["pbldpth"].mean() / 1e3, 1.0, 1.5, "km")
    yield from _found_in_the_air(run, afternoon)
    yield _day("Wangara, day 33", run, first_hour=9, hours=(9, 12, 15, 18, 27))


@case(seconds=4)
def fife(runner: CaseRunner) -> Findings:
    """FIFE, 11 July 1987.

    One column stands over moist prairie, from 06:00 to 18:00 on a summer day. No observed fluxes
    are compared: the criteria are the range to be expected of such a day.

    What the ground has given off by 18:00 is sought in the air, as for Wangara.
    """
    run = runner.run()
    peak = run.series.max()
    yield between("peak net radiation", peak["net_radiation"], 650, 800, "W/m²")
    yield between("peak latent heat", peak["latent_heat"], 450, 680, "W/m²")
    yield Measurement("peak sensible heat", float(peak["sensible_heat"]), "W/m²")
    yield from _found_in_the_air(run, run.last)
    yield _day("FIFE, 11 July 1987", run, first_hour=6, hours=(6, 9, 12, 15, 18))


@case(seconds=5)
def sea_breeze(runner: CaseRunner) -> Findings:
    """A sea breeze, driven by the sun.

    Dry air moves at 4 m/s along a coast, between 100 km of sea and 150 km of grassland. All are at
    one temperature at 07:00, on a day of the equinox at 35° N.

    The front is the end of the unbroken stretch, from the coast inland, in which the wind of the
    lowest level blows onshore at over 1 m/s.
    """
    run, hours = runner.run(), np.arange(11, 19)
    coast, afternoon = run.settings.land.coast, run.at((15 - 7) * HOUR)
    wind = afternoon["u"][:, 0, np.searchsorted(afternoon["x_stag"], coast)]
    yield between("onshore wind at the coast, 15:00", wind[0], 2, 10, "m/s")
    yield at_most("return flow above it", wind.min(), -0.5, "m/s")
    fronts = np.array([_front(run.at((hour - 7) * HOUR), coast) for hour in hours])
    yield at_least("least hourly advance of the front", np.diff(fronts).min(), 1, "km")
    yield Measurement("front at 18:00", fronts[-1], "km inland")

    planes = {"u": section(afternoon, "u"), "θ′": section(afternoon, "ptprt")}
    figure = sections("Sea breeze at 15:00", planes, x=(40, 200), z=(0, 4))
    yield CaseFigure("Sea air flows inland from the coast at 100 km, and returns aloft.", figure)
    figure, (axes,) = graphs("The front")
    axes.plot(hours, fronts, "o-", markersize=4)
    axes.set(xlabel="local time (h)", ylabel="distance inland (km)", ylim=(0, None))
    yield CaseFigure("The front's way inland.", figure)


def _front(state: Snapshot, coast: float) -> float:
    """In km from the coast."""
    inland = state["x_stag"] >= coast
    calm = state["u"][0, 0, inland] < BREEZE
    return float(state["x_stag"][inland][calm.argmax()] - coast) / 1e3


def _found_in_the_air(run: CaseRun, state: Snapshot) -> Findings:
    given = run.series.sel(time=state.time)
    exner = float((given["sensible_heat"] / (CP * state["ptsflx"].mean())).item())
    heat, water = _contents(state) - _contents(run.first)
    yield near("heat found in the air", CP * exner * heat / 1e6, float(given["heat_given"]) / 1e6,
               0.02, "MJ/m²")  # fmt: skip
    yield near("water found in the air", water, float(given["vapour_given"]), 0.02, "kg/m²")


def _contents(state: Snapshot) -> Array:
    """∫ρθ dz without the heat of condensation, and ∫ρ (qv + qc) dz. θ is counted from its mean in
    the base state, so that rounding in the air's mass does not show."""
    depth, cloud = np.diff(state["zp"], axis=0), state["qc"]
    mass = state["dry_density"].astype(float) * depth
    theta = state["pt"] * (1 - LATENT_HEAT_OF_VAPORISATION * cloud / (CP * state["temperature"]))
    theta = theta - np.average(state["ptbar"], weights=state["rhobar"] * depth)
    return np.array([(mass * theta).sum(), (mass * (state["qv"] + cloud)).sum()])


def _day(subject: str, run: CaseRun, first_hour: int, hours: tuple[int, ...]) -> CaseFigure:
    figure, (left, right) = graphs(subject, ["Surface energy", "θ"])
    series = run.series
    for name, label in TERMS.items():
        left.plot(first_hour + series["time"] / HOUR, series[name], label=label)
    left.set(xlabel="local time (h)", ylabel="W/m²")
    for hour in hours:
        state = run.at((hour - first_hour) * HOUR)
        height = (state["z"] - state["terrain"].item()) / 1e3
        low = height < 2.5
        right.plot(state["pt"][low, 0, 0], height[low], label=f"{hour % 24:02d}:00")
    right.set(xlabel="θ (K)", ylabel="height above the ground (km)")
    left.legend()
    right.legend()
    return CaseFigure("The ground's energy budget, and the layer of air that it warms.", figure)
