"""Surface fluxes that need no soil: ARPI3D's drag and heating, and prescribed ones.

The drag is neutral, after Miller and Durran (1991), with CD = (κ/ln(z1/z0))²:

    ρ u′w′ = −ρ CD (|V| u − |V̄| ū),   where the unbalanced form lacks the base wind's term.

A prescribed friction velocity gives ρ u′w′ = −ρ u*² u/|V|. Winds are relative to the ground.
"""

import math
from typing import NamedTuple

import numpy as np

from arpspy.config.options.declare import element
from arpspy.config.options.fluxes import Drag, HeatingForm
from arpspy.config.settings import Settings
from arpspy.constants import CP
from arpspy.errors import InputError
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    ZERO,
    Coefficient,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    at,
    cell_mean,
    column,
    point,
)
from arpspy.physics.surface.flux_tendency import add_surface_flux
from arpspy.physics.turbulence.boundary_layer import VON_KARMAN
from arpspy.physics.turbulence.diffusion import CENTRED
from arpspy.state.context import Context
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

CALM_SPEED = 0.1  # m/s: in lighter winds a prescribed stress fades away

Wind = tuple[Coefficient, Coefficient]


class DragCoefficients(NamedTuple):
    coefficient: Field  # plane: CD
    balance: Real  # 1 to take away the stress on the base wind, else 0
    stress: Real  # u*²
    calm: Field  # plane


class PrescribedFluxes(Process):
    budget_term = "surface"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.surface.prescribed

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, options = context.grid, context.settings.surface
        self._options = options
        self._region = grid.tile.region
        self._drag = _make_drag(context)
        self._strip_fraction, self._source = _strip_fraction(context), grid.plane()

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context, options, stored = self.context, self._options, self.context.stored
        if options.drag != Drag.NONE or options.friction_velocity:
            stress = stored.momentum_flux_x, stored.momentum_flux_y
            _surface_stress(
                stress, (levels.lagged.u, levels.lagged.v), (context.base.u, context.base.v),
                context.ground_wind, stored.dry_density, self._drag, self._region,
            )  # fmt: skip
            context.halo.fill_plane(*stress)

        time_factor, phase = 1.0, 2 * math.pi * levels.time / (options.heating_period or 1.0)
        if options.flux_period:
            elapsed = levels.time - options.flux_peak_time
            time_factor = math.cos(2 * math.pi * elapsed / options.flux_period)
        heating = max(options.peak_heating * math.sin(phase), options.least_heating) / CP
        if options.heating_form == HeatingForm.VOLUME:
            self._set(self._source, 0.0, heating)
            add_surface_flux(
                tendency.theta, self._source, stored.dry_density, context.grid.cells[None], CENTRED,
                self._region,
            )  # fmt: skip
            heating = 0.0
        self._set(stored.heat_flux, time_factor * options.prescribed_heat_flux, heating)
        self._set(stored.vapour_flux, time_factor * options.prescribed_vapour_flux, 0.0)

    def _set(self, flux: Field, kinematic: float, dynamic: float) -> None:
        context, real = self.context, self.context.grid.real
        density = context.stored.dry_density
        _set_scalar_flux(
            flux, self._strip_fraction, density, real(kinematic), real(dynamic), self._region
        )
        context.halo.fill_plane(flux)


def _make_drag(context: Context) -> DragCoefficients:
    grid, options = context.grid, context.settings.surface
    layer, coefficient = grid.thickness()[:, [grid.tile.z.first]], np.zeros(1)
    if options.drag != Drag.NONE:
        if options.drag_roughness >= layer.min() / 2:
            raise InputError(
                f"drag_roughness: {options.drag_roughness:g} m must lie between 0 and the lowest "
                f"level, at {layer.min() / 2:g} m"
            )
        coefficient = (VON_KARMAN / np.log(layer / 2 / options.drag_roughness)) ** 2
    stress = options.friction_velocity**2
    # Large enough that no step reverses the wind.
    calm = np.maximum(CALM_SPEED, stress * context.settings.span / layer)
    balance = grid.real(options.drag == Drag.BALANCED)
    return DragCoefficients(grid.plane(coefficient), balance, grid.real(stress), grid.plane(calm))


def _strip_fraction(context: Context) -> Field:
    """The fraction of each cell that lies in the strip, which in a y-z run is one in y."""
    grid, strip = context.grid, context.settings.surface.strip
    if not any(strip):
        return grid.plane(1.0)
    centres = grid.positions()[1 if grid.tile.rotated else 0]
    west, east = (np.clip((element(strip, n) - centres) / grid.dx, -0.5, 0.5) for n in (0, 1))
    return grid.plane(east - west)


@kernel
def _set_scalar_flux(
    flux: Field, fraction: Field, density: Field, kinematic: Real, dynamic: Real, region: Region
) -> None:
    """F = f (ρ `kinematic` + `dynamic`) at column centres, with f the `fraction` in the strip."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            flux[column(p)] = at(fraction, p) * (at(density, p) * kinematic + dynamic)


@kernel
def _surface_stress(
    stress: tuple[Field, Field], wind: Wind, base_wind: Wind, ground_wind: Wind, density: Field,
    friction: DragCoefficients, region: Region,
) -> None:  # fmt: skip
    """The surface momentum flux at column centres, after Miller and Durran (1991).

        ρ u′w′ = −ρ [(CD |V| + u*²/|V|) u − CD |V̄| ū],        and likewise for v

    The last term applies only to balanced drag. Under u*², |V| is at least `friction.calm`.
    """
    flux_x, flux_y = stress
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            u, v, speed = _ground_relative_wind(wind, ground_wind, p)
            base_u, base_v, base_speed = _ground_relative_wind(base_wind, ground_wind, p)
            drag = at(friction.coefficient, p)
            drag_factor = drag * speed + friction.stress / max(speed, at(friction.calm, p))
            base_factor = drag * base_speed * friction.balance
            flux_x[column(p)] = ZERO - at(density, p) * (drag_factor * u - base_factor * base_u)
            flux_y[column(p)] = ZERO - at(density, p) * (drag_factor * v - base_factor * base_v)


@pointwise
def _ground_relative_wind(wind: Wind, ground_wind: Wind, p: Point) -> tuple[Real, Real, Real]:
    u = cell_mean(wind[0], p, X) - at(ground_wind[0], p)
    v = cell_mean(wind[1], p, Y) - at(ground_wind[1], p)
    return u, v, np.sqrt(u * u + v * v)
