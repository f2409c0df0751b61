"""Flux-limited advection of θ, water and TKE, after all their other changes in a step.

It comes last so that the limiter knows what each cell has left, and so that scalars which step
forward under leapfrog can use the mean of the old and the new wind. That centres them in time: with
the old wind alone, every gravity wave would grow by (ωΔt)²/4 in each step.
"""

from arpspy.config.options.dynamics import ScalarScheme
from arpspy.config.settings import Settings
from arpspy.dynamics.advection.advection import Advection, Interpolation, limited_fields
from arpspy.dynamics.advection.flux_corrected import correct_fluxes
from arpspy.dynamics.advection.limiter_fluxes import AdvectingFlow, ScalarLevels
from arpspy.dynamics.advection.positive_definite import fill_negative, limit_outflow
from arpspy.dynamics.buoyancy import base_theta_advection, stratification
from arpspy.jit import declare_sparse, kernel, recordable
from arpspy.numerics.extent import Extent, clear_within, dilate
from arpspy.numerics.stencil import (
    HALF,
    OWN_ROW,
    Coefficient,
    Field,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    at,
    point,
)
from arpspy.state.budget_terms import ADVECTION
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class LimitedTransport(Process):
    phase = Phase.TRANSPORT
    budget_term = ADVECTION._replace(effects=())

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.advection.limited

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, grid = context.settings, context.grid
        self._advection = context.find(Advection)
        self._names = limited_fields(context)
        self._monotone = settings.advection.scalars == ScalarScheme.FLUX_CORRECTED
        self._forward = settings.scalars_step_forward
        self._fast_theta = settings.acoustics.theta_on_small_step
        # The first three scratch arrays hold the flow.
        signed = not context.positive.issuperset(self._names)
        self._work = context.scratch(9 if signed else 7)[3:]
        # Three fluxes, the limiter's arrays, FCT's estimate, and last the borrowed fraction.
        count = (7 if signed or self._monotone else 5) + self._forward
        self._sparse_work = [grid.zeros() for _ in range(count if context.sparse.species else 0)]
        self._stencil_radius = settings.advection.horizontal_order // 2
        self._faces = context.sparse.new_extent()
        declare_sparse(self._sparse_work)
        self._advects_total_theta = settings.advection.advects_full_theta and not self._fast_theta
        if self._monotone:
            self._start, self._middle = context.scratch(11)[9:]
            self._stratification = stratification(context)
            # A constant changes nothing but the rounding, so one is subtracted from the total θ.
            theta = grid.broadcast(context.base.theta)
            least = context.reductions.minimum(theta.min())
            self._base_theta = (
                grid.coefficient(theta - least) if self._advects_total_theta else None
            )

    @recordable
    def adjust(self, new: State, time_levels: TimeLevels) -> None:
        context, advection = self.context, self._advection
        wind = self._mean_wind(new, time_levels) if self._forward else time_levels.current.wind
        advection.update_mass_fluxes(wind)
        if self._monotone:
            self._prepare_theta(new.theta, wind.z, time_levels)
        for name in self._names:
            if name not in context.sparse:
                self._fill_negative(name, new, self._work[0], None)
                if self._monotone or name not in context.positive:
                    context.halo.fill_scalars(new[name], depth=1)
                self._transport(name, new, time_levels, self._work)
            elif name in context.sparse.species:
                self._transport_species(name, new, time_levels)

    def _transport_species(self, species: str, new: State, time_levels: TimeLevels) -> None:
        """A hydrometeor and its moments, where they are. Work arrays are left at zero."""
        context, sparse, work = self.context, self.context.sparse, self._sparse_work
        names, rows = sparse.species[species], context.grid.tile.all_rows
        if (start := sparse.tendency(species)) is not None:
            context.halo.extend(start)
        for name in names:
            self._fill_negative(name, new, work[-1] if start is not None else self._work[0], start)
        context.halo.fill_scalars(*(new[name] for name in names), within=start)
        if start is not None:
            clear_within((work[-1],), start, rows)
        # An upstream step spreads by one cell, and the antidiffusive fluxes of FCT by one more.
        signed = not context.positive.issuperset(names)
        cells = sparse.widen_for_limiter(
            new, time_levels.current, species, 2 if self._monotone or signed else 1
        )
        context.halo.extend(cells)
        dilate(self._faces, (cells,), (1, 1, 1), rows)
        context.halo.extend(self._faces)
        for name in names:
            self._transport(name, new, time_levels, work, cells, self._faces)
        # The fluxes are read only where they have just been computed.
        clear_within(tuple(work[3:-1]), self._faces if self._stencil_radius > 2 else cells, rows)

    def _fill_negative(self, name: str, new: State, work: Field, extent: Extent | None) -> None:
        if name in self.context.positive and not self.context.fields[name].clipped:
            fill_negative(self.context, new[name], work, extent)

    def _transport(
        self, name: str, new: State, time_levels: TimeLevels, work: list[Field],
        cells: Extent | None = None, faces: Extent | None = None,
    ) -> None:  # fmt: skip
        context, advection = self.context, self._advection
        dt, positive = context.grid.real(time_levels.scalar_dt), name in context.positive
        advecting = AdvectingFlow(
            advection.flow, advection.stencils[name], context.mass[None], dt, cells, faces
        )
        levels = ScalarLevels(
            new[name], time_levels.current[name], advection.dissipation_level(time_levels, name)
        )
        if self._monotone or not positive:  # a signed scalar has no floor to limit by
            floor = context.grid.real(0 if positive else "-inf")
            levels = self._monotone_levels(name, levels, advecting, work)
            correct_fluxes(context, new[name], levels, advecting, floor, work)
        else:
            limit_outflow(context, levels, advecting, work)

    def _mean_wind(self, new: State, time_levels: TimeLevels) -> Vector:
        mean = Vector(*self._work[:3])
        self.context.halo.fill_all(zip(new.wind, (X, Y, Z), strict=True))
        for target, old, fresh in zip(mean, time_levels.current.wind, new.wind, strict=True):
            _mean(target, old, fresh, self.context.grid.tile.all_rows)
        return mean

    def _prepare_theta(self, theta: Field, w: Field, time_levels: TimeLevels) -> None:
        """Remove from θ′ the advection already applied that the limited step applies again."""
        dt = time_levels.scalar_dt
        if self._fast_theta:  # the small steps needed its advection
            current, lagged = (
                time_levels.current.theta,
                self._advection.dissipation_level(time_levels, "theta"),
            )
            self._advection.advect("theta", theta, current, lagged, -dt)
        elif self._advects_total_theta or self._forward:
            self._advect_base_theta(theta, time_levels.current.w, -dt)
            if not self._advects_total_theta:
                self._advect_base_theta(theta, w, dt)

    def _monotone_levels(
        self, name: str, levels: ScalarLevels, advecting: AdvectingFlow, work: list[Field]
    ) -> ScalarLevels:
        start, middle, lagged = levels
        if name == "theta" and self._advects_total_theta:
            start = self._total_theta(self._start, start)
            middle = self._total_theta(self._middle, middle)
            # The limiter writes its fourth work array only after it has its fluxes.
            lagged = None if lagged is None else self._total_theta(work[3], lagged)
        if not self._forward:
            return ScalarLevels(start, middle, lagged)
        # The early stages of Runge-Kutta, which the limited step completes. Hydrometeors are many,
        # and the limiter decides their sharp edges, so they take two stages in place of three.
        grid, spec, estimate = self.context.grid, self.context.fields[name], middle
        stages = [(work[4], 1 / 3), (work[5], 1 / 2)]
        if spec.hydrometeor or spec.moment_of:
            stages = [(work[5 if advecting.cells is None else 6], 1 / 2)]
        extent = advecting.faces if self._stencil_radius > 2 else advecting.cells
        for target, fraction in stages:
            origin = Interpolation(middle, start, grid.real(fraction))
            dt = fraction * advecting.dt
            self._advection.advect(name, target, estimate, None, dt, extent, origin)
            self.context.halo.fill_scalars(target, within=extent, depth=self._stencil_radius)
            estimate = target
        return ScalarLevels(start, estimate, None)

    def _total_theta(self, target: Field, theta: Field) -> Field:
        _add(target, theta, self._base_theta, self.context.grid.tile.all_rows)
        return target

    def _advect_base_theta(self, theta: Field, w: Field, dt: float) -> None:
        grid, mass = self.context.grid, self.context.mass[None]
        _advect_base_theta(theta, w, self._stratification, mass, grid.real(dt), grid.tile.region)


@kernel(reach=OWN_ROW)
def _mean(target: Field, first: Field, second: Field, region: Region) -> None:
    """first + ½ (second − first), on any kind of point, halo included."""
    for j in range(region.south, region.north):
        for k in range(target.shape[1]):
            for i in range(target.shape[2]):
                target[j, k, i] = first[j, k, i] + HALF * (second[j, k, i] - first[j, k, i])


@kernel(reach=OWN_ROW)
def _add(target: Field, perturbation: Field, base: Coefficient, region: Region) -> None:
    """θ = θ′ + θ̄, at cell centres, halo included."""
    for j in range(region.south, region.north):
        for k in range(target.shape[1]):
            for i in range(target.shape[2]):
                target[j, k, i] = perturbation[j, k, i] + at(base, (j, k, i))


@kernel(reach=OWN_ROW)
def _advect_base_theta(
    theta: Field, w: Field, stratification: Coefficient, mass: Coefficient, dt: Real, region: Region
) -> None:
    """θ′ −= Δt w ∂θ̄/∂z, at cell centres."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                theta[p] -= dt * base_theta_advection(w, stratification, mass, p)
