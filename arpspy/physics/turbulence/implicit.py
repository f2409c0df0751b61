"""Implicit vertical mixing, as a correction to tendencies that already hold the explicit kind.

With R the total tendency, τ the update's dt and 𝒟 the implicit part of the vertical mixing,

    (1 − τ 𝒟) R̃ = R

The part is one half (Crank-Nicolson). Where K τ/Δz² > ½ that would reverse the shortest wave
in every step, so there all but K τ/Δz² = ¼ is implicit. R must include advection: left out, it
would be stable at large K only up to half its usual Courant number.
"""

from typing import NamedTuple

from arpspy.config.options.boundaries import BottomBoundary
from arpspy.config.options.dynamics import Integrator
from arpspy.config.settings import Settings
from arpspy.grid.cells import Cells, spacing, thickness
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.stencil import (
    ADJACENT,
    HALF,
    ONE,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Z,
    at,
    before,
    column,
    face_mean,
    point,
)
from arpspy.physics.turbulence.diffusion import CENTRED, Diffusivity
from arpspy.physics.turbulence.mixing import TurbulentMixing
from arpspy.physics.turbulence.options import TurbulenceOptions
from arpspy.state.context import Context
from arpspy.state.pressure_response import Heating, PressureResponse
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class ControlVolumes(NamedTuple):
    """One kind of point. Its lower face lies amid four cells, `below` and then `corner` back."""

    cells: Cells
    stagger: Direction
    below: Direction
    corner: tuple[Direction, Direction]
    free: Field  # profile: 0 where the value is prescribed, as w is on the ground and the lid


class TridiagonalWork(NamedTuple):
    ratio: Field
    last_ratio: Field  # planes, which carry a level's values to the next
    last_flux: Field


class ImplicitMixing(Process):
    phase = Phase.DYNAMICS
    budget_term = "mixing"
    expands_air = True

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.of(TurbulenceOptions).solves_columns

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, z = context.grid, context.grid.tile.z
        self._grid, self._mixing = grid, context.find(TurbulentMixing)
        self._response = (
            None if context.settings.equations.boussinesq else PressureResponse(context)
        )
        self._sweep = TridiagonalWork(grid.zeros(), grid.plane(), grid.plane())
        self._change = grid.zeros()
        self._saved_changes: dict[str, Coefficient] = {"theta": grid.zeros()}  # for the pressure
        if context.settings.microphysics.moist:
            self._saved_changes["vapour"] = grid.zeros()
        # Mixing that is worked out anew in each stage is centred in time already.
        centred = context.settings.time.integrator == Integrator.FULL_RUNGE_KUTTA
        self._min_implicit = grid.real(0.0 if centred else 0.5)
        periodic = context.settings.boundaries.bottom == BottomBoundary.PERIODIC
        self._unit_response = grid.zeros() if periodic else None
        self._volumes = {}
        for stagger, cells in grid.cells.items():
            free, direction = grid.profile(1.0), stagger or CENTRED
            below, corner = CENTRED, (Z, direction)
            if stagger == Z:
                below, corner, free[[z.first, z.end]] = Z, (CENTRED, CENTRED), periodic
            cells = cells._replace(stagger=None)
            self._volumes[stagger] = ControlVolumes(cells, direction, below, corner, free)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        real, region = self._grid.real, self._grid.tile.region
        for spec, rate in tendency:
            if (diffusivity := self._mixing.vertical_diffusivity(spec)) is not None:
                dt = real(levels.dt if spec.stagger else levels.scalar_dt)
                change = self._saved_changes.get(spec.name, self._change)
                system = self._sweep, diffusivity, self._volumes[spec.stagger], dt
                has_lid = spec.stagger == Z and self._unit_response is None
                extent = region._replace(top=region.top + has_lid)
                _solve_implicit_correction(rate, change, *system, self._min_implicit, extent)
                if self._unit_response is not None:
                    _add_periodic_flux(
                        rate, change, self._unit_response, *system, self._min_implicit, extent
                    )
        if self._response:
            changes = self._saved_changes
            heating = Heating(changes["theta"], changes.get("vapour", ZERO), ZERO)
            self._response.add(tendency, heating, levels.current)


