"""What every bulk microphysics scheme must conserve in a closed cell."""

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.constants import (
    CP,
    CP_VAPOUR,
    FREEZING_POINT,
    HEAT_CAPACITY_OF_ICE,
    HEAT_CAPACITY_OF_LIQUID,
    LATENT_HEAT_OF_FUSION,
    LATENT_HEAT_OF_VAPORISATION,
)
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.state.fields import Water
from arpspy.validation.bulk_schemes import SCHEMES, cell_with, physics_of, random_clouds
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import at_least, at_most
from arpspy.validation.figures import graphs
from arpspy.validation.runner import CaseRunner

CELLS, STEPS = 2000, 3
EQUATIONS = {"ARPS's equations": False, "complete equations": True}


@case(seconds=1.5, has_input=False)
def bulk_budgets(runner: CaseRunner) -> Findings:
    """Every bulk scheme keeps water and enthalpy to rounding.

    Each of the nine schemes takes three steps of 1 to 60 s in 2,000 closed cells, in double
    precision. The cells are random: from 210 to 305 K, at 40 to 110 % humidity, and with up to
    8 g/kg of each species, in particles of any size. The worst cell of any scheme is judged. The
    change of enthalpy is given over cp, and so in K.

    Three single cells follow. Rain alone in saturated air must keep its mass, as its drops merge.
    Condensation on a cloud must leave the number of its droplets alone. Cloud water at −45 °C must
    warm the air by the heat of fusion, less that of the little which then evaporates.
    """
    schemes = {name: physics_of(mphyopt=choice) for choice, name in SCHEMES.items()}
    figure, panels = graphs("The worst of 2,000 cells", ["Water", "Enthalpy"])
    for (equations, complete), marker in zip(EQUATIONS.items(), "ox", strict=True):
        water, heat, least, warming = np.transpose(
            [_box(own, complete) for own in schemes.values()]
        )
        yield at_most(f"{equations}: relative change of water", water.max(), 1e-14)
        yield at_most(f"{equations}: change of enthalpy", heat.max(), 1e-11, "K")
        yield at_least(f"{equations}: least moment", least.min(), 0)
        yield at_least(
            f"{equations}: mean |ΔT|, in the least active scheme", warming.min(), 0.1, "K"
        )
        for axes, values in zip(panels, (water, heat), strict=True):
            axes.semilogy(list(map(str, SCHEMES)), values, marker, label=equations)
    counting = [own for own in schemes.values() if own.moments["rain"] > 1]
    mass, number = np.transpose([_self_collection(own) for own in counting])
    yield at_most("self-collection: relative change of mass", np.abs(mass).max(), 1e-9)
    yield at_most("self-collection: relative change of number", number.max(), -1e-3)
    droplets = [_condensation(own) for own in counting if own.moments["cloud"] > 1]
    yield at_most("condensation: relative change of number", np.max(droplets), 1e-9)
    warmed = [_freezing(own) for own in schemes.values()]
    yield at_least("freezing: warming over Lf qc/cp", np.min(warmed), 0.95)
    panels[0].set(xlabel="mphyopt", ylabel="relative change", ylim=(1e-17, 1e-13))
    panels[1].set(xlabel="mphyopt", ylabel="change over cp (K)", ylim=(1e-14, 1e-10))
    for axes in panels:
        axes.yaxis.set_major_formatter("{x:g}")
    panels[1].legend(loc="upper right")
    yield CaseFigure("The errors are those of rounding.", figure)


def _enthalpy(cell: Cell) -> Array:
    """Summed over the air and each phase, from liquid water at 0 °C."""
    vapour, liquid, ice = (cell.total(phase) for phase in (Water.VAPOUR, Water.LIQUID, Water.ICE))
    water = CP_VAPOUR * vapour + HEAT_CAPACITY_OF_LIQUID * liquid + HEAT_CAPACITY_OF_ICE * ice
    sensible = (CP + cell.complete * water) * (cell.temperature - FREEZING_POINT)
    return np.asarray(sensible + LATENT_HEAT_OF_VAPORISATION * vapour - LATENT_HEAT_OF_FUSION * ice)


def _box(physics: BulkPhysics, complete: bool) -> tuple[float, float, float, float]:
    cell = random_clouds(physics, CELLS)
    cell.complete, lowest = complete, []
    water, enthalpy = sum(cell.q.values()), _enthalpy(cell)
    for _ in range(STEPS):
        physics.step(cell)
        lowest += [values.min() for kind in (cell.q, cell.n, cell.z) for values in kind.values()]
    lost, heated = sum(cell.q.values()) / water - 1, (_enthalpy(cell) - enthalpy) / CP
    return np.abs(lost).max(), np.abs(heated).max(), np.min(lowest), np.abs(cell.warming).mean()


def _cell(physics: BulkPhysics, celsius: float, humidity: float, **species: float) -> Cell:
    cell = cell_with(physics, np.array([7e4]), np.array([FREEZING_POINT + celsius]), **species)
    cell.q[VAPOUR] = humidity * physics.saturation(cell)
    return cell


def _self_collection(physics: BulkPhysics) -> tuple[float, float]:
    """The drops are too small to break up."""
    cell = _cell(physics, 10, 1.0, rain=1e-3)
    cell.n["rain"] = np.array([1e5])
    physics.constrain(cell, "rain")
    number = cell.n["rain"]
    physics.step(cell)
    return cell.q["rain"].item() / 1e-3 - 1, (cell.n["rain"] / number).item() - 1


def _condensation(physics: BulkPhysics) -> float:
    """Against the same cloud in saturated air, as its droplets also collide."""
    still, growing = (_cell(physics, 10, humidity, cloud=1e-4) for humidity in (1.0, 1.02))
    for cell in still, growing:
        physics.step(cell)
    if growing.q["cloud"].item() < 1.2e-4:
        return np.inf
    return float(abs((growing.n["cloud"] / still.n["cloud"]).item() - 1))


def _freezing(physics: BulkPhysics) -> float:
    cell = _cell(physics, -45, 1.0, cloud=1e-3)
    physics.step(cell)
    return float(cell.warming.item() * CP / (LATENT_HEAT_OF_FUSION * 1e-3))
