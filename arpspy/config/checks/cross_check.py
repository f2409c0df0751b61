"""Checks that take several options together.

Each yields the keys concerned, the one to change first, and what is wrong.
"""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from arpspy.config.checks.land import check_land
from arpspy.config.checks.moisture import check_moisture
from arpspy.config.checks.projection import check_map
from arpspy.config.checks.setups import check_setups
from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.boundaries import BottomBoundary, Side, TopBoundary, has_boundary_zone
from arpspy.config.options.declare import element
from arpspy.config.options.domain import Domain, Stretching, TerrainKind
from arpspy.config.options.dynamics import Integrator
from arpspy.config.options.fluxes import Drag
from arpspy.config.options.start import BaseStateKind, Perturbation
from arpspy.config.report import Findings
from arpspy.config.resolve import OPPOSITE_SIDES
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.config.text import excerpt, is_reserved_name

MAX_STEPS = 1.0e9
MAX_SMALL_STEPS = 1.0e5
THINNEST_CELL = 1.0e-6  # m
THICKEST_LEVEL = 1.0e5  # m
MAX_PREFIX_LENGTH = 200  # bytes, which leaves room for the endings in a file name of 255


def cross_check(
    settings: Settings,
    given: NamelistValues,
    of_processes: Iterable[Callable[[Settings], Findings]],
) -> None:
    checks = (_names, _clock, _boundaries, _stretching, _hill, _frame, _zone, _bubbles)
    others = check_moisture, check_land, check_map, check_setups
    for check in (*checks, _spacings, _forcing, _fluxes, _cumulus, *others, *of_processes):
        for concerned, message in check(settings):
            keys = concerned.split()
            if given.report.invalid_keys.isdisjoint(keys):
                given.report.problem(given.place(*keys), f"{keys[0]}: {message}")


def _names(settings: Settings) -> Findings:
    prefix = settings.job.prefix
    if not prefix.strip(".") or "\\" in prefix or Path(prefix).name != prefix:
        found = excerpt(prefix)
        yield "runname", f"must begin with a file name, not '{found}'; dirname sets the folder"
    elif is_reserved_name(f"{prefix}.nc"):
        yield "runname", f"its first word names files, and Windows forbids '{excerpt(prefix)}'"
    if len(prefix.encode(errors="replace")) > MAX_PREFIX_LENGTH:
        yield (
            "runname",
            f"its first word names files, so it is at most {MAX_PREFIX_LENGTH} bytes long",
        )
    if re.search(r"%\d*[TN]", settings.output.directory):
        yield "dirname", "arpspy lacks folders named by time or member; name one folder"


def _clock(settings: Settings) -> Findings:
    time = settings.time
    try:
        _ = settings.start.date
    except ValueError as error:
        yield "initime", f"'{excerpt(settings.start.date_text)}' is not a date: {error}"
    if time.stop < time.start:
        yield "tstop tstart", f"{time.stop:g} s comes before tstart, {time.start:g} s"
    if max(time.stop, 1.0) > MAX_STEPS * time.step:
        yield "dtbig tstop", f"{time.step:g} s takes over {MAX_STEPS:g} steps to reach tstop"
    if time.step > MAX_SMALL_STEPS * settings.acoustics.longest_step:
        yield "dtsml dtbig", f"gives over {MAX_SMALL_STEPS:g} small steps in each large one"
    if time.adapts:
        yield from _adaptive_step(settings)


def _adaptive_step(settings: Settings) -> Findings:
    time = settings.time
    if time.integrator == Integrator.LEAPFROG:
        yield "adaptive_step tintegopt", "leapfrog needs equal steps; set tintegopt = 2 or 3"
    if time.shortest > time.longest:
        message = f"{time.shortest:g} s is above the longest step, {time.longest:g} s"
        yield "shortest_step longest_step dtbig", message
    elif time.shortest < (least := time.seconds_in(1)):
        yield "shortest_step dtbig", f"is below the {least:g} s that the clock counts in"
    if time.longest > MAX_SMALL_STEPS * settings.acoustics.longest_step:
        yield "longest_step dtsml", f"gives over {MAX_SMALL_STEPS:g} small steps in a large one"


