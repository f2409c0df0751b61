"""Courant (CFL), diffusion and damping numbers, which must stay below one for stability.

Each is the largest frequency or damping rate of a process in the base state, times its step,
over the limit of the scheme that steps it (Durran 2010, Numerical Methods for Fluid Dynamics).
A storm's own winds come on top, so a run can fail with every number below one.
"""

import math
from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import TopBoundary, has_boundary_zone
from arpspy.config.options.dynamics import Integrator, SoundSpeed
from arpspy.config.options.start import BaseStateKind
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.constants import CP, CV, GRAVITY, R_DRY
from arpspy.dynamics.damping.numerical_diffusion import DiffusionOptions
from arpspy.dynamics.damping.rayleigh_sponge import SpongeOptions
from arpspy.errors import InputError
from arpspy.grid.levels import flat_levels
from arpspy.initial.base_profiles import BaseProfiles, make_base_profiles
from arpspy.numerics.stencil import Field
from arpspy.physics.forcing.friction import FrictionOptions
from arpspy.physics.turbulence.options import Closure, TurbulenceOptions
from arpspy.thermodynamics.moist_air import virtual_factor

# The largest stable Δt Σ |U|/Δ at each order of advection, under leapfrog and under Runge-Kutta.
COURANT_LIMITS = {2: (1.0, 1.732), 3: (0.479, 1.625), 4: (0.728, 1.262), 5: (0.487, 1.434)}
MIN_RADIATING_FREQUENCY = 1.0e-4  # 1/s
# The largest stable frequency, and damping rate, times the large step.
OSCILLATION_LIMITS = dict(zip(Integrator, (1.0, math.sqrt(3), math.sqrt(3)), strict=True))
DAMPING_LIMITS = dict(zip(Integrator, (1.0, 2.0, 2.51), strict=True))
SAFETY_FACTOR = 0.85  # of each limit, that an adaptive step may use


class StabilityNumber(NamedTuple):
    name: str
    value: float
    key: str  # the number is proportional to this key, or nearly so
    setting: float
    alternative: str = ""

    @property
    def of_large_step(self) -> bool:
        return self.key in ("dtbig", "cfrdmp")

    @property
    def warning(self) -> str:
        return (
            f"the {self.name} is {self.value:.3g}, above 1, so the run will go unstable; "
            f"lower {self.key} from {self.setting:g} to below {self.setting / self.value:.3g}"
            + (f", or {self.alternative}" if self.alternative else "")
        )


class StepLimits(NamedTuple):
    """What an adaptive step must obey. Rates are in 1/s, and known before the start."""

    courant: float
    oscillation: float  # the frequency of the fastest gravity wave, over the scheme's limit
    damping: float  # of diffusion, viscosity, Rayleigh damping, relaxation and friction together
    damping_limit: float

    def longest(self, advection: float, mixing: float) -> float:
        """The longest step in a flow that has these rates."""
        damping = (self.damping + mixing) / self.damping_limit
        rate = max(advection / self.courant, max(self.oscillation, damping) / SAFETY_FACTOR)
        return 1 / rate if rate else math.inf


class GridSpacings(NamedTuple):
    """The levels over flat ground, and the least true spacings along which the flow varies."""

    height: Field
    thickness: Field
    spacings: dict[str, float]

    @property
    def horizontal(self) -> float:
        """Σ 1/Δ²."""
        return sum(spacing**-2 for spacing in self.spacings.values())

    @property
    def vertical(self) -> Field:
        return self.thickness**-2 * (len(self.height) > 1)

    @property
    def mean_spacing(self) -> float:
        return math.prod(self.spacings.values()) ** (1 / max(1, len(self.spacings)))


def stability_numbers(settings: Settings, sounding: Sounding | None) -> list[StabilityNumber]:
    domain, profiles = settings.domain, make_base_profiles(settings, sounding)
    levels = flat_levels(domain)
    directions = (("x", domain.dx, domain.cells_x), ("y", domain.dy, domain.cells_y))
    factor = _largest_map_factor(settings)
    spacings = {axis: spacing / factor for axis, spacing, cells in directions if cells > 1}
    grid = GridSpacings(0.5 * (levels[1:] + levels[:-1]), np.diff(levels), spacings)
    if settings.boundaries.top == TopBoundary.RADIATING:
        _require_stable_top(settings, profiles, grid)
    return [
        _advective(settings, profiles, grid),
        _acoustic(settings, profiles, grid),
        _gravity_wave(settings, profiles, grid),
        _diffusive(settings, grid),
        _sponge(settings),
    ]


