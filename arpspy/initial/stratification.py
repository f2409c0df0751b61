"""A hydrostatic initial perturbation, whose stratification differs from the base state's."""

import numpy as np

from arpspy.initial.base_profiles import (
    balanced_exner,
    hydrostatic_exner_drop,
    layered_theta,
    make_base_profiles,
    require_positive_pressure,
)
from arpspy.initial.base_state import physical_heights
from arpspy.state.context import Context
from arpspy.state.state import State


def add_stratification(context: Context, state: State) -> None:
    """Add the θ′ and π′ of the initial layers, which share the base state's θ and p at sea level.

    Each column is in the model's own hydrostatic balance, from the true pressure of its lowest
    cell. Columns on different ground then differ by truncation error alone.
    """
    settings, grid = context.settings, context.grid
    base, height = make_base_profiles(settings, None), physical_heights(grid)
    theta_at = layered_theta(settings.initial.layers, base.theta(np.zeros(1)).item())
    theta, base_theta, lowest = theta_at(height), base.theta(height), height[:, :1]
    exner = balanced_exner(settings, theta_at)(lowest) - hydrostatic_exner_drop(
        height, theta, axis=1
    )
    require_positive_pressure(settings, height, exner)
    base_exner = base.exner(lowest) - hydrostatic_exner_drop(height, base_theta, axis=1)
    state.theta[...] += grid.with_halo_levels(theta - base_theta)
    state.exner[...] += grid.with_halo_levels(exner - base_exner)
