"""Nonhydrostatic pressure and vertical acceleration in one record.

The differences are the model's own, between the centres above and below each w point, so that a
hydrostatic run has no residual.
"""

import math

import numpy as np

from arpspy.analysis.interpolation import Array, midpoints
from arpspy.analysis.record import HistoryRecord
from arpspy.analysis.run_settings import is_boussinesq, settings_of
from arpspy.constants import CP, GRAVITY, KAPPA
from arpspy.thermodynamics import moist_air

MIN_DIVISOR = 0.05  # of the largest |p′_H|; a ratio to less than this is left undefined
MIN_CLOUD = 1e-5  # kg/kg; less than this in the base state is rounding in its density


def acceleration(state: HistoryRecord, *_: Array) -> Array:
    """Rõõm's ε = (dw/dt)/g = −1 − (∂p/∂z)/(ρ g), at cell centres. It is zero on ground and lid."""
    faces = _imbalance(state)[0]
    return midpoints(np.pad(faces, ((1, 1), (0, 0), (0, 0))), 0)


def residual(state: HistoryRecord, *_: Array) -> Array:
    """Pielke's R′ = p′ − p′_H, from ∂R′/∂z = −ρ dw/dt, with R′ = 0 in the highest cell."""
    imbalance, inertia = _imbalance(state)
    steps = GRAVITY * imbalance * inertia * np.diff(state["height"], axis=0)
    total = np.pad(np.cumsum(steps[::-1], axis=0)[::-1], ((0, 1), (0, 0), (0, 0)))
    if is_boussinesq(state.history):
        return total
    exner = moist_air.exner_from_pressure(state["p"])
    return -state["p"] * np.expm1(np.log1p(-total / exner) / KAPPA)


def ratio(_: HistoryRecord, remainder: Array, hydrostatic: Array) -> Array:
    """|R′/p′_H|; NaN near the surfaces on which p′_H changes sign."""
    size = np.abs(hydrostatic)
    return np.where(size > MIN_DIVISOR * size.max(), np.abs(remainder) / size, np.nan)


def residual_share(state: HistoryRecord) -> float:
    """The rms of R′ over that of p′_H, by volume. NaN where p′_H does not vary along any level.

    Each is taken from its mean on level surfaces, as a uniform pressure drives no wind.
    """
    volume = np.diff(state["zp"], axis=0) * state.areas
    remainder, hydrostatic = (
        float(np.sqrt(np.sum(volume * anomaly(state, name) ** 2) / volume.sum()))
        for name in ("pprt_nonhydrostatic", "pprt_hydrostatic")
    )
    varies = hydrostatic > 1e-9 * np.abs(state["pprt_hydrostatic"]).max()
    return remainder / hydrostatic if varies else math.nan


def anomaly(state: HistoryRecord, name: str) -> Array:
    """A centred field less its mean over the air at the same height."""
    heights = state["height"]
    levels = heights.min(axis=(1, 2))
    means = np.ma.masked_invalid(state.at_heights(name, levels)).mean(axis=(1, 2)).filled(np.nan)
    return state[name] - np.interp(heights, levels, means)


def _imbalance(state: HistoryRecord) -> tuple[Array, Array]:
    """ε on the inner w points, and the factor by which π′ (p′, if Boussinesq) must fall to give it.

    dw/dt = −cp θρ ∂π′/∂z + g (θρ/θ̄ρ − 1)
    """
    base_exner = moist_air.exner_from_pressure(state["pbar"])
    base_vapour = state.get("qvbar", 0.0)
    base_cloud = _base_cloud(state, base_vapour)
    base = state["ptbar"] * moist_air.virtual_factor(base_vapour, base_cloud)
    vapour = state.get("qv", base_vapour)
    condensate = state.get("condensate", base_cloud)
    density_theta = state["pt"] * moist_air.virtual_factor(vapour, condensate)
    if is_boussinesq(state.history):
        pressure, inertia = state["pprt"], midpoints(state["rhobar"], 0)
    else:
        pressure = base_exner * np.expm1(KAPPA * np.log1p(state["pprt"] / state["pbar"]))
        inertia = 1 / (CP * midpoints(density_theta, 0))
    settings = settings_of(state.history)
    buoyancy = midpoints(density_theta / base - 1, 0) * (
        not settings or settings.equations.buoyancy
    )
    gradient = np.diff(pressure, axis=0) / np.diff(state["height"], axis=0)
    return buoyancy - gradient / (GRAVITY * inertia), inertia


def _base_cloud(state: HistoryRecord, vapour: Array | float) -> Array | float:
    """A history has no such field, but arpspy's ρ̄ = ρ̄d (1 + q̄v + q̄c) holds it."""
    if settings_of(state.history) is None or is_boussinesq(state.history):
        return 0.0
    cloud = (
        state["rhobar"] / moist_air.dry_density(state["pbar"], state["ptbar"], vapour) - 1 - vapour
    )
    return np.where(cloud > MIN_CLOUD, cloud, 0.0)
