"""The slow terms of the pressure equation, which a Boussinesq run lacks.

    ∂π′/∂t = (R/cv) [ (π/θm) dθm/dt − π′ ∇·v ]

A reduced speed of sound scales both, as it scales the divergence term of the small step.
"""

from arpspy.config.settings import Settings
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
from arpspy.state.context import Context
from arpspy.state.fields import Volume
from arpspy.state.pressure_response import Heating, PressureResponse, pressure_coefficient
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class DiabaticPressureTendency(Process):
    """The diabatic term of the π′ equation. It must follow all that change θ or vapour."""

    phase = Phase.DIABATIC
    budget_term = None

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return not settings.equations.boussinesq

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._response = PressureResponse(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        heating = Heating(tendency.theta, ZERO, ZERO)
        if "vapour" in tendency:
            heating = Heating(tendency.theta, tendency.vapour, self.context.stored.expansion)
        self._response.add(tendency, heating, levels.current)


class TwoStepExpansion(Process):
    """Averages the microphysical heating of the two forward steps in one leapfrog step of π′.

    With twice that of the last step alone, cloud would evaporate under the pressure of the even
    levels and take that pressure from the odd ones, and leapfrog's computational mode would grow.
    """

    phase = Phase.ADJUSTMENT
    budget_term = None
    fields = (
        Volume(
            "earlier_expansion",
            "s-1",
            "the expansion of the last forward step alone",
            has_halo=False,
            persistent=True,
            history_name="",
        ),
    )

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return (
            settings.microphysics.moist
            and not settings.microphysics.instant_rainout
            and settings.scalars_step_forward
        )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._stored, self._region = context.stored, context.grid.tile.region

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        _average(self._stored.expansion, self._stored.earlier_expansion, self._region)


class NonlinearDivergence(Process):
    """The part of the divergence term that is not linear in the perturbations."""

    phase = Phase.DYNAMICS
    budget_term = None

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return not settings.equations.boussinesq

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._grid = context.grid
        self._coefficient = pressure_coefficient(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        state, cells, region = levels.current, self._grid.cells[None], self._grid.tile.region
        _nonlinear_divergence_tendency(
            tendency.exner, state.exner, state.wind, self._coefficient, cells, region
        )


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
