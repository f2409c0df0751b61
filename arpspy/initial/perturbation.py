"""Initial perturbations of potential temperature: warm bubbles, cold pools, waves and noise."""

import numpy as np

from arpspy.config.options.setups import Pulse
from arpspy.config.options.start import Bubble, Perturbation
from arpspy.constants import REFERENCE_PRESSURE
from arpspy.grid.terrain import squared_distance
from arpspy.initial.noise import noise
from arpspy.initial.saturated_air import theta_for_density, vapour_of
from arpspy.numerics.stencil import Field
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.thermodynamics.moist_air import virtual_factor


def theta_perturbation(context: Context) -> Field:
    """θ′ at every cell of the tile, in double precision."""
    settings, grid = context.settings, context.grid
    kind = settings.start.perturbation
    total = np.zeros(grid.tile.shape)
    for bubble in settings.start.bubbles:
        total += bubble.amplitude * _shape(context, bubble)
    if kind == Perturbation.TEMPERATURE_BUBBLE:
        total /= grid.broadcast(context.base.exner)
    return total


def set_buoyancy(context: Context, state: State, excess: Field) -> None:
    """Make θρ/θ̄ρ − 1 equal to `excess`, at the base state's pressure and total water."""
    settings, base, inside = context.settings, context.base, excess != 0
    theta, exner, vapour, cloud = (
        np.broadcast_to(context.grid.broadcast(values), excess.shape)[inside].astype(float)
        for values in (base.theta, base.exner, base.vapour, base.cloud)
    )
    target = theta * virtual_factor(vapour, cloud) * (1 + excess[inside].astype(float))
    water = vapour + cloud
    perturbed = theta_for_density(settings, exner, target, water)
    state.theta[inside] = perturbed - theta
    if "vapour" in state:
        vapour = vapour_of(settings, exner, perturbed, water)
        state.vapour[inside], state.cloud_liquid[inside] = vapour, water - vapour


def _shape(context: Context, bubble: Bubble) -> Field:
    """One disturbance, with an amplitude of one."""
    domain, grid = context.settings.domain, context.grid
    kind = context.settings.start.perturbation
    if kind in (Perturbation.RANDOM, Perturbation.SYMMETRIC_RANDOM):
        return noise(domain, grid.tile, symmetric=kind == Perturbation.SYMMETRIC_RANDOM)

    x, y = grid.positions()
    x, y, z = x - bubble.centre_x, y - bubble.centre_y, grid.height()
    if kind == Perturbation.GRAVITY_WAVE:
        return np.sin(np.pi * z / domain.depth) * _pulse(context, (x / bubble.radius_x) ** 2)

    horizontal = squared_distance(domain.geometry, x, y, bubble.radius_x, bubble.radius_y)
    vertical = ((z - bubble.centre_z) / bubble.radius_z) ** 2
    if kind == Perturbation.CYLINDER:
        return np.where((horizontal < 1) & (vertical < 1), 1.0, 0.0)
    distance = np.sqrt(horizontal + vertical)
    inside, shape = distance < 1, np.zeros_like(distance)
    shape[inside] = np.cos(np.pi / 2 * distance[inside]) ** 2
    return shape


def _pulse(context: Context, distance: Field) -> Field:
    """θ′ of Skamarock and Klemp (1994), or of Baldauf and Brdar (2013), at a squared distance."""
    if context.settings.initial.pulse == Pulse.SKAMAROCK_KLEMP:
        return 1 / (1 + distance)
    pressure, exner = map(context.grid.broadcast, (context.base.pressure, context.base.exner))
    return np.exp(-distance) * np.sqrt(REFERENCE_PRESSURE / pressure) / exner
