"""The turbulence driver: subgrid mixing of momentum, heat, water and TKE by an eddy viscosity."""

import numpy as np

from arpspy.config.settings import Settings
from arpspy.grid.axis import Edge
from arpspy.jit import recordable
from arpspy.numerics.stencil import Coefficient, Field, Vector, X, Y, Z
from arpspy.physics.turbulence.boundary_layer import make_convective_layer
from arpspy.physics.turbulence.buoyancy_production import add_buoyancy_production
from arpspy.physics.turbulence.diffusion import (
    CENTRED,
    Diffusivity,
    DynamicDiffusivity,
    add_divergence,
    diffuse_on_flat_ground,
    find_flux,
    multiply,
)
from arpspy.physics.turbulence.length_scales import Viscosity, make_scales
from arpspy.physics.turbulence.options import Closure, TurbulenceOptions, turbulent
from arpspy.physics.turbulence.smagorinsky import smagorinsky_viscosity
from arpspy.physics.turbulence.stability import find_stability, thermodynamic_fields
from arpspy.physics.turbulence.strain import Strain, find_strain
from arpspy.physics.turbulence.stress import strain_to_stress
from arpspy.physics.turbulence.tke import close_tke, make_tke_constants, start_tke
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, Scalar, Volume, Water
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

TKE_DIFFUSIVITY = 2.0  # as a multiple of Km


