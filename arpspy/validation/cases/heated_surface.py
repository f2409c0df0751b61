"""Boundary layers that grow under a given flux of heat."""

import math

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import CP
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, between, near
from arpspy.validation.figures import graphs, section, sections
from arpspy.validation.runner import CaseRun, CaseRunner

HOUR = 3600.0
LARGE_EDDIES = {
    "runmod": 1, "nx": 32, "ny": 32, "dtbig": 5.0, "dtsml": 0.85, "csopt": 3, "csound": 100.0,
    "tkeopt": 2, "trbisotp": 1, "trbvimp": 0, "pt0opt": 2,
}  # fmt: skip


@case(seconds=10)
def heated_ridge(runner: CaseRunner) -> Findings:
    """Mountain waves over heated ground, after ARPI3D.

    A wind of 10 m/s crosses a ridge 300 m high, between periodic sides, with balanced drag. In one
    run the ground heats the air from sunrise to noon, as a sine that peaks at 300 W/m².

    The heat found is cp times the air's mass times the rise of its mass-weighted mean θ. About 1 %
    comes from the sponge, which warms the air that expansion lifts into it. The drag is
    the integral of p′ ∂h/∂x over the ground, as a share of the linear hydrostatic π ρ N U h²/4.
    """
    runs = {"heated": runner.run(), "unheated": runner.run(heating_peak=0.0)}
    heated = runs["heated"]
    surface, turn = heated.settings.surface, 2 * math.pi / heated.settings.surface.heating_period
    given = surface.peak_heating * (1 - math.cos(turn * heated.last.time)) / turn
    yield near("heat found in the air", 1e-6 * _heat_gained(heated), 1e-6 * given, 0.02, "MJ/m²")
    yield Measurement("heat found, unheated", 1e-6 * _heat_gained(runs["unheated"]), "MJ/m²")

    figure, (axes,) = graphs("Drag on the ridge")
    for label, run in runs.items():
        times = run.history["time"].values[1:]
        drag = [_drag(run.at(time)) / _linear_drag(run) for time in times]
        yield Measurement(f"drag at noon, {label}", drag[-1])
        axes.plot(times / HOUR, drag, label=label)
    axes.set(xlabel="time since sunrise (h)", ylabel="share of the linear drag", ylim=(0, None))
    axes.legend()

    planes = {label.capitalize(): section(run.last, "w") for label, run in runs.items()}
    waves = sections(
        "w at noon", planes, x=(70, 170), z=(0, 8), ground=heated.last, limits=(-0.5, 0.5)
    )
    yield CaseFigure(
        "The waves are weaker above the mixed layer, whose rolls pass the scale.", waves
    )
    yield CaseFigure("The drag as the mixed layer grows.", figure)


@case(seconds=2, full_seconds=70)
def convective_layer(runner: CaseRunner) -> Findings:
    """The convective boundary layer of Wangara day 33.

    The sounding of 09:00 is heated by w′θ′ = 0.18 K m/s × cos(π (t − 12.5 h)/10 h), with
    u* = 0.13 m/s. A column mixes with the length of Sun and Chang. With `--full`, a large-eddy run
    of 150 × 150 × 50 m cells in a 4.35 km square does the same with Deardorff's closure, and with
    sound slowed to 100 m/s.

    The depth is the height at which the heat flux is least. That flux is found from the warming of
    the air above each level, between 14:30 and 15:30.
    """
    runs = {"Sun-Chang column": runner.run()}
    if runner.full:
        runs["large eddies"] = runner.run(**LARGE_EDDIES)
    figure, (left, right) = graphs("Wangara, day 33", ["θ at 09:00 and 15:00", "Heat flux, 15:00"])
    start = runs["Sun-Chang column"].first
    left.plot(_mean(start["pt"]), start["z"] / 1e3, color="0.6", label="09:00")
    for label, run in runs.items():
        flux, faces = _heat_flux(run.at(5.5 * HOUR), run.at(6.5 * HOUR)), start["z_stag"] / 1e3
        yield between(f"depth at 15:00, {label}", faces[flux.argmin()], 1.1, 1.4, "km")
        yield Measurement(
            f"entrainment ratio, {label}", -flux.min() / flux[0], published="about 0.2"
        )
        left.plot(_mean(run.at(6 * HOUR)["pt"]), start["z"] / 1e3, label=label)
        right.plot(flux, faces, label=label)
    left.set(xlabel="θ (K)", ylabel="z (km)")
    right.set(xlabel="ρ w′θ′ (K kg m⁻² s⁻¹)")
    left.legend()
    yield CaseFigure("The mixed layer, and the flux that warms it.", figure)


def _mean(field: Array) -> Array:
    return field.mean(axis=(1, 2), dtype=float)


def _mass(state: Snapshot) -> Array:
    """Of each cell's dry air, per unit area."""
    return (state["dry_density"] * np.diff(state["zp"], axis=0)).astype(float)


def _heat_gained(run: CaseRun) -> float:
    first, last = (np.average(s["pt"], weights=_mass(s)) for s in (run.first, run.last))
    return float(CP * _mean(_mass(run.first)).sum() * (last - first))


def _heat_flux(earlier: Snapshot, later: Snapshot) -> Array:
    """On the w levels. Each θ is compared at equal mass, so that expansion does not count."""
    levels, contents = [], []
    for state in (earlier, later):
        mass = _mean(_mass(state))
        levels.append(np.append(0, np.cumsum(mass)))
        contents.append(
            np.append(0, np.cumsum(mass * (_mean(state["pt"]) - state["ptbar"].mean())))
        )
    gained = np.interp(levels[0], levels[1] * levels[0][-1] / levels[1][-1], contents[1])
    gained -= contents[0]
    return (gained[-1] - gained) / (later.time - earlier.time)


def _drag(state: Snapshot) -> float:
    """In N/m, with p′ extrapolated to the ground from the two lowest levels."""
    pressure = 1.5 * state["pprt"][0, 0] - 0.5 * state["pprt"][1, 0]
    ground = state["terrain"][0]
    return float(pressure @ (np.roll(ground, -1) - np.roll(ground, 1)) / 2)


def _linear_drag(run: CaseRun) -> float:
    density, wind = (run.first[name][0, 0, 0] for name in ("rhobar", "ubar"))
    frequency = run.settings.profiles.frequencies[0]
    return float(math.pi / 4 * density * frequency * wind * run.settings.terrain.height**2)
