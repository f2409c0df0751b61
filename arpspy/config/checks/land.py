"""Checks of the land-surface options. Each yields the keys concerned, and what is wrong."""

from arpspy.config.options.domain import Domain
from arpspy.config.options.land import (
    COLDEST,
    HOTTEST,
    Properties,
    Sea,
    has_land_surface,
    has_soil,
    starts_from_files,
    starts_from_keys,
    uses_stability_functions,
)
from arpspy.config.report import Findings
from arpspy.config.settings import Settings

HIGHEST_REFERENCE = 300.0  # m: similarity is applied no higher, however deep the lowest cell


def roughness_limit(domain: Domain) -> float:
    """The height of the lowest level, as the surface layer sees it."""
    return min(domain.lowest_spacing / 2, HIGHEST_REFERENCE)


def check_land(settings: Settings) -> Findings:
    if not has_land_surface(settings):
        return
    land, limit = settings.land, roughness_limit(settings.domain)
    if uses_stability_functions(settings) and land.roughness >= limit:
        expected = f"expected a value above 0 and below the lowest level, {limit:g} m"
        yield "roufns0 dz dzmin", f"{expected}; found {land.roughness:g}"
    varied = land.sea != Sea.NONE or land.source != Properties.KEYS or starts_from_files(settings)
    if settings.frame.follows and varied:
        yield (
            "grdtrns sea_side sfcdat soilinit",
            "a grid that follows a storm would drag the land along",
        )
    if starts_from_keys(settings):
        yield from _initial_soil(settings)
    if land.sea != Sea.NONE:
        yield from _coast(settings)


def _initial_soil(settings: Settings) -> Findings:
    for number, water in enumerate(settings.soil.top_and_deep_water, start=1):
        if not 0 <= water <= 1:
            yield "qsoilint", f"expected from 0 to 1 m³/m³; qsoilint({number}) is {water:g}"
    deep = settings.soil.deep_temperature
    if has_soil(settings) and not COLDEST <= deep <= HOTTEST:
        yield "tsoilint", f"expected from {COLDEST:g} to {HOTTEST:g} K; tsoilint(2) is {deep:g}"


def _coast(settings: Settings) -> Findings:
    domain, land = settings.domain, settings.land
    axis, varies, length = (
        ("x", domain.varies_in_x, domain.length_x)
        if land.sea in (Sea.WEST, Sea.EAST)
        else ("y", domain.varies_in_y, domain.length_y)
    )
    if not varies:
        yield "sea_side runmod", f"'{land.sea}' needs a run in which the flow varies with {axis}"
    elif not 0 < land.coast < length:
        expected = f"expected a value of {axis} inside the domain, above 0 and below {length:g} m"
        yield f"coast_position sea_side n{axis} d{axis}", f"{expected}; found {land.coast:g}"
