"""The fields at the start of a run."""

from arpspy.grid.context import Context
from arpspy.grid.state import State
from arpspy.initial.perturbation import theta_perturbation


def set_initial_state(context: Context, state: State) -> None:
    """The base state, disturbed. Halos and the wind through walls are left to be set."""
    grid, tile = context.grid, context.grid.tile
    for spec, field in state:
        field[...] = grid.broadcast(context.base.of(spec.name))
    predicted = tile.y.predicted(), tile.z.predicted(), tile.x.predicted()
    state.theta[predicted] = theta_perturbation(context)[predicted]
    state.w[...] += context.settings.departure.w