class TurbulentMixing(Process):
    """Mixes the lagged time level, base state included."""

    budget_term = "mixing"
    options = TurbulenceOptions
    fields = (
        Scalar("tke", "m2 s-2", "subgrid turbulent kinetic energy", clipped=True, relaxed=False,
               standard_name="specific_turbulent_kinetic_energy_of_air",
               exists=lambda s: s.of(TurbulenceOptions).closure == Closure.TKE,
               written=lambda s: s.output.tke),
        Volume("horizontal_viscosity", "m2 s-1", "horizontal eddy viscosity", history_name="kmh",
               has_halo=False,
               written=lambda s: s.output.viscosity),
        Volume("vertical_viscosity", "m2 s-1", "vertical eddy viscosity", history_name="kmv",
               has_halo=False,
               standard_name="atmosphere_momentum_diffusivity",
               written=lambda s: s.output.viscosity),
    )  # fmt: skip

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return turbulent(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, stored, options = context.grid, context.stored, context.settings.of(TurbulenceOptions)
        self._grid, self._options = grid, options
        self._region, self._flux_region = grid.tile.region, grid.tile.flux_region
        self._cells = grid.cells[None]
        context.sparse.declare_stencil(1, 1 if grid.flat else 2)
        # The stagger is passed separately, so that scalars and winds share compiled kernels.
        self._wind_cells = Vector(*(grid.cells[d]._replace(stagger=None) for d in (X, Y, Z)))
        self._scales = make_scales(context.settings, grid)
        self._horizontal_factor = grid.real(not options.vertical_only)
        self._density = stored.dry_density
        self._viscosity = Viscosity(stored.horizontal_viscosity, stored.vertical_viscosity)
        # Where the two are equal, one is read for both, which spares memory traffic and a halo.
        self._distinct = self._viscosity[1:] if options.isotropic else self._viscosity

        # The strain becomes the stress; after its divergence, its arrays serve the scalars.
        kinds, symmetric = len(self._distinct), options.isotropic and not options.vertical_only
        work = context.scratch(7 + kinds + 2 * (not symmetric))
        self._strain, self._stability = Strain(*work[:6]), work[7]
        self._horizontal_flux_of_w = (None, None) if symmetric else (work[-2], work[-1])
        self._dynamic, self._of_scalars = work[7 : 7 + kinds], work[3 : 3 + kinds]  # ρ Km, ρ KH
        self._flux, self._plane = Vector(*work[:3]), grid.plane()

        inverse_prandtl = self._uniform(1 / options.prandtl_number)
        if options.closure == Closure.TKE:
            inverse_prandtl = grid.zeros() if options.implicit else work[6]
            self._layer = make_convective_layer(context)
            self._tke_constants = make_tke_constants(options, grid)
        elif options.closure == Closure.CONSTANT:
            for viscosity in self._viscosity:
                viscosity[...] = options.constant_viscosity
        self._diffusivity = Diffusivity(self._distinct[-1], inverse_prandtl, self._density)
        self._tke_diffusivity = self._diffusivity._replace(factor=self._uniform(TKE_DIFFUSIVITY))
        self._wind_diffusivity = self._diffusivity._replace(factor=self._uniform(1.0))

    def vertical_diffusivity(self, spec: FieldSpec) -> Diffusivity | None:
        """The K of a field's own ∂/∂z (ρ K ∂φ/∂z). For w it is 2 Km, as it is for TKE."""
        if spec.name in ("w", "tke"):
            return self._tke_diffusivity
        if not spec.mixed:
            return None
        return self._wind_diffusivity if spec.stagger else self._diffusivity

    def initialize(self, state: State) -> None:
        """Take the viscosities, and the TKE unless it is given, from Smagorinsky's closure."""
        if self._options.closure != Closure.CONSTANT:
            self._find_strain(state)
            self._close_by_smagorinsky(state)
        if self._options.closure == Closure.TKE:
            start_tke(
                None if "tke" in self.context.from_files else state.tke,
                self._viscosity,
                self._scales,
            )
            self.context.halo.fill_scalars(state.tke, *self._distinct)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        state, closure = levels.lagged, self._options.closure
        self._find_strain(state)
        if closure == Closure.TKE:
            self._close_by_tke(tendency, state)
        elif closure != Closure.CONSTANT:
            self._close_by_smagorinsky(state)
        self._mix_momentum(tendency)
        self._mix_scalars(tendency, state)
        if closure == Closure.TKE:
            self._add_buoyancy_production(tendency, levels.current)
            self._diffuse(
                tendency,
                state,
                {"tke": None},
                self._dynamic_diffusivity(self._dynamic, TKE_DIFFUSIVITY),
            )

    def _find_strain(self, state: State) -> None:
        x, y, z = self._wind_cells
        find_strain(self._strain, state.wind, x, y, z, self._horizontal_factor, self._flux_region)

    def _find_stability(self, state: State) -> None:
        heat, moisture = thermodynamic_fields(state, self.context.base)
        liquid = state.hydrometeors(Water.LIQUID)
        find_stability(self._stability, heat, moisture, liquid, self._cells, self._region)

    def _close_by_smagorinsky(self, state: State) -> None:
        real, options = self._grid.real, self._options
        self._find_stability(state)
        smagorinsky_viscosity(
            self._viscosity, self._strain, self._stability, self._scales,
            real(1 / options.prandtl_number), real(options.constant_viscosity), self._region,
        )  # fmt: skip
        self.context.halo.fill_scalars(*self._distinct)

    def _close_by_tke(self, tendency: State, state: State) -> None:
        self._find_stability(state)
        close_tke(
            tendency.tke, self._viscosity, self._diffusivity.factor, state.tke, self._strain,
            self._stability, self._scales, self._tke_constants, self._layer, self._region,
        )  # fmt: skip
        self.context.halo.fill_scalars(*self._distinct, self._diffusivity.factor)

    def _mix_momentum(self, tendency: State) -> None:
        (xx, yy, zz, xy, xz, yz), (zx, zy) = self._strain, self._horizontal_flux_of_w
        density, cells, region = self._density, self._wind_cells, self._region
        for product, viscosity in zip(self._dynamic, self._distinct, strict=True):
            multiply(product, viscosity, density, self._grid.tile.wide_region)
        dynamic = Viscosity(self._dynamic[0], self._dynamic[-1])
        strain_to_stress(self._strain, zx, zy, dynamic, self._horizontal_factor, self._flux_region)
        of_w = Vector(xz, yz, zz) if zx is None else Vector(zx, zy, zz)
        has_land_surface = self._grid.tile.z.low is not Edge.PERIODIC  # the ground sets its own w
        w_region = region._replace(bottom=region.bottom + has_land_surface)
        add_divergence(tendency.u, Vector(xx, xy, xz), density, cells.x, X, None, region)
        add_divergence(tendency.v, Vector(xy, yy, yz), density, cells.y, Y, None, region)
        add_divergence(tendency.w, of_w, density, cells.z, Z, None, w_region)

    def _mix_scalars(self, tendency: State, state: State) -> None:
        scalars = [s.name for s in state.specs if s.mixed and not s.stagger and s.name != "tke"]
        bases = dict.fromkeys(scalars) | {"theta": self.context.base.theta}
        for product, dynamic in zip(self._of_scalars, self._dynamic, strict=True):
            multiply(product, dynamic, self._diffusivity.factor, self._grid.tile.wide_region)
        self._diffuse(tendency, state, bases, self._dynamic_diffusivity(self._of_scalars))

    def _add_buoyancy_production(self, tendency: State, state: State) -> None:
        heat, moisture = thermodynamic_fields(state, self.context.base)
        add_buoyancy_production(
            tendency.tke, self._plane, heat, moisture, state.condensate,
            self._dynamic_diffusivity(self._of_scalars), self._cells, self._region,
        )  # fmt: skip

    def _diffuse(
        self,
        tendency: State,
        state: State,
        bases: dict[str, Coefficient],
        diffusivity: DynamicDiffusivity,
    ) -> None:
        """Mix the scalars that `bases` names, each on top of its base state."""
        cells, flux, region = self._cells, self._flux, self._region
        sparse = self.context.sparse
        if not self._grid.flat:
            for name, base in bases.items():
                extent, faces = sparse.reach(name), sparse.faces(name)
                find_flux(flux, state[name], base, diffusivity, cells, faces, self._flux_region)
                add_divergence(tendency[name], flux, self._density, cells, CENTRED, extent, region)
            return
        groups = [[name for name in bases if name not in sparse]]
        groups += [[name for name in names if name in bases] for names in sparse.species.values()]
        for names in filter(None, groups):
            rates, scalars, own = (tuple(of[n] for n in names) for of in (tendency, state, bases))
            extent = sparse.reach(names[0])
            diffuse_on_flat_ground(rates, scalars, own, diffusivity, cells, extent, region)

    def _dynamic_diffusivity(
        self, products: list[Field], factor: float = 1.0
    ) -> DynamicDiffusivity:
        vertical_factor = self._grid.real(factor)
        return DynamicDiffusivity(
            products[0],
            products[-1],
            self._density,
            vertical_factor,
            vertical_factor * self._horizontal_factor,
        )

    def _uniform(self, value: float) -> Field:
        """A single row of the domain, which a kernel reads as if it were a whole field."""
        return np.full((1, *self._grid.tile.shape[1:]), value, self._grid.real)