@kernel(reach=ADJACENT)
def _solve_implicit_correction(
    tendency: Field, change: Field, sweep: TridiagonalWork, diffusivity: Diffusivity,
    volumes: ControlVolumes, dt: Real, min_implicit: Real, region: Region,
) -> None:  # fmt: skip
    """Add `change` = R̃ − R, by the Thomas algorithm in each column (ARPS's `trbvimp = 1`).

    The unknowns are the fluxes G, so that the correction is conservative at any K:

    G = c δR̃ on the faces, with c = τ ρ K/δz,        R̃ = R + δG/(ρ Δz) in the cells.
    """
    ratio, last_ratio, last_flux = sweep
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            ratio[p] = change[p] = last_ratio[column(p)] = last_flux[column(p)] = ZERO
        for k in range(region.bottom + 1, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                down, here = before(p, Z), column(p)
                coupling = _coupling(diffusivity, volumes, dt, min_implicit, p)
                upper = _inverse_mass(diffusivity, volumes, p)
                lower = _inverse_mass(diffusivity, volumes, down)
                weight = coupling / (ONE + coupling * (upper + lower * (ONE - last_ratio[here])))
                jump = at(volumes.free, p) * at(tendency, p)
                jump -= at(volumes.free, down) * at(tendency, down)
                ratio[p] = last_ratio[here] = weight * upper
                change[p] = last_flux[here] = weight * (jump + lower * last_flux[here])
        for n in range(region.width):
            p = point(j, region.top, n)
            last_flux[column(p)] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                above = last_flux[column(p)]
                flux = last_flux[column(p)] = change[p] + ratio[p] * above
                change[p] = (above - flux) * _inverse_mass(diffusivity, volumes, p)
                tendency[p] += change[p]


@kernel(reach=ADJACENT)
def _add_periodic_flux(
    tendency: Field, change: Field, response: Field, sweep: TridiagonalWork,
    diffusivity: Diffusivity, volumes: ControlVolumes, dt: Real, min_implicit: Real, region: Region,
) -> None:  # fmt: skip
    """Add the flux G₀ through the face that a periodic top and bottom share (Sherman-Morrison).

    `tendency` holds the solution R̃ for G₀ = 0, and `sweep` the factors of its elimination. With S
    the response to a unit flux, and δ the difference across that face, G₀ = c δR̃/(1 − c δS).
    """
    ratio, _, last_flux = sweep
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            response[p] = last_flux[column(p)] = ONE
        for k in range(region.bottom + 1, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                weight = at(ratio, p) / _inverse_mass(diffusivity, volumes, p)
                lower = _inverse_mass(diffusivity, volumes, before(p, Z))
                response[p] = last_flux[column(p)] = weight * lower * last_flux[column(p)]
        for n in range(region.width):
            last_flux[column(point(j, region.top, n))] = ONE
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                above = last_flux[column(p)]
                flux = last_flux[column(p)] = response[p] + at(ratio, p) * above
                response[p] = (above - flux) * _inverse_mass(diffusivity, volumes, p)
        for n in range(region.width):
            p, highest = point(j, region.bottom, n), point(j, region.top - 1, n)
            coupling = _coupling(diffusivity, volumes, dt, min_implicit, p)
            weight = coupling / (ONE - coupling * (response[p] - response[highest]))
            last_flux[column(p)] = weight * (tendency[p] - tendency[highest])
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                added = last_flux[column(p)] * response[p]
                change[p] += added
                tendency[p] += added


@pointwise
def _inverse_mass(diffusivity: Diffusivity, volumes: ControlVolumes, p: Point) -> Real:
    """1/(ρ Δz)."""
    density = face_mean(diffusivity.density, p, volumes.stagger)
    return at(volumes.free, p) / (density * thickness(volumes.cells, p))


@pointwise
def _coupling(
    diffusivity: Diffusivity, volumes: ControlVolumes, dt: Real, min_implicit: Real, p: Point
) -> Real:
    """The implicit part of τ ρ K/δz on the lower face."""
    q, (a, b), distance = before(p, volumes.below), volumes.corner, spacing(volumes.cells, p)
    one = _rho_k(diffusivity, q) + _rho_k(diffusivity, before(before(q, a), b))
    other = _rho_k(diffusivity, before(q, a)) + _rho_k(diffusivity, before(q, b))
    full = dt * HALF * HALF * (one + other) / distance
    explicit = HALF * HALF * face_mean(diffusivity.density, q, b) * distance
    return max(min_implicit * full, full - explicit)


@pointwise
def _rho_k(diffusivity: Diffusivity, p: Point) -> Real:
    return at(diffusivity.density, p) * at(diffusivity.factor, p) * at(diffusivity.vertical, p)
