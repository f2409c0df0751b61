"""What every microphysics scheme declares alike."""

from arpspy.jit import recordable, schedule_method
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class MicrophysicsScheme(Process):
    """An adjustment of θ and water at constant pressure, which clips negative water to zero.

    It leaves its (1/θm) dθm/dt in `diabatic_expansion`. Runge-Kutta's early stages get the
    saturation adjustment alone. Without it, rising cloud would cool as dry air does until the step
    ends, and storms would grow late in proportion to the step.
    """

    phase = Phase.ADJUSTMENT
    category = budget_term = "microphysics"
    expands_air = True

    @recordable
    def adjust_estimate(self, new: State, levels: TimeLevels) -> None:
        """`adjust` tells the two apart by `levels.final`."""
        schedule_method(self.adjust, new, levels)
