"""Undiluted parcel ascent: CAPE, CIN, LCL, LFC and equilibrium level.

It keeps its θ and vapour until it saturates, and then follows a pseudo-adiabat over liquid water.
Its buoyancy is that of the virtual temperature, with no load of condensate.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp

from arpspy.analysis.interpolation import Array
from arpspy.constants import CP, EPSILON, KAPPA, LATENT_HEAT_OF_VAPORISATION, R_DRY
from arpspy.thermodynamics.moist_air import virtual_factor
from arpspy.thermodynamics.reversible import saturation_ratio

STEPS = 2000  # in ln p, between the start and the top of the sounding


class ParcelAscent(NamedTuple):
    """The three levels are pressures in Pa, and NaN where the parcel has none in the sounding."""

    cape: float  # J/kg
    cin: float  # J/kg, negative; zero with no level of free convection
    condensation_level: float
    free_convection_level: float
    equilibrium_level: float
    pressure: Array  # along its path
    temperature: Array


def lift_parcel(pressure: Array, temperature: Array, vapour: Array, start: int = 0) -> ParcelAscent:
    """Lift the air of one level through a sounding, given from the ground up in Pa, K and kg/kg.

    CAPE is R ∫ (Tv − T̄v) d(−ln p) from the lowest level of free convection to the highest level of
    equilibrium. CIN is the same integral over the negative parts below.
    """
    levels = -np.log(pressure)
    rise = np.linspace(levels[start], levels[-1], STEPS + 1)
    path = np.exp(-rise)
    lifted = temperature[start] * (path / path[0]) ** KAPPA
    carried = np.full_like(path, vapour[start])
    saturated = np.logical_or.accumulate(
        (saturation_ratio(path, lifted) <= carried) & (carried > 0)
    )
    if saturated[:-1].any():
        cloudy = rise[saturated]
        lifted[saturated] = solve_ivp(
            _pseudo_adiabat, cloudy[[0, -1]], lifted[saturated][:1], t_eval=cloudy, rtol=1e-8
        ).y[0]
        carried[saturated] = saturation_ratio(path[saturated], lifted[saturated])
    around = np.interp(rise, levels, temperature * virtual_factor(vapour))
    force = R_DRY * (lifted * virtual_factor(carried) - around)
    base = float(path[saturated][0]) if saturated.any() else math.nan
    free = np.flatnonzero(saturated & (force > 1e-6))
    if not free.size:
        return ParcelAscent(0.0, 0.0, base, math.nan, math.nan, path, lifted)
    work, hindrance = (cumulative_trapezoid(f, rise, initial=0) for f in (force, force.clip(max=0)))
    first, last = free[[0, -1]]
    top = float(path[last]) if last < STEPS else math.nan
    cape = max(float(work[last] - work[first]), 0.0)
    return ParcelAscent(cape, float(hindrance[first]), base, float(path[first]), top, path, lifted)


def _pseudo_adiabat(rise: float, temperature: Array) -> Array:
    """dT/d(ln p) = (R T + L r)/(cp + ε L² r/(R T²)), with r the saturation mixing ratio."""
    heat = LATENT_HEAT_OF_VAPORISATION
    latent = heat * saturation_ratio(math.exp(-rise), temperature)
    capacity = CP + EPSILON * heat * latent / (R_DRY * temperature**2)
    return -(R_DRY * temperature + latent) / capacity
