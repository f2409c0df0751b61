"""The base state: the undisturbed atmosphere, put on the grid in hydrostatic balance."""

import numpy as np

from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.start_files import StartFiles
from arpspy.constants import CP, CV, R_DRY
from arpspy.grid.axis import Edge
from arpspy.grid.grid import Grid, shifted
from arpspy.initial.atmosphere import (
    BaseProfiles,
    hydrostatic_fall,
    make_base_profiles,
    require_air,
)
from arpspy.initial.cloudy import vapour_of
from arpspy.initial.from_files import air_of_file
from arpspy.numerics.stencil import Coefficient, Direction, Field, X, Y, Z
from arpspy.state.base_state import BaseState
from arpspy.thermodynamics.moist_air import pressure_from_exner, virtual_factor

SATURATION_PASSES = 14  # each gains more than a digit


def make_base_state(
    settings: Settings, sounding: Sounding | None, grid: Grid, files: StartFiles | None = None
) -> BaseState:
    def stored(values: Field) -> Coefficient:
        return grid.coefficient(grid.with_halo_levels(values))

    air, height = make_base_profiles(settings, sounding), physical_heights(grid)
    rise = _periodic_rise(air, grid)
    if files:
        air = air_of_file(grid, files.base, air)
    theta, vapour = air.theta(height), air.vapour(height)
    cloud = np.zeros_like(vapour)
    if cloudy := settings.moisture.well_mixed:
        vapour, cloud = _saturate(settings, air, height, theta)
    if settings.equations.boussinesq:
        exner = air.exner(height)
        ground = np.full_like(height, settings.domain.reference_height)
        bulk_vapour, bulk_exner = air.vapour(ground), air.exner(ground)
        density_theta = air.theta(ground) * virtual_factor(bulk_vapour)
    else:
        density_theta = theta * virtual_factor(vapour, cloud)
        exner = _balanced_exner(settings, air, height, density_theta)
        bulk_vapour, bulk_exner = vapour, exner
    density_temperature = density_theta * bulk_exner
    density = pressure_from_exner(bulk_exner) / (R_DRY * density_temperature)
    zero = grid.profile(0.0)
    return BaseState(
        u=stored(_wind(air, grid, X)[0]),
        v=stored(_wind(air, grid, Y)[1]),
        theta=grid.coefficient(grid.with_halo_levels(theta) + rise),
        theta_step=grid.coefficient(_theta_step(air, grid, theta)),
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
    settings: Settings, air: BaseProfiles, height: Field, density_theta: Field
) -> Field:
    exner = air.exner(height[:, :1]) - hydrostatic_fall(height, density_theta, axis=1)
    require_air(settings, height, exner)
    return exner


def _saturate(
    settings: Settings, air: BaseProfiles, height: Field, theta: Field
) -> tuple[Field, Field]:
    """Vapour and cloud that are in equilibrium at the grid's own hydrostatic pressure."""
    water, vapour = settings.moisture.total_water, air.vapour(height)
    for _ in range(SATURATION_PASSES):
        density_theta = theta * virtual_factor(vapour, water - vapour)
        exner = _balanced_exner(settings, air, height, density_theta)
        vapour = vapour_of(settings, exner, theta, water)
    return vapour, water - vapour


def _wind(air: BaseProfiles, grid: Grid, stagger: Direction) -> tuple[Field, Field]:
    height = physical_heights(grid, stagger)
    return grid.tile.turn(air.u(height), air.v(height))


def _periodic_rise(air: BaseProfiles, grid: Grid) -> Field:
    """Beyond a periodic top only θ′ repeats: θ̄ goes on rising, so that mixing meets no jump."""
    z = grid.tile.z
    ground, lid = air.theta(grid.levels[[0, -1]])
    laps = (z.numbers() // z.cells)[None, :, None]
    return laps * (lid - ground) * (z.low is Edge.PERIODIC)


def _theta_step(air: BaseProfiles, grid: Grid, theta: Field) -> Field:
    """θ̄ of the cell above each w point, less that of the cell below.

    Air that follows sloping ground rises through the stratification, so the step at the ground and
    the lid is not the mirror's zero. It continues the gradient of the half cell inside.
    """
    z, mirrored = grid.tile.z, grid.with_halo_levels(theta)
    step = mirrored - shifted(mirrored, Z)
    ends = air.theta(physical_heights(grid, Z)[:, [0, -1]])
    step[:, z.first] = 2 * (theta[:, 0] - ends[:, 0])
    step[:, z.end] = 2 * (ends[:, 1] - theta[:, -1])
    return step
