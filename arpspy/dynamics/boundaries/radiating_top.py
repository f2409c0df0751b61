"""The upper radiation condition of Klemp and Durran (1983), for hydrostatic gravity waves.

    π̂′ = N ŵ/(cp θ̄ K)        for each horizontal wavenumber K > 0, and ŵ = 0 for K = 0

The column solver first takes w = 0 on top. Its system is linear, so a w at the lid adds a known
multiple r of itself to the top cell's π′, and the condition is solved for ŵ with that in it.

The condition is exact for Boussinesq air, with π′ and w at one height. In compressible air π′ is
out of phase by Γ/m, with Eckart's Γ = ½ (N²/g − g/c²). So the π′ of the top cell is extended up
hydrostatically through Δz/2 + Γ/m², for the m = N/U of a wave that stands in the base wind.
"""

import numpy as np

from arpspy.config.options.boundaries import TopBoundary, Transform
from arpspy.config.settings import Settings
from arpspy.constants import CP, GRAVITY
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.acoustic.vertical_solver import VerticalSystem
from arpspy.grid.axis import Edge
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Region, at, point
from arpspy.state.context import Context


class RadiatingTop(SmallStepTerm):
    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.boundaries.top == TopBoundary.RADIATING

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, base, tile = context.grid, context.base, context.grid.tile
        self._region, self._flux = tile.region, grid.plane()
        self._columns = tile.y.prognostic(), tile.x.prognostic()
        theta = self._top(base.theta)
        thickness = self._top(grid.thickness()).mean()
        theta_gradient = self._top(base.theta_step, above=1).mean() / thickness
        density_theta = self._top(base.density_theta).mean()
        stability = GRAVITY * theta_gradient / theta.mean()
        eckart = 0.5 * (stability / GRAVITY - GRAVITY / self._top(base.sound_speed).mean() ** 2)
        eckart *= not context.settings.equations.boussinesq
        wind_squared = np.mean(self._top(base.u) ** 2 + self._top(base.v) ** 2)
        distance = np.clip(thickness / 2 + eckart * wind_squared / stability, 0, thickness)
        self._exner_per_kelvin = GRAVITY * distance / (CP * density_theta * theta.mean())

        fourier = context.settings.boundaries.top_transform == Transform.FOURIER
        waves = [fourier or axis.domain.low is Edge.PERIODIC for axis in (tile.y, tile.x)]
        self._fourier_axes = [n for n in (0, 1) if waves[n] and theta.shape[n] > 1]
        self._cosine_axes = [n for n in (0, 1) if not waves[n]]
        across, along = map(_wavenumbers, theta.shape, (grid.dy, grid.dx), waves)
        frequency = np.sqrt(stability)
        self._admittance = np.hypot(across[:, None], along) * CP * density_theta / frequency

    def start(self, small_step: SmallStep) -> None:
        system = small_step.system
        stiffness = self._top(system.stiffness)
        dt = system.wind_weight * system.step
        coupling = system.pressure_weight * dt * stiffness
        coupling *= self._top(system.gradient_factor) * self._top(system.pivot)
        outflow = self._top(system.faces.z, above=1) * (1 - coupling * self._top(system.faces.z))
        response = -dt * np.mean(stiffness * outflow)
        self._transfer = self._admittance / (1 - response * self._admittance)
        self._to_lid = self._exner_per_kelvin * self._top(small_step.time_levels.lagged.theta)

    def after_solve(self, small_step: SmallStep) -> None:
        state, tile = small_step.state, self.context.grid.tile
        w = self._filter(self._top(small_step.exner) + self._to_lid)
        rows, columns = self._columns
        state.w[rows, tile.z.end, columns] = self.context.gather_scatter.scatter(w)
        _top_flux_correction(state.w, small_step.exner, self._flux, small_step.system, self._region)

    def _top(self, values: Field, above: int = 0) -> Field:
        """The whole domain's values in the top cell, or on the lid above it."""
        grid = self.context.grid
        level = grid.broadcast(values)[:, grid.tile.z.end - 1 + above]
        plane = np.broadcast_to(level, self._flux.shape)
        return self.context.gather_scatter.gather(plane).astype(np.float64)

    def _filter(self, plane: Field) -> Field:
        from scipy import fft  # slow to load, and most runs do without it

        for axis in self._cosine_axes:
            plane = fft.dct(plane, axis=axis)
        if self._fourier_axes:
            spectrum = fft.fftn(plane, axes=self._fourier_axes)
            plane = fft.ifftn(self._transfer * spectrum, axes=self._fourier_axes).real
        else:
            plane = self._transfer * plane
        for axis in self._cosine_axes:
            plane = fft.idct(plane, axis=axis)
        return plane


def _wavenumbers(count: int, spacing: float, periodic: bool) -> Field:
    """The modified wavenumbers of second-order differences."""
    return 2 / spacing * np.sin(np.pi * np.arange(count) / (count if periodic else 2 * count))


@kernel
def _top_flux_correction(
    w: Field, exner: Field, work: Field, system: VerticalSystem, region: Region
) -> None:
    """Add each column's response to w at the top, by repeating the back substitution.

    Δw = a b τ C G A Δw_above/diagonal  on w points,        Δπ′ = −τ b C δ(A Δw)  in cells
    """
    dt, flux = system.wind_weight * system.step, work[region.south]
    weight = system.pressure_weight * dt
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.top, n)
            flux[p[2]] = at(system.faces.z, p) * w[p]
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                i, stiffness = p[2], at(system.vertical_stiffness, p)
                coupling = weight * stiffness * at(system.gradient_factor, p)
                w_change = coupling * at(system.pivot, p) * flux[i]
                below = at(system.faces.z, p) * w_change
                exner_change = dt * stiffness * (below - flux[i])
                w[p] += w_change
                exner[p] += exner_change
                flux[i] = below