def step_limits(settings: Settings, sounding: Sounding | None) -> StepLimits:
    time, limit = settings.time, DAMPING_LIMITS[settings.time.integrator]
    if time.target_courant > (most := courant_limit(settings)):
        raise InputError(
            f"target_courant: {time.target_courant:g} is unstable; this advection bears {most:g}"
        )
    _, _, waves, diffusion, sponge = stability_numbers(settings, sounding)
    damping = (diffusion.value + sponge.value) * limit / time.step
    damping += settings.of(
        FrictionOptions
    ).rate + settings.boundaries.zone_rate * has_boundary_zone(settings)
    oscillation = waves.value / time.step if waves.of_large_step else 0.0
    return StepLimits(time.target_courant or SAFETY_FACTOR * most, oscillation, damping, limit)


def _largest_map_factor(settings: Settings) -> float:
    """Cells are smallest on the ground where m is largest, which is always at a boundary."""
    if (map_grid := settings.map) is None:
        return 1.0
    domain, shares = settings.domain, np.linspace(0, 1, 33)
    return float(map_grid.factor(domain.length_x * shares, domain.length_y * shares[:, None]).max())


def _require_stable_top(settings: Settings, profiles: BaseProfiles, grid: GridSpacings) -> None:
    lid = settings.domain.lid_height
    below, above = profiles.theta(np.array([grid.height[-1], lid]))
    if GRAVITY * math.log(above / below) < MIN_RADIATING_FREQUENCY**2 * (lid - grid.height[-1]):
        source = "sndfile" if settings.start.atmosphere == BaseStateKind.SOUNDING else "inibasopt"
        raise InputError(
            f"tbc: the radiating top of tbc = 4 needs stable air under the lid at {lid:g} m, "
            f"and the air that {source} gives is not; move the lid, or set tbc = 1"
        )


def courant_limit(settings: Settings) -> float:
    """The largest Δt Σ |U|/Δ that the advection of every field allows."""
    advection = settings.advection
    staged = settings.time.integrator != Integrator.LEAPFROG
    of_wind = COURANT_LIMITS[advection.of_momentum[0]][staged]
    if settings.scalars_step_forward:
        return of_wind
    limit = min(of_wind, COURANT_LIMITS[advection.of_limited_scalars[0]][staged])
    # Under a limiter, no cell gives more in one update than it holds.
    return min(limit, 1.0 if staged else 0.5) if advection.limited else limit


def _advective(settings: Settings, profiles: BaseProfiles, grid: GridSpacings) -> StabilityNumber:
    winds = {"x": profiles.u(grid.height), "y": profiles.v(grid.height)}
    rate = np.max(sum(abs(winds[axis]) / spacing for axis, spacing in grid.spacings.items()))
    step = settings.time.step
    value = step * float(rate) / courant_limit(settings)
    return StabilityNumber("advective Courant number", value, "dtbig", step)


def _acoustic(settings: Settings, profiles: BaseProfiles, grid: GridSpacings) -> StabilityNumber:
    """Forward-backward steps need (c Δτ)² Σ 1/Δ² + 2 α Δτ Σ 1/Δ² < 1, over explicit directions."""
    acoustics, step = settings.acoustics, settings.small_step
    inverse_squares = grid.horizontal + (0 if acoustics.implicit else grid.vertical)
    courant = step * np.sqrt(np.max(_sound_speed(settings, profiles, grid) ** 2 * inverse_squares))
    damping = _divergence_damping(settings, grid)
    if damping >= 1:
        return StabilityNumber(
            "divergence damping number", damping, "divdmpndh", acoustics.horizontal_damping
        )
    value = float(courant) / math.sqrt(1 - damping)
    alternative = "" if acoustics.implicit else "set vimplct = 1"
    return StabilityNumber("acoustic Courant number", value, "dtsml", step, alternative)


