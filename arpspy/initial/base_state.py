"""The base state: its profiles on the grid, in discrete hydrostatic balance."""

import numpy as np

from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.start_files import StartFiles
from arpspy.constants import CP, CV, R_DRY
from arpspy.grid.axis import Edge
from arpspy.grid.grid import Grid, shifted
from arpspy.initial.base_profiles import (
    BaseProfiles,
    hydrostatic_exner_drop,
    make_base_profiles,
    require_positive_pressure,
)
from arpspy.initial.from_files import profiles_from_file
from arpspy.initial.saturated_air import vapour_of
from arpspy.numerics.stencil import Coefficient, Direction, Field, X, Y, Z
from arpspy.state.base_state import BaseState
from arpspy.thermodynamics.moist_air import pressure_from_exner, virtual_factor

SATURATION_PASSES = 14  # each gains more than a digit


def make_base_state(
    settings: Settings, sounding: Sounding | None, grid: Grid, files: StartFiles | None = None
) -> BaseState:
    def stored(values: Field) -> Coefficient:
        return grid.coefficient(grid.with_halo_levels(values))

    profiles, height = make_base_profiles(settings, sounding), physical_heights(grid)
    theta_offset = _periodic_theta_offset(profiles, grid)
    if files:
        profiles = profiles_from_file(grid, files.base, profiles)
    theta, vapour = profiles.theta(height), profiles.vapour(height)
    cloud = np.zeros_like(vapour)
    if cloudy := settings.moisture.well_mixed:
        vapour, cloud = _saturate(settings, profiles, height, theta)
    if settings.equations.boussinesq:
        exner = profiles.exner(height)
        ground = np.full_like(height, settings.domain.reference_height)
        bulk_vapour, bulk_exner = profiles.vapour(ground), profiles.exner(ground)
        density_theta = profiles.theta(ground) * virtual_factor(bulk_vapour)
    else:
        density_theta = theta * virtual_factor(vapour, cloud)
        exner = _balanced_exner(settings, profiles, height, density_theta)
        bulk_vapour, bulk_exner = vapour, exner
    density_temperature = density_theta * bulk_exner
    density = pressure_from_exner(bulk_exner) / (R_DRY * density_temperature)
    zero = grid.profile(0.0)
    return BaseState(
        u=stored(_wind(profiles, grid, X)[0]),
        v=stored(_wind(profiles, grid, Y)[1]),
        theta=grid.coefficient(grid.with_halo_levels(theta) + theta_offset),
        theta_step=grid.coefficient(_theta_step(profiles, grid, theta)),
        vapour=stored(vapour),
        cloud=stored(cloud) if cloudy else zero,
        exner=stored(exner),
        pressure=stored(pressure_from_exner(exner)),
        density=stored(density),
        dry_density=stored(density / (1 + bulk_vapour + cloud)),
        density_theta=stored(density_theta),
        sound_speed=stored(np.sqrt(CP / CV * R_DRY * density_temperature)),
        zero=zero,
    )


def physical_heights(grid: Grid, stagger: Direction | None = None) -> Field:
    """True heights on the physical levels, in every column of the array."""
    return grid.height(stagger)[:, grid.tile.z.physical(stagger == Z)]


def _balanced_exner(
    settings: Settings, profiles: BaseProfiles, height: Field, density_theta: Field
) -> Field:
    exner = profiles.exner(height[:, :1]) - hydrostatic_exner_drop(height, density_theta, axis=1)
    require_positive_pressure(settings, height, exner)
    return exner


def _saturate(
    settings: Settings, profiles: BaseProfiles, height: Field, theta: Field
) -> tuple[Field, Field]:
    """Vapour and cloud that are in equilibrium at the grid's own hydrostatic pressure."""
    water, vapour = settings.moisture.total_water, profiles.vapour(height)
    for _ in range(SATURATION_PASSES):
        density_theta = theta * virtual_factor(vapour, water - vapour)
        exner = _balanced_exner(settings, profiles, height, density_theta)
        vapour = vapour_of(settings, exner, theta, water)
    return vapour, water - vapour


def _wind(profiles: BaseProfiles, grid: Grid, stagger: Direction) -> tuple[Field, Field]:
    height = physical_heights(grid, stagger)
    return grid.tile.rotate_vector(profiles.u(height), profiles.v(height))


def _periodic_theta_offset(profiles: BaseProfiles, grid: Grid) -> Field:
    """Beyond a periodic top only θ′ repeats: θ̄ goes on rising, so that mixing meets no jump."""
    z = grid.tile.z
    ground, lid = profiles.theta(grid.levels[[0, -1]])
    periods = (z.numbers() // z.cells)[None, :, None]
    return periods * (lid - ground) * (z.low is Edge.PERIODIC)


def _theta_step(profiles: BaseProfiles, grid: Grid, theta: Field) -> Field:
    """θ̄ of the cell above each w point, less that of the cell below.

    Air that follows sloping ground rises through the stratification, so the step at the ground and
    the lid is not the mirror's zero. It continues the gradient of the half cell inside.
    """
    z, mirrored = grid.tile.z, grid.with_halo_levels(theta)
    step = mirrored - shifted(mirrored, Z)
    ends = profiles.theta(physical_heights(grid, Z)[:, [0, -1]])
    step[:, z.first] = 2 * (theta[:, 0] - ends[:, 0])
    step[:, z.end] = 2 * (ends[:, 1] - theta[:, -1])
    return step
