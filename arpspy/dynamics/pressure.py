"""The slow terms of the pressure equation, which a Boussinesq run lacks.

    ∂π′/∂t = (R/cv) [ (π/θm) dθm/dt − π′ ∇·v ]

A reduced speed of sound scales both, as it scales the divergence term of the small step.
"""

from typing import NamedTuple

from arpspy.constants import CV, EPSILON, R_DRY
from arpspy.dynamics.acoustic.sound_speed import sound_speed, true_sound_speed
from arpspy.grid.cells import Cells, divergence
from arpspy.jit import kernel, recordable
from arpspy.numerics.stencil import (
    ADJACENT,
    HALF,
    OWN_ROW,
    ZERO,
    Coefficient,
    Field,
    Region,
    Vector,
    at,
    point,
)
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class Heating(NamedTuple):
    """Every change of θ and vapour that is not advection. Leave one out and mass drifts."""

    theta: Field  # K/s
    vapour: Coefficient  # 1/s
    microphysics: Coefficient  # (1/θm) dθm/dt, from the step before


class ThermodynamicState(NamedTuple):
    theta: Field
    exner: Field
    vapour: Coefficient
    base_theta: Coefficient
    base_exner: Coefficient


def _coefficient(context: Context) -> Coefficient:
    speed_ratio_squared = (sound_speed(context) / true_sound_speed(context)) ** 2
    return context.grid.coefficient(R_DRY / CV * speed_ratio_squared)


class DiabaticPressureTendency:
    """The diabatic term of the π′ equation. It must follow all that change θ or vapour."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._coefficient = _coefficient(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        heating = Heating(tendency.theta, ZERO, ZERO)
        if "vapour" in tendency:
            heating = Heating(tendency.theta, tendency.vapour, self._context.stored.expansion)
        self._add(tendency, heating, levels.current)

    def add_heating(
        self, tendency: State, theta: Field, vapour: Coefficient, levels: TimeLevels
    ) -> None:
        """For rates of change of θ and vapour that are found after this source has run."""
        self._add(tendency, Heating(theta, vapour, ZERO), levels.current)

    def _add(self, tendency: State, heating: Heating, state: State) -> None:
        context, vapour = self._context, state.vapour if "vapour" in state else ZERO
        air = ThermodynamicState(
            state.theta, state.exner, vapour, context.base.theta, context.base.exner
        )
        _diabatic_pressure_tendency(
            tendency.exner, heating, air, self._coefficient, context.grid.tile.region
        )


class TwoStepExpansion:
    """Averages the microphysical heating of the two forward steps in one leapfrog step of π′.

    With twice that of the last step alone, cloud would evaporate under the pressure of the even
    levels and take that pressure from the odd ones, and leapfrog's computational mode would grow.
    """

    def __init__(self, context: Context) -> None:
        self._stored, self._region = context.stored, context.grid.tile.region

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        _average(self._stored.expansion, self._stored.earlier_expansion, self._region)


class NonlinearDivergence:
    """The part of the divergence term that is not linear in the perturbations."""

    def __init__(self, context: Context) -> None:
        self._grid = context.grid
        self._coefficient = _coefficient(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        state, cells, region = levels.current, self._grid.cells[None], self._grid.tile.region
        _nonlinear_divergence_tendency(
            tendency.exner, state.exner, state.wind, self._coefficient, cells, region
        )


@kernel(reach=OWN_ROW)
def _diabatic_pressure_tendency(
    tendency: Field,
    heating: Heating,
    air: ThermodynamicState,
    coefficient: Coefficient,
    region: Region,
) -> None:
    """∂π′/∂t += (R/cv) π [ (dθ/dt)/θ + (dqv/dt)/(ε + qv) + microphysics ], at cell centres."""
    epsilon = tendency.dtype.type(EPSILON)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                expansion_rate = (
                    at(heating.theta, p) / (at(air.base_theta, p) + at(air.theta, p))
                    + at(heating.vapour, p) / (epsilon + at(air.vapour, p))
                    + at(heating.microphysics, p)
                )
                exner = at(air.base_exner, p) + at(air.exner, p)
                tendency[p] += at(coefficient, p) * exner * expansion_rate


@kernel(reach=ADJACENT)
def _nonlinear_divergence_tendency(
    tendency: Field,
    exner: Field,
    wind: Vector,
    coefficient: Coefficient,
    cells: Cells,
    region: Region,
) -> None:
    """∂π′/∂t −= (R/cv) π′ ∇·v, at cell centres."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] -= at(coefficient, p) * at(exner, p) * divergence(wind, cells, p)


@kernel(reach=OWN_ROW)
def _average(latest: Field, earlier: Field, region: Region) -> None:
    """Replace `latest` by its mean with `earlier`, and save it in `earlier`, at cell centres."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                latest[p], earlier[p] = HALF * (latest[p] + earlier[p]), latest[p]