def _sound_speed(settings: Settings, profiles: BaseProfiles, grid: GridSpacings) -> Field:
    acoustics, z = settings.acoustics, grid.height
    if acoustics.sound_speed == SoundSpeed.CONSTANT:
        return np.full_like(z, acoustics.constant_speed)
    if settings.equations.boussinesq:
        z = np.full_like(z, settings.domain.reference_height)
    temperature = profiles.theta(z) * virtual_factor(profiles.vapour(z)) * profiles.exner(z)
    factor = acoustics.speed_factor if acoustics.sound_speed == SoundSpeed.REDUCED else 1.0
    return factor * np.sqrt(CP / CV * R_DRY * temperature)


def _divergence_damping(settings: Settings, grid: GridSpacings) -> float:
    """2 α Δτ Σ 1/Δ², over the explicit directions."""
    horizontal, vertical = settings.damping_diffusivities
    vertical *= 0 if settings.acoustics.implicit else float(grid.vertical.max())
    return 2 * settings.small_step * (horizontal * grid.horizontal + vertical)


def _gravity_wave(
    settings: Settings, profiles: BaseProfiles, grid: GridSpacings
) -> StabilityNumber:
    """ω Δt, with ω² = N² k²/(k² + m²) for the shortest waves in layers of every depth."""
    z, log_theta = grid.height, np.log(profiles.theta(grid.height))
    k_squared, frequency_squared = 4 * grid.horizontal, 0.0
    for span in (2**power for power in range((len(z) - 1).bit_length())):
        depth = z[span:] - z[:-span]
        stability = GRAVITY * (log_theta[span:] - log_theta[:-span]) / depth
        inertia = 0 if settings.equations.hydrostatic else k_squared
        share = k_squared / (inertia + (math.pi / depth) ** 2)
        frequency_squared = max(frequency_squared, float(np.max(stability * share)))
    key, step, limit = "dtbig", settings.time.step, OSCILLATION_LIMITS[settings.time.integrator]
    # Hydrostatic waves that turn many times in a large step are fed by the held advection.
    if settings.acoustics.theta_on_small_step and not settings.equations.hydrostatic:
        key, step, limit = "dtsml", settings.small_step, 1.0
    return StabilityNumber(
        "gravity-wave number", step * math.sqrt(frequency_squared) / limit, key, step
    )


def _diffusive(settings: Settings, grid: GridSpacings) -> StabilityNumber:
    """Δt times the damping rate of the 2Δ wave."""
    smoothing, turbulence = settings.of(DiffusionOptions), settings.of(TurbulenceOptions)
    ratios = [(grid.mean_spacing / spacing) ** 2 for spacing in grid.spacings.values()]
    layered = len(grid.height) > 1
    scalars = max(1.0, smoothing.scalar_factor)
    second, fourth = 4 * scalars * smoothing.second_order, 16 * scalars * smoothing.fourth_order
    fourth *= 4 if smoothing.sixth_order else 1
    rates = {
        "cfcm2h": second * smoothing.second_horizontal * sum(ratios),
        "cfcm2v": second * smoothing.second_vertical * layered,
        "cfcm4h": fourth * smoothing.fourth_horizontal * sum(ratio**2 for ratio in ratios),
        "cfcm4v": fourth * smoothing.fourth_vertical * layered,
    }
    if turbulence.closure == Closure.CONSTANT:
        diffusivity = turbulence.constant_viscosity / min(1.0, turbulence.prandtl_number)
        horizontal = 0 if turbulence.vertical_only else grid.horizontal
        vertical = float(grid.vertical.max())
        if turbulence.implicit:  # K ∂²w/∂x∂z stays explicit, and needs about K Δt/Δx² < ¼
            horizontal, vertical = grid.horizontal * DAMPING_LIMITS[settings.time.integrator], 0.0
        rates["tmixcst"] = 4 * diffusivity * (horizontal + vertical)
    step, largest = settings.time.step, max(rates, key=rates.__getitem__)
    value = step * sum(rates.values()) / DAMPING_LIMITS[settings.time.integrator]
    return StabilityNumber("diffusive number", value, "dtbig", step, f"lower {largest}")


def _sponge(settings: Settings) -> StabilityNumber:
    sponge = settings.of(SpongeOptions)
    acts = sponge.active and sponge.base_height < settings.domain.lid_height
    value = settings.time.step * sponge.rayleigh_rate * acts
    value /= DAMPING_LIMITS[settings.time.integrator]
    return StabilityNumber("sponge number", value, "cfrdmp", sponge.rayleigh_rate)
