"""The diabatic term of the pressure equation, for any process that heats or moistens.

    ∂π′/∂t = (R/cv) (π/θm) dθm/dt

A reduced speed of sound scales it, as it scales the divergence term of the acoustic steps.
"""

from typing import NamedTuple

from arpspy.constants import CV, EPSILON, R_DRY
from arpspy.jit import kernel
from arpspy.numerics.stencil import OWN_ROW, ZERO, Coefficient, Field, Region, at, point
from arpspy.state.context import Context
from arpspy.state.sound_speed import sound_speed, true_sound_speed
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


def pressure_coefficient(context: Context) -> Coefficient:
    """R/cv, times the square of the reduced speed of sound over the true one."""
    speed_ratio_squared = (sound_speed(context) / true_sound_speed(context)) ** 2
    return context.grid.coefficient(R_DRY / CV * speed_ratio_squared)


class PressureResponse:
    def __init__(self, context: Context) -> None:
        self._context, self._coefficient = context, pressure_coefficient(context)

    def add(self, tendency: State, heating: Heating, state: State) -> None:
        base, vapour = self._context.base, state.vapour if "vapour" in state else ZERO
        air = ThermodynamicState(state.theta, state.exner, vapour, base.theta, base.exner)
        region = self._context.grid.tile.region
        _diabatic_pressure_tendency(tendency.exner, heating, air, self._coefficient, region)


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