def _boundaries(settings: Settings) -> Findings:
    values = values_of(settings)
    for pair in OPPOSITE_SIDES:
        for key, opposite in (pair, pair[::-1]):
            if values[key] == Side.PERIODIC and values[opposite] != Side.PERIODIC:
                yield f"{key} {opposite} runmod", f"a periodic side needs {opposite} = 2 as well"
    top, implicit = settings.boundaries.top, settings.acoustics.implicit
    if implicit and (
        top == TopBoundary.PERIODIC or settings.boundaries.bottom == BottomBoundary.PERIODIC
    ):
        yield "vimplct tbc bbc", "must be 0 with the periodic top and bottom of tbc = bbc = 2"
    bottom = settings.boundaries.bottom
    if (top == TopBoundary.PERIODIC) != (bottom == BottomBoundary.PERIODIC):
        yield "tbc bbc", "tbc and bbc must both be 2, or neither"
    if top == TopBoundary.PERIODIC and settings.advection.advects_full_theta:
        yield "fctadvptprt tbc", "must be 1 with tbc = 2, as θ̄ does not wrap from top to bottom"
    if bottom != BottomBoundary.RIGID and settings.terrain.kind != TerrainKind.FLAT:
        yield "bbc ternopt", "must be 1 over the terrain of ternopt"
    if settings.equations.hydrostatic and not implicit:
        yield "vimplct hydrostatic", "must be 1 with hydrostatic = 1"
    if top == TopBoundary.RADIATING and not implicit:
        yield "vimplct tbc", "must be 1 with the radiating top of tbc = 4"
    if top == TopBoundary.RADIATING and settings.start.atmosphere == BaseStateKind.ISENTROPIC:
        yield "tbc inibasopt", "a radiating top needs stable air, which inibasopt = 2 is not"


def _fluxes(settings: Settings) -> Findings:
    surface, wraps = settings.surface, settings.boundaries.bottom == BottomBoundary.PERIODIC
    if surface.prescribed and surface.scheme:
        yield "sfcphy", "must be 0 where &arpspy gives the drag, the heating or a surface flux"
    if surface.drag != Drag.NONE and surface.friction_velocity:
        yield "friction_velocity surface_drag", "must be 0 where surface_drag sets the stress"
    if surface.prescribed_vapour_flux and not settings.microphysics.moist:
        yield "surface_vapour_flux moist", "needs moist = 1"
    if any(surface.strip) and element(surface.strip, 0) >= element(surface.strip, 1):
        yield "surface_flux_strip", "needs two values, the lower one first"
    if wraps and surface.active:
        yield "bbc", "surface fluxes need a ground, which bbc = 2 lacks"


def _spacings(settings: Settings) -> Findings:
    domain = settings.domain
    spacings = {"dx": domain.dx, "dy": domain.dy, "dz": domain.dz}
    if domain.stretching != Stretching.UNIFORM:
        spacings["dzmin"] = domain.lowest_spacing
    for key, spacing in spacings.items():
        if spacing < THINNEST_CELL:
            yield key, f"expected at least {THINNEST_CELL:g} m, found {spacing:g}"
    if domain.dz > THICKEST_LEVEL:
        yield "dz", f"expected at most {THICKEST_LEVEL:g} m, found {domain.dz:g}"


def _stretching(settings: Settings) -> Findings:
    domain = settings.domain
    if domain.stretching == Stretching.UNIFORM:
        return
    lowest, cells = domain.lowest_spacing, domain.cells_z
    uniform_depth = min(max(domain.uniform_depth, 0.0), domain.depth - domain.dz)
    if domain.uniform_depth >= cells * lowest or uniform_depth >= (cells - 1) * lowest:
        yield "dlayer1 dzmin nz", f"leaves fewer than two of the {cells} levels to be stretched"
        return
    # The spacing runs from dzmin to as far beyond its mean on the other side.
    uniform_cells = math.floor(uniform_depth / lowest)
    mean = (domain.depth - uniform_cells * lowest) / (cells - uniform_cells)
    if 2 * mean <= lowest:
        yield "dzmin dz nz dlayer1", f"{lowest:g} m leaves no room for the upper levels; keep to dz"


