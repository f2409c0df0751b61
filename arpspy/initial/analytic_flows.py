"""Periodic, incompressible flows whose decay is known, each with the pressure that it needs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import cos, sin

from arpspy.config.options.setups import Flow
from arpspy.constants import CP
from arpspy.numerics.stencil import Direction, Field, X, Y, Z
from arpspy.state.context import Context
from arpspy.state.state import State


class AnalyticFlow(NamedTuple):
    """Along the flow's own three axes, for a speed of one."""

    wind: tuple[Field, Field, Field]
    pressure: Field  # p′/ρ


def add_flow(context: Context, state: State) -> None:
    """Add the flow of `initial_flow` to the wind and to π′, on a 3-D grid over flat ground."""
    grid, domain, options = context.grid, context.settings.domain, context.settings.initial
    lengths = {"x": domain.length_x, "y": domain.length_y, "z": domain.depth}
    axes, speed = options.flow_axes, options.flow_speed
    wavenumbers = [
        2 * np.pi * waves / lengths[axis]
        for axis, waves in zip(axes, options.flow_waves, strict=True)
    ]

    def motion(stagger: Direction | None) -> AnalyticFlow:
        points = (*grid.positions(stagger), grid.height(stagger) - domain.reference_height)
        along = (points["xyz".index(axis)] for axis in axes)
        phases = (k * position for k, position in zip(wavenumbers, along, strict=True))
        return FLOWS[options.flow](*phases, *wavenumbers)

    for axis, stagger, component in zip("xyz", (X, Y, Z), state.wind, strict=True):
        component[...] += speed * motion(stagger).wind[axes.index(axis)]
    density_theta = grid.broadcast(context.base.density_theta)
    state.exner[...] += speed**2 * motion(None).pressure / (CP * density_theta)


def _beltrami(x: Field, y: Field, z: Field, a: float, b: float, c: float) -> AnalyticFlow:
    """Shapiro (1993). Vorticity lies along the wind, so Bernoulli's law holds everywhere."""
    level, total = a**2 + b**2, np.sqrt(a**2 + b**2 + c**2)
    u = -(total * b * cos(x) * sin(y) * sin(z) + c * a * sin(x) * cos(y) * cos(z)) / level
    v = (total * a * sin(x) * cos(y) * sin(z) - c * b * cos(x) * sin(y) * cos(z)) / level
    w = cos(x) * cos(y) * sin(z)
    return AnalyticFlow((u, v, w), -0.5 * (u**2 + v**2 + w**2))


def _taylor_green(x: Field, y: Field, z: Field, a: float, b: float, c: float) -> AnalyticFlow:
    """Taylor and Green (1937). The pressure solves ∇²p/ρ = −∇·(v·∇v)."""
    u, v = sin(x) * cos(y) * cos(z), -a / b * cos(x) * sin(y) * cos(z)
    first, second = (
        cos(2 * phase) * (1 / k**2 + cos(2 * z) / (k**2 + c**2)) for phase, k in ((x, a), (y, b))
    )
    return AnalyticFlow((u, v, np.zeros_like(u)), a**2 / 8 * (first + second))


FLOWS: dict[Flow, Callable[..., AnalyticFlow]] = {
    Flow.BELTRAMI: _beltrami,
    Flow.TAYLOR_GREEN: _taylor_green,
}
