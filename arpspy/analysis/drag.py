"""Surface pressure drag on the terrain, in the run and in linear theory."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from arpspy.analysis.interpolation import Array, midpoints
from arpspy.analysis.linear_problem import coriolis_parameter, mirror_at_walls, plain_at_sides
from arpspy.analysis.run_settings import is_boussinesq, settings_of, sides_of
from arpspy.analysis.snapshot import Snapshot
from arpspy.config.options.boundaries import Side
from arpspy.config.options.domain import TerrainKind
from arpspy.errors import InputError
from arpspy.theory.linear import linear_wave
from arpspy.theory.upstream import HeightFunction, Upstream
from arpspy.thermodynamics import moist_air

MAX_COLUMNS = 10_000  # beyond which the linear solution would take over a minute


class LinearDrag(NamedTuple):
    drag: Array  # in x and y
    momentum_flux: Array  # (height, component)


def surface_drag(state: Snapshot) -> Array:
    """∫ p′ ∇h dx dy in x and y, in N; in N/m for a 2-D run. It is positive downwind."""
    pressure, forces = _at_ground(state, state["pprt"]), []
    for axis, name, other in ((1, "x", "y"), (0, "y", "x")):
        periodic = Side.PERIODIC in sides_of(state.history, name)
        widths = [(1, 1) if n == axis else (0, 0) for n in range(2)]
        faces = midpoints(np.pad(state["terrain"], widths, "wrap" if periodic else "edge"), axis)
        breadth = _spacing(state, other) / state.map_factor if state[other].size > 1 else 1.0
        forces.append((breadth * pressure * np.diff(faces, axis=axis)).sum())
    return np.array(forces)


def linear_drag(state: Snapshot, heights: Array) -> LinearDrag:
    """Of the steady linear wave over the record's terrain, in its base state.

    Raises an InputError that says why, where there is no such wave.
    """
    terrain, settings, top = state["terrain"], settings_of(state.history), float(state["zp"].max())
    if terrain.size > MAX_COLUMNS:
        raise InputError(f"the grid has over {MAX_COLUMNS:,} columns; `arpspy linear` solves it")
    if settings and not settings.equations.buoyancy:
        raise InputError("the run has no buoyancy")
    analytic = settings and settings.terrain.kind != TerrainKind.FILE
    plain = float(state["z_stag"][0]) if analytic else plain_at_sides(terrain)
    ground = min(plain, float(terrain.min()))
    vapour = state.get("qvbar", 0.0)
    exner = _profile(state, moist_air.exner_from_pressure(state["pbar"]))(np.array([ground]))
    air = Upstream(
        _profile(state, state["ptbar"] * moist_air.virtual_factor(vapour)),
        _profile(state, state.centred("ubar")),
        _profile(state, state.centred("vbar")),
        ground=ground,
        surface_pressure=moist_air.pressure_from_exner(exner).item(),
        coriolis=coriolis_parameter(settings) if settings else 0.0,
        boussinesq=is_boussinesq(state.history),
        hydrostatic=bool(settings and settings.equations.hydrostatic),
    )
    spacings = [_spacing(state, axis) for axis in "xy"]
    sides = [sides_of(state.history, axis) for axis in "xy"]
    mountain = mirror_at_walls(terrain - plain, air, top, spacings, sides)
    wave = linear_wave(mountain.relief, air, heights.clip(ground), *mountain.lines, top=top)
    return LinearDrag(mountain.own_part(wave.drag), mountain.own_part(wave.momentum_flux))


def _at_ground(state: Snapshot, field: Array) -> Array:
    """By a parabola through the three lowest levels.

    A straight line would overstate a wave of vertical wavenumber m by 3 (m Δz)²/8.
    """
    heights = (state["height"] - state["terrain"])[:3]
    weights = [
        math.prod(other / (other - own) for m, other in enumerate(heights) if m != n)
        for n, own in enumerate(heights)
    ]
    return np.sum([weight * level for weight, level in zip(weights, field, strict=False)], axis=0)


def _spacing(state: Snapshot, axis: str) -> float:
    return float(np.diff(state[f"{axis}_stag"]).mean())


def _profile(state: Snapshot, field: Array) -> HeightFunction:
    """Over the lowest terrain, and extrapolated linearly beyond its ends."""
    line = make_interp_spline(
        state.lowest_terrain_column(state["height"]), state.lowest_terrain_column(field), k=1
    )
    return lambda heights: np.asarray(line(heights))
