"""The fields at the start of a run."""

import numpy as np

from arpspy.config.options.setups import Flow, InitialStratification
from arpspy.config.start_files import StartFiles
from arpspy.initial.analytic_flows import add_flow
from arpspy.initial.from_files import set_from_history
from arpspy.initial.perturbation import set_buoyancy, theta_perturbation
from arpspy.initial.stratification import add_stratification
from arpspy.state.context import Context
from arpspy.state.state import State


def set_initial_state(context: Context, state: State, files: StartFiles | None = None) -> None:
    """From a history, or the base state plus perturbations. The caller fills halos and walls.

    It changes nothing but `state`, so a run that is under way may ask for its start again.
    """
    grid, tile = context.grid, context.grid.tile
    for spec, field in state:
        field[...] = grid.broadcast(context.base.of(spec))
    prognostic = tile.y.prognostic(), tile.z.prognostic(), tile.x.prognostic()
    for spec, field in state:
        if spec.initial:
            field[prognostic] = np.broadcast_to(spec.initial(context), tile.shape)[prognostic]
    if files:
        set_from_history(context, state, files)
        return
    state.theta[prognostic] = theta_perturbation(context)[prognostic]
    if reference := context.settings.moisture.bubble_theta:
        set_buoyancy(context, state, state.theta / reference)
    initial = context.settings.initial
    state.w[...] += initial.w
    if initial.air == InitialStratification.LAYERED:
        add_stratification(context, state)
    if initial.flow != Flow.NONE:
        add_flow(context, state)
