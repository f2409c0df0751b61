"""Warm rain in a prescribed updraft: the case `warm1` of the Kinematic Driver (KiD)."""

from typing import NamedTuple

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.constants import CP, GRAVITY, KAPPA, REFERENCE_PRESSURE
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.wsm6.physics import Wsm6Physics
from arpspy.validation.bulk_schemes import SCHEMES, cell_with, physics_of, traced
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.columns import Columns
from arpspy.validation.criteria import Measurement, at_least, at_most
from arpspy.validation.figures import graphs
from arpspy.validation.runner import CaseRunner

LEVELS, SPACING, STEP, DURATION = 60, 50.0, 10.0, 3600.0
PEAK_FLUX, LIN_PEAK_FLUX, LIFTING = 2.0, 3.5, 600.0  # kg/(m² s), and s
HEIGHTS, THETA, MOISTURE = (0, 740, 3260), (297.9, 297.9, 312.66), (0.015, 0.0138, 0.0024)
FEW, MANY = 5e7, 3e8  # droplets in 1 m³
ONSET = 0.01  # mm
USUAL = 2, 5, 9, 16  # the others run with --full


class Series(NamedTuple):
    time: Array
    cloud: Array  # these four in kg/m²
    rain: Array
    landed: Array
    water: Array  # with what has landed, and less what the updraft has brought

    @property
    def onset(self) -> float:
        """The end of the run, if the rain never comes."""
        return float(np.interp(ONSET, self.landed, self.time))


@case(seconds=20, full_seconds=50, has_input=False)
def kinematic_column(runner: CaseRunner) -> Findings:
    """Warm rain in a rising column: the case warm1 of the Kinematic Driver, KiD.

    A column of trade-wind air, 3 km deep on levels 50 m apart, rises with ρw = 2 sin(πt/600 s)
    kg/(m² s) for 10 min, and then rests until 1 h. Its temperature is held fixed. Upstream
    advection carries the water, the model's kernel makes it fall, and each scheme's processes act
    every 10 s, or every 5 s. One scheme of each family is run, and with --full all of them.

    The change with half the step is the largest in the accumulated rain, over the hour's total.
    Three moments are allowed twice as much: their total changes little, but the shower comes
    earlier with the shorter step.

    The rain's onset is when 0.01 mm has landed. It is found with 50 and with 300 droplets in 1 cm³;
    where a scheme predicts their number, it is held at those. MY is Milbrandt and Yau's scheme.
    Lin's has no such number, and makes no rain from less than 2 g/kg of cloud, which this column
    never holds. So it is lifted at 3.5 kg/(m² s) in place of 2.
    """
    columns, choices = Columns(LEVELS, SPACING), SCHEMES if runner.full else USUAL
    runs, sensitivity = {}, {}
    for choice in choices:
        name, (few, many) = SCHEMES[choice], (_physics(choice, n) for n in (FEW, MANY))
        flux = LIN_PEAK_FLUX if choice == 2 else PEAK_FLUX
        runs[name], halved = (_run(columns, few, FEW, flux, dt) for dt in (STEP, STEP / 2))
        own = runs[name]
        yield Measurement(f"{name}: rain in 1 h", own.landed[-1], "mm")
        yield at_most(f"{name}: water lost or gained", np.ptp(own.water) / own.water[0], 1e-12)
        change = np.abs(halved.landed[::2] - own.landed).max() / own.landed[-1]
        most = 0.1 if choice == 11 else 0.05
        yield at_most(f"{name}: change of the rain with half the step", change, most)
        if choice != 2:
            sensitivity[name] = _run(columns, many, MANY, flux, STEP)
            delay = sensitivity[name].onset - own.onset
            yield at_least(f"{name}: delay of the rain by more droplets", delay, STEP, "s")
    yield _figure(runs, sensitivity)


def _physics(choice: int, droplets: float) -> BulkPhysics:
    physics = physics_of(mphyopt=choice, **{"ntcloud": droplets} if choice in (8, 16) else {})
    if isinstance(physics, Wsm6Physics):  # it has no key for them
        physics.droplets = droplets
    return physics


def _start(physics: BulkPhysics, heights: Array) -> Cell:
    theta = np.interp(heights, HEIGHTS, THETA)
    drop = GRAVITY * SPACING / (CP * theta)
    exner = 1 - np.cumsum(drop, axis=0) + drop / 2
    pressure, vapour = (
        REFERENCE_PRESSURE * exner ** (1 / KAPPA),
        np.interp(heights, HEIGHTS, MOISTURE),
    )
    cell = cell_with(physics, pressure, theta * exner, vapour=vapour)
    cell.surface_density = cell.density[0, 0]
    return cell


def _run(columns: Columns, physics: BulkPhysics, droplets: float, flux: float, dt: float) -> Series:
    cell = _start(physics, columns.heights)
    cell.dt, temperature, mass = dt, cell.temperature, cell.density * SPACING
    times = dt * np.arange(round(DURATION / dt) + 1)
    lifted = -flux * LIFTING / np.pi * np.cos(np.pi * np.minimum(times / LIFTING, 1))
    step, brought, landed = traced(physics.step, cell), 0.0, 0.0
    rows = [(0.0, 0.0, 0.0, np.sum(mass * cell.q[VAPOUR]))]
    for air in np.diff(lifted):
        brought += _lift(cell, air)
        cell.temperature, cell.w = temperature, air / (dt * cell.density)
        for name in physics.falling:
            landed += float(np.sum(columns.sediment(physics, cell, name)))
        if "cloud" in cell.n:
            cell.n["cloud"] = droplets / cell.density
        cell = step(cell)
        paths = {name: np.sum(mass * q) for name, q in cell.q.items()}
        rows.append((paths["cloud"], paths["rain"], landed, sum(paths.values()) + landed - brought))
    return Series(times, *np.transpose(rows))


def _lift(cell: Cell, air: float) -> float:
    """Pass `air` kg/m² up through every level. Returns the water that the column gains."""
    gain = air * (MOISTURE[0] - sum(q[-1, 0] for q in cell.q.values()))
    for kind in cell.q, cell.n, cell.z:
        for name, values in kind.items():
            inflow = MOISTURE[0] if name == VAPOUR else 0.0
            kind[name] = values - air / (cell.density * SPACING) * np.diff(values, 1, 0, inflow)
    return float(gain)


def _figure(few: dict[str, Series], many: dict[str, Series]) -> CaseFigure:
    titles = ["Cloud water", "Rain water", "Rain rate at the ground", "Accumulated rain"]
    figure, panels = graphs("The rising column", titles)
    for colour, name in enumerate(few):
        for runs, line, label in (few, "-", name), (many, ":", ""):
            if own := runs.get(name):
                rate = 3600 * np.gradient(own.landed, own.time)
                for axes, values in zip(
                    panels, (own.cloud, own.rain, rate, own.landed), strict=True
                ):
                    axes.plot(own.time / 60, values, line, color=f"C{colour}", label=label)
    for axes, unit in zip(panels, ("kg/m²", "kg/m²", "mm/h", "mm"), strict=True):
        axes.set(xlabel="time (min)", ylabel=unit, xlim=(0, 60))
    panels[2].legend(fontsize="x-small")
    caption = "Full lines have 50 droplets in 1 cm³, and dotted ones 300. Lin's air rises further."
    return CaseFigure(caption, figure)