def _hill(settings: Settings) -> Findings:
    terrain, domain = settings.terrain, settings.domain
    if terrain.kind != TerrainKind.ANALYTIC:
        return
    widths = {"x": terrain.half_width_x, "y": terrain.half_width_y}
    for direction in domain.geometry.directions_of(*widths.values()):
        if widths[direction] == 0:
            yield f"mntwid{direction} runmod", "must not be zero; a negative width makes a ridge"
    if terrain.height:
        yield from clearance(domain, domain.reference_height + max(terrain.height, 0.0), "hmount")


def clearance(domain: Domain, peak: float, key: str) -> Findings:
    """The highest ground, which `key` sets, must lie below the levels that are flat."""
    flat = domain.flat_height
    if domain.stretching == Stretching.UNIFORM:  # zflat falls to the level beneath it
        flat -= math.fmod(flat - domain.reference_height + 1.0e-6, domain.dz) - 1.0e-6
    if peak >= domain.lid_height:
        yield f"{key} nz dz", f"the peak, at {peak:g} m, reaches the lid at {domain.lid_height:g} m"
    elif peak >= flat - 1.0e-6:
        yield f"zflat {key}", f"levels are flat from {flat:g} m, not above the peak at {peak:g} m"


def _frame(settings: Settings) -> Findings:
    terrain = settings.terrain
    if settings.frame.follows and (
        terrain.kind == TerrainKind.FILE or (terrain.kind and terrain.height)
    ):
        yield "grdtrns ternopt hmount", "a grid that follows a storm would drag the terrain along"


def _zone(settings: Settings) -> Findings:
    rate, limit = settings.boundaries.zone_rate, 1 / settings.time.step
    if has_boundary_zone(settings) and rate > limit:
        yield "cbcdmp dtbig rbc_plbc", f"{rate:g} /s is unstable; the most is 1/dtbig = {limit:.3g}"


def _forcing(settings: Settings) -> Findings:
    forcing = settings.forcing
    if forcing.external and (settings.frame.follows or settings.start.ramp_time):
        yield "lbcopt grdtrns wind_ramp", "boundary files cannot follow a base wind that changes"
    try:
        _ = forcing.external and forcing.first_date
    except ValueError as error:
        yield "tinitebd", f"'{excerpt(forcing.first_date_text)}' is not a date: {error}"


def _cumulus(settings: Settings) -> Findings:
    water = settings.microphysics
    if water.instant_rainout and water.rains:
        yield "cnvctopt mphyopt", "1 has its own rain and needs mphyopt = 0; otherwise use 2"


def _bubbles(settings: Settings) -> Findings:
    kind, domain = settings.start.perturbation, settings.domain
    shaped = kind in (Perturbation.BUBBLE, Perturbation.TEMPERATURE_BUBBLE, Perturbation.CYLINDER)
    for number, bubble in enumerate(settings.start.bubbles, start=1):
        directions = domain.geometry.directions_of(bubble.radius_x, bubble.radius_y)
        radii = (
            ("pt0radx", bubble.radius_x, shaped and "x" in directions),
            ("pt0radx", bubble.radius_x, kind == Perturbation.GRAVITY_WAVE),
            ("pt0rady", bubble.radius_y, shaped and "y" in directions),
            ("pt0radz", bubble.radius_z, shaped),
        )
        for key, radius, used in radii:
            if used and radius == 0:
                amplitude = f"ptpert0({number}) = {bubble.amplitude:g}"
                yield f"{key} ptpert0 pt0opt runmod", f"{amplitude} needs {key}({number}), now zero"
