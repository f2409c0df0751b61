"""The Kuo scheme's cloud: an undiluted updraft, and a downdraft that cools the air beneath it."""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, GRAVITY
from arpspy.numerics.stencil import Field
from arpspy.physics.cumulus.column import (
    LOW_LEVELS_TOP,
    Environment,
    Levels,
    first_true,
    pick,
    total,
    virtual_theta,
)
from arpspy.thermodynamics.moist_air import equivalent_theta

INVERSION_RANGE = 300.0, 1200.0  # m, in which a maximum of temperature feeds the cloud
LEAST_DEPTH = 3000.0  # m
GREATEST_TOP_PRESSURE = 5.0e4  # Pa
NEWTON_STEPS = 6  # enough for 1e-4 K; a fixed number keeps each column independent of the rest
OUTFLOW_LEVEL = 3  # the working level at 700 m


class LiftedParcel(NamedTuple):
    theta_e: Field
    temperature: Field  # at which it condenses
    base: Field  # the level at which it does


class Cloud(NamedTuple):
    theta: Field  # of the updraft; below free convection, the environment's
    vapour: Field  # of the updraft
    free: Field  # the level of free convection
    top: Field
    deep: Field  # whether it is deep and buoyant enough to rain


def lift(levels: Levels, air: Environment) -> LiftedParcel:
    """The air that feeds the cloud: from the top of a low inversion, or else of the greatest θe."""
    z, temperature = levels.heights, air.theta * air.exner
    lowest, highest = INVERSION_RANGE
    inversion = _peaks(temperature) & (lowest <= z) & (z <= highest)
    richest = _theta_e(air)[:, z < LOW_LEVELS_TOP].argmax(axis=1, keepdims=True)
    source = np.where(inversion.any(axis=1, keepdims=True), first_true(inversion), richest)

    around = np.clip(source + np.array([-1, 0, 1]), 0, len(z) - 1)
    warmth, vapour = (total(pick(values, around)) / 3 for values in (temperature, air.vapour))
    condensing = _condensation_temperature(warmth, pick(air.pressure, source), vapour)
    base = levels.nearest(z[source] + CP / GRAVITY * (warmth - condensing))
    theta_e = equivalent_theta(pick(air.theta, source), condensing, pick(air.vapour, source))
    return LiftedParcel(theta_e, condensing, np.maximum(base, 1))


def rise(levels: Levels, air: Environment, parcel: LiftedParcel) -> Cloud:
    """The moist adiabat. The cloud ends with the first unbroken run of buoyant levels."""
    z, k = levels.heights, levels.numbers
    temperature = moist_adiabat(parcel, air.exner, air.pressure)
    theta, vapour = temperature / air.exner, saturation(air.pressure, temperature)
    buoyant = (theta > air.theta) & (k >= parcel.base)
    free = first_true(buoyant)
    top = first_true(np.pad(~buoyant[:, 1:], ((0, 0), (0, 1))) & (k >= free))

    virtual = virtual_theta(air.theta, air.vapour)
    limit = first_true(virtual >= parcel.theta_e)
    lift_force = (virtual_theta(theta, vapour) - virtual) / virtual * levels.depths
    excess = (theta - air.theta) * levels.depths
    deep = (
        (z[limit] - z[parcel.base] >= LEAST_DEPTH)
        & (total(lift_force, levels.between(parcel.base, limit)) > 0)
        & (z[top] - z[free] >= LEAST_DEPTH)
        & (pick(air.pressure, top) <= GREATEST_TOP_PRESSURE)
        & (total(excess, levels.between(free, top - 1)) >= 1.05 * pick(excess, top))
    )
    return Cloud(np.where(k < free, air.theta, theta), vapour, free, top, deep)


def downdraft(levels: Levels, air: Environment, base: Field, cloud: Cloud) -> tuple[Field, Field]:
    """Its θ and its weight, from the highest minimum of θe in the cloud down to the ground."""
    k = levels.numbers
    minima = _peaks(-_theta_e(air)) & (k <= cloud.top)
    start = np.maximum((k * minima).max(axis=1, keepdims=True), base + 1).clip(max=k[-1])
    chill = np.where(k <= cloud.top, cloud.theta - air.theta, 0).max(axis=1, keepdims=True)
    chill = np.where(chill > 2.5, 5.0, chill)

    def ramp(lower: Field | int, upper: Field) -> Field:
        z = levels.heights
        return np.clip((z - z[lower]) / np.maximum(z[upper] - z[lower], 1), 0, 1)

    at_ground, at_base = air.theta[:, :1] - chill, pick(air.theta, base) - 0.2 * chill
    theta = at_ground + (at_base - at_ground) * ramp(0, base)
    theta += (pick(air.theta, start) - at_base) * ramp(base, start)
    outflow = np.minimum(OUTFLOW_LEVEL, base - 1)
    return theta, 1 - 0.8 * ramp(0, outflow) - 0.1 * ramp(outflow, base) - 0.1 * ramp(base, start)


def saturation(pressure: Field, temperature: Field) -> Field:
    """The mixing ratio over water, by the formula of Tetens (1930)."""
    e = 610.78 * np.exp(17.269 * (temperature - 273.16) / (temperature - 35.86))
    return 0.622 * e / (pressure - e)


def moist_adiabat(parcel: LiftedParcel, exner: Field, pressure: Field) -> Field:
    """The temperature of saturated air with the parcel's θe. Newton's method on ln θe, which is
    convex, descends to it steadily from a start that is too warm."""
    t = np.minimum(parcel.theta_e * exner, parcel.temperature)
    for _ in range(NEWTON_STEPS):
        q, factor = saturation(pressure, t), 3376 / t - 2.54
        moisture = q * (1 + 0.81 * q)
        error = np.log(t / (exner * parcel.theta_e)) + factor * moisture
        slope = q * (1 + q / 0.622) * 17.269 * (273.16 - 35.86) / (t - 35.86) ** 2
        t = t - error / (1 / t + factor * (1 + 1.62 * q) * slope - 3376 / t**2 * moisture)
    return t


def _condensation_temperature(temperature: Field, pressure: Field, vapour: Field) -> Field:
    """Of air that is lifted (Bolton 1980, equation 21)."""
    hectopascals = 0.01 * pressure * vapour / (0.622 + vapour)
    found = 2840 / (3.5 * np.log(temperature) - np.log(hectopascals) - 4.805) + 55
    return np.minimum(found, temperature)


def _theta_e(air: Environment) -> Field:
    condensing = _condensation_temperature(air.theta * air.exner, air.pressure, air.vapour)
    return equivalent_theta(air.theta, condensing, air.vapour)


def _peaks(values: Field) -> Field:
    middle = values[:, 1:-1]
    return np.pad((middle > values[:, :-2]) & (middle > values[:, 2:]), ((0, 0), (1, 1)))
