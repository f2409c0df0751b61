"""The Kuo scheme's cloud model: a lifted parcel, an undiluted updraft and a downdraft."""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, GRAVITY
from arpspy.numerics.stencil import Field
from arpspy.physics.cumulus.working_grid import (
    FINE_LAYERS_TOP,
    Environment,
    WorkingGrid,
    at_level,
    column_sum,
    first_level_where,
    virtual_theta,
)
from arpspy.thermodynamics.moist_air import equivalent_theta

INVERSION_RANGE = 300.0, 1200.0  # m, in which a temperature maximum is the source level
MIN_CLOUD_DEPTH = 3000.0  # m
MAX_TOP_PRESSURE = 5.0e4  # Pa
NEWTON_ITERATIONS = 6  # enough for 1e-4 K; a fixed number keeps each column independent of the rest
OUTFLOW_LEVEL = 3  # the working level at 700 m


class LiftedParcel(NamedTuple):
    theta_e: Field
    temperature: Field  # at the lifting condensation level (LCL)
    base: Field  # the index of the LCL, which is the cloud base


class Cloud(NamedTuple):
    theta: Field  # of the updraft; below free convection, the environment's
    vapour: Field  # of the updraft
    lfc: Field  # the level of free convection
    top: Field
    deep: Field  # whether it is deep and buoyant enough to rain


def lift_parcel(levels: WorkingGrid, air: Environment) -> LiftedParcel:
    """Lift air from the top of a low inversion, or else from the level of greatest θe."""
    z, temperature = levels.heights, air.theta * air.exner
    lowest, highest = INVERSION_RANGE
    inversion = _local_maxima(temperature) & (lowest <= z) & (z <= highest)
    max_theta_e = _theta_e(air)[:, z < FINE_LAYERS_TOP].argmax(axis=1, keepdims=True)
    source = np.where(
        inversion.any(axis=1, keepdims=True), first_level_where(inversion), max_theta_e
    )

    around = np.clip(source + np.array([-1, 0, 1]), 0, len(z) - 1)
    source_t, vapour = (
        column_sum(at_level(values, around)) / 3 for values in (temperature, air.vapour)
    )
    t_lcl = _lcl_temperature(source_t, at_level(air.pressure, source), vapour)
    base = levels.nearest(z[source] + CP / GRAVITY * (source_t - t_lcl))
    theta_e = equivalent_theta(at_level(air.theta, source), t_lcl, at_level(air.vapour, source))
    return LiftedParcel(theta_e, t_lcl, np.maximum(base, 1))


def updraft(levels: WorkingGrid, air: Environment, parcel: LiftedParcel) -> Cloud:
    """The moist adiabat. The cloud ends with the first unbroken run of buoyant levels."""
    z, k = levels.heights, levels.indices
    temperature = moist_adiabat(parcel, air.exner, air.pressure)
    theta, vapour = temperature / air.exner, saturation_mixing_ratio(air.pressure, temperature)
    buoyant = (theta > air.theta) & (k >= parcel.base)
    lfc = first_level_where(buoyant)
    top = first_level_where(np.pad(~buoyant[:, 1:], ((0, 0), (0, 1))) & (k >= lfc))

    virtual = virtual_theta(air.theta, air.vapour)
    limit = first_level_where(virtual >= parcel.theta_e)
    buoyancy = (virtual_theta(theta, vapour) - virtual) / virtual * levels.depths
    excess = (theta - air.theta) * levels.depths
    deep = (
        (z[limit] - z[parcel.base] >= MIN_CLOUD_DEPTH)
        & (column_sum(buoyancy, levels.between(parcel.base, limit)) > 0)
        & (z[top] - z[lfc] >= MIN_CLOUD_DEPTH)
        & (at_level(air.pressure, top) <= MAX_TOP_PRESSURE)
        & (column_sum(excess, levels.between(lfc, top - 1)) >= 1.05 * at_level(excess, top))
    )
    return Cloud(np.where(k < lfc, air.theta, theta), vapour, lfc, top, deep)


def downdraft(
    levels: WorkingGrid, air: Environment, base: Field, cloud: Cloud
) -> tuple[Field, Field]:
    """Its θ and its weight, from the highest minimum of θe in the cloud down to the ground."""
    k = levels.indices
    minima = _local_maxima(-_theta_e(air)) & (k <= cloud.top)
    start = np.maximum((k * minima).max(axis=1, keepdims=True), base + 1).clip(max=k[-1])
    cooling = np.where(k <= cloud.top, cloud.theta - air.theta, 0).max(axis=1, keepdims=True)
    cooling = np.where(cooling > 2.5, 5.0, cooling)

    def ramp(lower: Field | int, upper: Field) -> Field:
        z = levels.heights
        return np.clip((z - z[lower]) / np.maximum(z[upper] - z[lower], 1), 0, 1)

    at_ground, at_base = air.theta[:, :1] - cooling, at_level(air.theta, base) - 0.2 * cooling
    theta = at_ground + (at_base - at_ground) * ramp(0, base)
    theta += (at_level(air.theta, start) - at_base) * ramp(base, start)
    outflow = np.minimum(OUTFLOW_LEVEL, base - 1)
    return theta, 1 - 0.8 * ramp(0, outflow) - 0.1 * ramp(outflow, base) - 0.1 * ramp(base, start)


def saturation_mixing_ratio(pressure: Field, temperature: Field) -> Field:
    """The mixing ratio over water, by the formula of Tetens (1930)."""
    e = 610.78 * np.exp(17.269 * (temperature - 273.16) / (temperature - 35.86))
    return 0.622 * e / (pressure - e)


def moist_adiabat(parcel: LiftedParcel, exner: Field, pressure: Field) -> Field:
    """The temperature of saturated air with the parcel's θe. Newton's method on ln θe, which is
    convex, descends to it steadily from a start that is too warm."""
    t = np.minimum(parcel.theta_e * exner, parcel.temperature)
    for _ in range(NEWTON_ITERATIONS):
        q, factor = saturation_mixing_ratio(pressure, t), 3376 / t - 2.54
        moisture = q * (1 + 0.81 * q)
        error = np.log(t / (exner * parcel.theta_e)) + factor * moisture
        slope = q * (1 + q / 0.622) * 17.269 * (273.16 - 35.86) / (t - 35.86) ** 2
        t = t - error / (1 / t + factor * (1 + 1.62 * q) * slope - 3376 / t**2 * moisture)
    return t


def _lcl_temperature(temperature: Field, pressure: Field, vapour: Field) -> Field:
    """The temperature at the lifting condensation level (Bolton 1980, equation 21)."""
    hectopascals = 0.01 * pressure * vapour / (0.622 + vapour)
    found = 2840 / (3.5 * np.log(temperature) - np.log(hectopascals) - 4.805) + 55
    return np.minimum(found, temperature)


def _theta_e(air: Environment) -> Field:
    t_lcl = _lcl_temperature(air.theta * air.exner, air.pressure, air.vapour)
    return equivalent_theta(air.theta, t_lcl, air.vapour)


def _local_maxima(values: Field) -> Field:
    middle = values[:, 1:-1]
    return np.pad((middle > values[:, :-2]) & (middle > values[:, 2:]), ((0, 0), (1, 1)))
