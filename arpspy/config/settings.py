"""Everything that an input file says, typed and frozen. `Settings()` holds ARPS's defaults.

The sections here describe the run as a whole, select its schemes, or name files to be read. A
process declares its own options beside its code, and finds them with `Settings.of`.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from arpspy.config.options.arps_output import ArpsOutput
from arpspy.config.options.boundaries import Boundaries, ExternalBoundaries
from arpspy.config.options.declare import Options
from arpspy.config.options.domain import Domain, Map, Projection, Terrain
from arpspy.config.options.dynamics import (
    Acoustics,
    AdvectionOptions,
    DivergenceDamping,
    Equations,
    Frame,
    Integrator,
    Rotation,
    ScalarScheme,
    Time,
)
from arpspy.config.options.job import JobOptions, Output, Parallel
from arpspy.config.options.land import Land, Soil
from arpspy.config.options.moisture import Moisture
from arpspy.config.options.physics import CondensationThreshold, Microphysics, SurfaceOptions
from arpspy.config.options.setups import InitialPerturbation, Profiles
from arpspy.config.options.start import Start
from arpspy.numerics.projection import MapGrid, place_map

MAX_DAMPING_LENGTH = 5000.0  # m
OptionsT = TypeVar("OptionsT", bound=Options)


@dataclass(frozen=True)
class Settings:
    job: JobOptions = field(default_factory=JobOptions)
    parallel: Parallel = field(default_factory=Parallel)
    domain: Domain = field(default_factory=Domain)
    terrain: Terrain = field(default_factory=Terrain)
    projection: Projection = field(default_factory=Projection)
    start: Start = field(default_factory=Start)
    profiles: Profiles = field(default_factory=Profiles)
    initial: InitialPerturbation = field(default_factory=InitialPerturbation)
    time: Time = field(default_factory=Time)
    acoustics: Acoustics = field(default_factory=Acoustics)
    equations: Equations = field(default_factory=Equations)
    advection: AdvectionOptions = field(default_factory=AdvectionOptions)
    boundaries: Boundaries = field(default_factory=Boundaries)
    forcing: ExternalBoundaries = field(default_factory=ExternalBoundaries)
    rotation: Rotation = field(default_factory=Rotation)
    frame: Frame = field(default_factory=Frame)
    microphysics: Microphysics = field(default_factory=Microphysics)
    moisture: Moisture = field(default_factory=Moisture)
    surface: SurfaceOptions = field(default_factory=SurfaceOptions)
    land: Land = field(default_factory=Land)
    soil: Soil = field(default_factory=Soil)
    output: Output = field(default_factory=Output)
    arps_output: ArpsOutput = field(default_factory=ArpsOutput)
    # The keys given that change nothing here, kept so that a printed namelist is complete.
    ignored: tuple[tuple[str, object], ...] = ()
    # The sections that processes declare, whether they are active or not.
    process_options: tuple[Options, ...] = ()

    def of(self, kind: type[OptionsT]) -> OptionsT:
        """The values of a process's own options."""
        return next((own for own in self.process_options if type(own) is kind), None) or kind()

    if not TYPE_CHECKING:

        def __getattr__(self, section):
            for own in vars(self).get("process_options", ()):
                if own.section == section:
                    return own
            raise AttributeError(f"the settings have no section '{section}'")

    @property
    def map(self) -> MapGrid | None:
        place, domain = self.projection, self.domain
        if place.kind == Map.NONE:
            return None
        return place_map(
            place.kind, (place.true_latitude, place.second_true_latitude), place.true_longitude,
            (place.latitude, place.longitude), (domain.length_x, domain.length_y),
            place.uses_factor,
        )  # fmt: skip

    @property
    def span(self) -> float:
        """The longest integration interval: Δt, or 2Δt under leapfrog."""
        return self.time.longest * (2 if self.time.integrator == Integrator.LEAPFROG else 1)

    @property
    def small_step_count(self) -> int:
        return self.small_steps_in(self.span)

    def small_steps_in(self, span: float) -> int:
        """Runge-Kutta's middle stage takes half, so in a fixed step its number is even."""
        ratio = span / self.acoustics.longest_step
        count = max(1, math.ceil(ratio * (1 - 1.0e-6)))  # 2 × 0.9 / 0.3 is 6, not 7
        even = self.time.integrator != Integrator.LEAPFROG and not self.time.adapts
        return count + (count % 2 if count > 1 and even else 0)

    @property
    def small_step(self) -> float:
        """The longest that the run takes."""
        if self.time.adapts:
            return min(self.span, self.acoustics.longest_step)
        return self.span / self.small_step_count

    @property
    def steady_wind(self) -> bool:
        """Whether the base wind stays as it starts."""
        return not (self.start.ramp_time or self.frame.follows)

    @property
    def scalars_step_forward(self) -> bool:
        """Whether θ, water and TKE take forward steps while the wind takes leapfrog steps.

        θ′ on the small step takes leapfrog steps, and then so must the water that heats it.
        """
        return (
            self.advection.scalars == ScalarScheme.FLUX_CORRECTED
            and self.time.integrator == Integrator.LEAPFROG
            and not self.acoustics.theta_on_small_step
        )

    @property
    def damping_diffusivities(self) -> tuple[float, float]:
        """The horizontal and vertical diffusivity of divergence, in m²/s."""
        acoustics, domain, step = self.acoustics, self.domain, self.small_step
        if acoustics.damping == DivergenceDamping.NONE:
            return 0.0, 0.0
        if acoustics.damping == DivergenceDamping.ISOTROPIC:
            spacings = [domain.dx] * domain.varies_in_x + [domain.dy] * domain.varies_in_y
            area = acoustics.horizontal_damping * min([*spacings, domain.lowest_spacing]) ** 2
            return area / step, area / step
        length = min(domain.horizontal_spacing, MAX_DAMPING_LENGTH)
        return (
            acoustics.horizontal_damping * length**2 / step,
            acoustics.vertical_damping * domain.lowest_spacing**2 / step,
        )

    @property
    def condensation_humidity(self) -> float:
        """The relative humidity at which cloud forms."""
        water = self.microphysics
        if water.threshold == CondensationThreshold.FIXED:
            return min(max(water.fixed_humidity, 0.0), 1.0)
        if (
            water.threshold == CondensationThreshold.SATURATION
            or self.domain.dx <= water.fine_spacing
        ):
            return 1.0
        if self.domain.dx >= water.coarse_spacing:
            return water.coarse_humidity
        share = (self.domain.dx - water.fine_spacing) / (water.coarse_spacing - water.fine_spacing)
        return 1.0 - share * (1.0 - water.coarse_humidity)
