"""What the microphysics schemes share: the ambient air, and the threshold for trace condensate."""

from typing import NamedTuple

from arpspy.jit import pointwise
from arpspy.numerics.elementary import like, unmasked
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Field, Point, Real, at
from arpspy.state.base_state import BaseState
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import pressure_ratio

TRACE = 1e-12  # kg/kg. Less condensate is set to zero, long before it could turn denormal.


class Ambient(NamedTuple):
    """The base state, and the Exner perturbation, which no cloud scheme changes."""

    exner: Field
    base_exner: Coefficient
    base_pressure: Coefficient
    base_theta: Coefficient
    base_density: Coefficient


def ambient_of(state: State, base: BaseState) -> Ambient:
    return Ambient(state.exner, base.exner, base.pressure, base.theta, base.density)


def diabatic_expansion(context: Context, final: bool) -> Field:
    """The array in which an adjustment stores its diabatic expansion rate (1/θm) dθm/dt.

    An early Runge-Kutta stage gets a scratch array. Its rate lacks the rain and ice processes, and
    must not replace the last step's complete one in the pressure equation.
    """
    return context.stored.expansion if final else context.scratch(4)[3]


@pointwise
def air_at(ambient: Ambient, theta: Real, p: Point) -> tuple[Real, Real, Real]:
    """The full pressure, Exner function and potential temperature, given θ′."""
    exner, base_exner = at(ambient.exner, p), at(ambient.base_exner, p)
    pressure = at(ambient.base_pressure, p) * pressure_ratio(exner * (ONE / base_exner))
    return pressure, base_exner + exner, at(ambient.base_theta, p) + theta


@pointwise
def flush_to_zero(condensate: Real) -> Real:
    """Zero in place of a trace or a negative amount."""
    return unmasked(ZERO if condensate < like(condensate, TRACE) else condensate)
