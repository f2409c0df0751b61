"""Base-state profiles of θ, vapour, π and wind, as functions of height above sea level."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arpspy.config.elevation import LOWEST_LAND
from arpspy.config.options.declare import element
from arpspy.config.options.setups import Layers, Profiles
from arpspy.config.options.start import BaseStateKind, Perturbation, Start, Wind
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.constants import CP, GRAVITY, R_DRY, REFERENCE_PRESSURE
from arpspy.errors import InputError
from arpspy.initial.saturated_air import vapour_of, well_mixed_theta
from arpspy.numerics.arrays import Field
from arpspy.thermodynamics.moist_air import (
    exner_from_pressure,
    pressure_from_exner,
    saturation_humidity,
    virtual_factor,
)

HeightFunction = Callable[[Field], Field]

SURFACE_THETA = 300.0  # K, in the isentropic, constant-stability and constant-density atmospheres
ISOTHERMAL_TEMPERATURE = 250.0  # K

TABLE_STEP = 5.0  # m; interpolating π linearly over this errs by about 1e-9
MAX_TABLE_STEPS = 100_000
HUMIDITY_PASSES = 6  # humidity needs pressure, and pressure needs humidity


class BaseProfiles(NamedTuple):
    theta: HeightFunction
    vapour: HeightFunction
    exner: HeightFunction
    u: HeightFunction  # in the user's orientation, relative to the grid
    v: HeightFunction


def make_base_profiles(settings: Settings, sounding: Sounding | None) -> BaseProfiles:
    start = settings.start
    if start.atmosphere == BaseStateKind.SOUNDING:
        if sounding is None:
            raise InputError("inibasopt = 1 needs a sounding, and none was given")
        base = _from_sounding(settings, sounding)
    elif settings.moisture.well_mixed:
        base = _well_mixed(settings)
    else:
        base = _analytic(settings)
    if settings.profiles.sets_wind:
        base = _with_piecewise_wind(base, settings.profiles)
    if start.perturbation == Perturbation.BELTRAMI:
        base = base._replace(u=np.zeros_like, v=np.zeros_like)
    frame_u, frame_v = settings.frame.velocity_removed
    return base._replace(u=lambda z: base.u(z) - frame_u, v=lambda z: base.v(z) - frame_v)


def layered_theta(layers: Layers, sea_level_theta: float) -> HeightFunction:
    """θ = θ₀ exp(∫ N² dz/g), from sea level."""
    edges = (-np.inf, *layers.tops, np.inf)

    def theta(z: Field) -> Field:
        increase = sum(
            frequency**2 * (np.clip(z, bottom, top) - np.clip(0.0, bottom, top))
            for frequency, (bottom, top) in zip(layers.frequencies, pairwise(edges), strict=True)
        )
        return sea_level_theta * np.exp(increase / GRAVITY)

    return theta


def balanced_exner(settings: Settings, density_theta: HeightFunction) -> HeightFunction:
    """The hydrostatic π of air that has 1000 hPa at sea level."""
    height = _table_heights(settings, 0.0)
    return _balanced(settings, height, density_theta(height))


def hydrostatic_exner_drop(height: Field, density_theta: Field, axis: int = 0) -> Field:
    """The drop in π from the first level to each, by cp ⟨θρ⟩ Δπ = −g Δz in every layer."""
    height, theta = np.moveaxis(height, axis, 0), np.moveaxis(density_theta, axis, 0)
    fall = np.zeros(theta.shape)
    fall[1:] = GRAVITY / CP * np.diff(height, axis=0) / (0.5 * (theta[1:] + theta[:-1]))
    return np.moveaxis(fall.cumsum(axis=0), 0, axis)


def require_positive_pressure(settings: Settings, height: Field, amount: Field) -> None:
    """Refuse a lid above the top of the atmosphere, where `amount` (p or π) reaches zero."""
    if (amount <= 0).any():
        raise InputError(
            f"the base state of inibasopt = {settings.start.atmosphere.value} runs out of pressure "
            f"at about {height[amount <= 0].min():.0f} m, and the lid is at "
            f"{settings.domain.lid_height:g} m; lower nz or dz"
        )


def _from_sounding(settings: Settings, sounding: Sounding) -> BaseProfiles:
    """Linear between the rows. Beyond either end that row holds, except for its pressure."""
    theta, vapour, u, v = (
        _interpolated(sounding.height, values)
        for values in (sounding.theta, sounding.vapour, sounding.u, sounding.v)
    )
    if not settings.microphysics.moist:
        vapour = np.zeros_like
    anchor = sounding.height[0]
    height = _table_heights(settings, anchor)
    density_theta = theta(height) * virtual_factor(vapour(height))
    exner = _balanced(settings, height, density_theta, anchor, sounding.pressure[0])
    return BaseProfiles(theta, vapour, exner, u, v)


def _analytic(settings: Settings) -> BaseProfiles:
    start = settings.start
    height, theta = _table_heights(settings, 0.0), _analytic_theta(start, settings.profiles)
    vapour: HeightFunction = np.zeros_like
    if start.atmosphere == BaseStateKind.CONSTANT_DENSITY:
        pressure = REFERENCE_PRESSURE * (1 - GRAVITY * height / (R_DRY * theta(height)))
        require_positive_pressure(settings, height, pressure)
        exner = _interpolated(height, exner_from_pressure(pressure))
    else:
        exner = balanced_exner(settings, theta)
    if start.atmosphere == BaseStateKind.WEISMAN_KLEMP and settings.microphysics.moist:
        for _ in range(HUMIDITY_PASSES):
            vapour = _weisman_klemp_vapour(start, theta, exner)
            exner = _balanced(settings, height, theta(height) * virtual_factor(vapour(height)))
    u, v = (_analytic_wind(start, speed) for speed in (start.wind_u, start.wind_v))
    return BaseProfiles(theta, vapour, exner, u, v)


def _well_mixed(settings: Settings) -> BaseProfiles:
    """Uniform θe and total water: neutral to reversible ascent (Bryan and Fritsch 2002)."""
    start, water = settings.start, settings.moisture.total_water
    height = _table_heights(settings, 0.0)
    density_theta = np.full_like(height, settings.moisture.equivalent_theta)
    for _ in range(HUMIDITY_PASSES):
        exner = _balanced(settings, height, density_theta)
        theta = well_mixed_theta(settings, exner(height))
        vapour = vapour_of(settings, exner(height), theta, water)
        density_theta = theta * virtual_factor(vapour, water - vapour)
    u, v = (_analytic_wind(start, speed) for speed in (start.wind_u, start.wind_v))
    return BaseProfiles(_interpolated(height, theta), _interpolated(height, vapour), exner, u, v)


def _analytic_theta(start: Start, profiles: Profiles) -> HeightFunction:
    surface_theta = profiles.surface_theta or SURFACE_THETA
    if start.atmosphere == BaseStateKind.ISOTHERMAL:
        temperature = profiles.surface_theta or ISOTHERMAL_TEMPERATURE
        return lambda z: temperature * np.exp(GRAVITY * z / (CP * temperature))
    if start.atmosphere == BaseStateKind.CONSTANT_STABILITY:
        return layered_theta(profiles.layers, surface_theta)
    if start.atmosphere == BaseStateKind.WEISMAN_KLEMP:
        return lambda z: _weisman_klemp_theta(start, z)
    return lambda z: np.full_like(z, surface_theta)


def _weisman_klemp_theta(start: Start, z: Field) -> Field:
    """Weisman and Klemp (1982), equation 1."""
    increase = (start.tropopause_theta - start.surface_theta) * _weisman_klemp_shape(start, z)
    above = np.maximum(z - start.tropopause_height, 0.0)
    growth = np.exp(GRAVITY * above / (CP * start.tropopause_temperature))
    return (start.surface_theta + increase) * growth


def _weisman_klemp_vapour(
    start: Start, theta: HeightFunction, exner: HeightFunction
) -> HeightFunction:
    """Their equation 2, with caps on vapour and humidity that alone count in the mixed layer."""

    def vapour(z: Field) -> Field:
        saturated = saturation_humidity(pressure_from_exner(exner(z)), theta(z) * exner(z))
        free = np.where(z > start.mixed_layer_top, 1 - 0.75 * _weisman_klemp_shape(start, z), 1.0)
        return np.clip(np.minimum(free, start.humidity_cap) * saturated, 0.0, start.vapour_cap)

    return vapour


def _weisman_klemp_shape(start: Start, z: Field) -> Field:
    return np.clip(z / start.tropopause_height, 0.0, 1.0) ** 1.25


def _analytic_wind(start: Start, speed: float) -> HeightFunction:
    if start.wind == Wind.TANH_SHEAR:
        return lambda z: speed * np.tanh(z / start.shear_depth)
    return lambda z: np.full_like(z, speed if start.wind == Wind.UNIFORM else 0.0)


def _with_piecewise_wind(base: BaseProfiles, profiles: Profiles) -> BaseProfiles:
    heights = np.array(profiles.wind_heights)
    u, v = (
        _interpolated(heights, np.array([element(speeds, n) for n in range(len(heights))]))
        for speeds in (profiles.wind_u, profiles.wind_v)
    )
    return base._replace(u=u, v=v)


def _table_heights(settings: Settings, anchor: float) -> Field:
    """Fine steps from below any ground to the lid, one of them ending at the anchor."""
    domain = settings.domain
    bottom = min(LOWEST_LAND, anchor, domain.reference_height - abs(settings.terrain.height))
    top = max(domain.lid_height, anchor)
    step = max(TABLE_STEP, (top - bottom) / MAX_TABLE_STEPS)
    steps = np.arange(np.floor((bottom - anchor) / step), np.ceil((top - anchor) / step))
    return np.append(anchor + step * steps, top)


def _balanced(
    settings: Settings, height: Field, density_theta: Field, anchor: float = 0.0,
    anchor_pressure: float = REFERENCE_PRESSURE,
) -> HeightFunction:  # fmt: skip
    """The hydrostatic π that has the given pressure at the anchor's height."""
    fall = hydrostatic_exner_drop(height, density_theta)
    exner = exner_from_pressure(anchor_pressure) - (fall - np.interp(anchor, height, fall))
    require_positive_pressure(settings, height, exner)
    return _interpolated(height, exner)


def _interpolated(height: Field, values: Field) -> HeightFunction:
    return lambda z: np.interp(z, height, values)
