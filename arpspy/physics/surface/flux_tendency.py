"""Tendencies of momentum, heat, vapour and TKE due to the surface fluxes, for any surface scheme.

Fluxes are positive upward, at cell centres, and per unit of level area. Each is divided by the dry
mass that the cell holds now, so that what leaves the ground is found in the air.
"""

from arpspy.config.settings import Settings
from arpspy.constants import GRAVITY
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel
from arpspy.numerics.stencil import (
    HALF,
    Coefficient,
    Direction,
    Field,
    Region,
    X,
    Y,
    at,
    face_mean,
    point,
)
from arpspy.physics.surface.flux_distribution import FluxDistribution
from arpspy.physics.surface.flux_smoothing import FluxSmoothing
from arpspy.physics.turbulence.boundary_layer import PBL_DEPTH
from arpspy.physics.turbulence.buoyancy_production import VAPOUR_BUOYANCY
from arpspy.physics.turbulence.diffusion import CENTRED
from arpspy.physics.turbulence.options import BoundaryLayerOptions, Spreading
from arpspy.state.context import Context
from arpspy.state.fields import Surface
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

FLUXES = {  # by the field that each changes
    "u": "momentum_flux_x", "v": "momentum_flux_y", "theta": "heat_flux", "vapour": "vapour_flux",
}  # fmt: skip


class SurfaceFluxTendency(Process):
    budget_term = "surface"
    # Upward, at cell centres and in the model's orientation, with their halos filled.
    fields = (
        Surface("momentum_flux_x", "N m-2", "surface flux ρ u′w′", history_name=""),
        Surface("momentum_flux_y", "N m-2", "surface flux ρ v′w′", history_name=""),
        Surface("heat_flux", "K kg m-2 s-1", "surface flux ρ w′θ′", history_name=""),
        Surface("vapour_flux", "kg m-2 s-1", "surface flux ρ w′qv′", history_name=""),
        PBL_DEPTH,
    )

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.surface.active

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, options = context.grid, context.settings.of(BoundaryLayerOptions)
        self._region = grid.tile.region._replace(top=grid.tile.region.bottom + 1)
        self._volumes = {
            name: (grid.cells[stagger]._replace(stagger=None), stagger or CENTRED)
            for name, stagger in zip(FLUXES, (X, Y, None, None), strict=True)
        }
        self._smoothing = FluxSmoothing(context, FLUXES) if options.smooth_fluxes else None
        self._distribution = (
            FluxDistribution(context) if options.spreading != Spreading.NONE else None
        )

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        stored = self.context.stored
        fluxes = {name: stored[plane] for name, plane in FLUXES.items()}
        if self._smoothing:
            fluxes = self._smoothing.smoothed(fluxes)
        for name, (cells, stagger) in self._volumes.items():
            if name in tendency:
                add_surface_flux(
                    tendency[name], fluxes[name], stored.dry_density, cells, stagger, self._region
                )
        if self._distribution:
            self._distribution.distribute(tendency, fluxes, levels.lagged)
        if "tke" in tendency:
            _add_surface_tke_production(
                tendency.tke, fluxes["theta"], fluxes["vapour"], self.context.base.theta,
                stored.dry_density, self._region,
            )  # fmt: skip


@kernel
def add_surface_flux(
    tendency: Field, flux: Field, density: Field, cells: Cells, stagger: Direction, region: Region
) -> None:
    """∂φ/∂t = F/(ρ Δz) in the lowest cell, with F and ρ averaged to a wind's own point."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            mass = face_mean(density, p, stagger) * thickness(cells, p)
            tendency[p] += face_mean(flux, p, stagger) / mass


@kernel
def _add_surface_tke_production(
    tendency: Field, heat: Field, vapour: Field, base_theta: Coefficient, density: Field,
    region: Region,
) -> None:  # fmt: skip
    """The lower face's half of the TKE buoyancy production, at the lowest cell's centre, as in
    ARPS.

        ∂e/∂t = ½ g (w′θ′/θ̄ + 0.61 w′qv′)
    """
    real = tendency.dtype.type
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            buoyancy_flux = at(heat, p) / at(base_theta, p) + real(VAPOUR_BUOYANCY) * at(vapour, p)
            tendency[p] += HALF * real(GRAVITY) * buoyancy_flux / at(density, p)
