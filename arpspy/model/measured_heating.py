"""The response of pressure to heating that comes after the diabatic phase.

    ∂π′/∂t = (R/cv) (π/θm) dθm/dt

Leave any heating out of this, and dry mass drifts. So θ and vapour are compared before and after a
process that may heat and does not see to the pressure itself.
"""

from arpspy.constants import EPSILON
from arpspy.dynamics.timestepping.stage import clear, copy
from arpspy.jit import kernel, recordable
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import OWN_ROW, ZERO, Coefficient, Field, Real, Region, at, point
from arpspy.state.context import Context
from arpspy.state.fields import Volume
from arpspy.state.pressure_response import Heating, PressureResponse
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

EXPANSION = Volume(
    "adjustment_expansion", "s-1", "(1/θm) dθm/dt of the last step's other adjustments",
    has_halo=False,
    persistent=True, history_name="",
)  # fmt: skip


class MeasuredHeating:
    def __init__(self, context: Context) -> None:
        self._context, self._response = context, PressureResponse(context)
        names = [name for name in ("theta", "vapour") if name in context.fields]
        self._changes = {name: context.grid.zeros() for name in names}

    @recordable
    def remember(self, state: State, levels: TimeLevels) -> None:
        """`state` is the tendency or the new time level, before the process."""
        for name, earlier in self._changes.items():
            copy(earlier, state[name], self._context.grid.tile.region)

    @recordable
    def respond_to_tendency(self, tendency: State, levels: TimeLevels) -> None:
        self._response.add(tendency, Heating(*self._differences(tendency), ZERO), levels.current)

    @recordable
    def store_adjustment(self, new: State, levels: TimeLevels) -> None:
        """The pressure gets it in the next step, as it gets the latent heat of microphysics."""
        context, vapour = self._context, new.vapour if "vapour" in new else ZERO
        _add_expansion(
            context.stored[EXPANSION.name], *self._differences(new), new.theta, vapour,
            context.base.theta, context.grid.real(1 / levels.scalar_dt), context.grid.tile.region,
        )  # fmt: skip

    @recordable
    def respond_to_adjustments(self, tendency: State, levels: TimeLevels) -> None:
        heating = Heating(ZERO, ZERO, self._context.stored[EXPANSION.name])
        self._response.add(tendency, heating, levels.current)

    @recordable
    def forget_adjustments(self, new: State, levels: TimeLevels) -> None:
        clear(self._context.stored[EXPANSION.name], self._context.grid.tile.region)

    def _differences(self, state: State) -> tuple[Field, Coefficient]:
        for name, change in self._changes.items():
            _subtract_from(change, state[name], self._context.grid.tile.region)
        return self._changes["theta"], self._changes.get("vapour", ZERO)


@kernel(reach=OWN_ROW)
def _subtract_from(earlier: Field, later: Field, region: Region) -> None:
    """Replace the earlier values by their change, Δq = later − earlier."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                earlier[p] = at(later, p) - earlier[p]


@kernel(reach=OWN_ROW)
def _add_expansion(
    expansion: Field, theta_change: Field, vapour_change: Coefficient, theta: Field,
    vapour: Coefficient, base_theta: Coefficient, inverse_dt: Real, region: Region,
) -> None:  # fmt: skip
    """Add Δθm/(θm Δt) = [Δθ/θ + Δqv/(ε + qv)]/Δt, at cell centres."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                heating = at(theta_change, p) / (at(base_theta, p) + at(theta, p))
                moistening = at(vapour_change, p) / (like(heating, EPSILON) + at(vapour, p))
                expansion[p] += (heating + moistening) * inverse_dt
