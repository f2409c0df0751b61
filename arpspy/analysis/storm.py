"""Storm diagnostics: updraft helicity, cold pool, precipitation, CAPE, shear and helicity."""

import math

import numpy as np

from arpspy.analysis.interpolation import Array, midpoints
from arpspy.analysis.parcel import ParcelAscent, lift_parcel
from arpspy.analysis.run_settings import is_southern
from arpspy.analysis.snapshot import Snapshot
from arpspy.thermodynamics import moist_air

HELICITY_LAYER = (2000.0, 5000.0)  # m above the ground
COLD_POOL_EDGE = -1.0  # K
SHEAR_DEPTH = 6000.0
BUNKERS_DEVIATION = 7.5  # m/s


def updraft_helicity(state: Snapshot) -> Array:
    """∫ w ζ dz from 2 to 5 km above the ground, (y, x), in m²/s². Downdrafts do not count."""
    inside = np.diff((state["zp"] - state["terrain"]).clip(*HELICITY_LAYER), axis=0)
    return np.asarray((state.centred("w").clip(0) * state["vorticity"] * inside).sum(axis=0))


def cold_pool_depth(state: Snapshot) -> Array:
    """How far up from the ground θ′ stays below −1 K, (y, x), in m."""
    theta, heights = state.columns("ptprt")
    count = np.logical_and.accumulate(theta < COLD_POOL_EDGE).sum(axis=0)
    pair = np.stack([count - 1, count]).clip(0, len(theta) - 1)
    (lower, upper), (bottom, top) = (np.take_along_axis(v, pair, 0) for v in (theta, heights))
    share = (COLD_POOL_EDGE - lower) / np.where(upper == lower, 1.0, upper - lower)
    return bottom + share * (top - bottom) - heights[0]


def accumulated_rain(state: Snapshot) -> Array | None:
    """Grid-scale and convective together, (y, x), in mm; None if neither was written."""
    parts = [state[name] for name in ("rain", "rainc") if name in state]
    return np.sum(parts, axis=0) if parts else None


def storm_measures(state: Snapshot) -> dict[str, float]:
    """Those that the record's fields allow, in SI units but for depths of rain, which are in mm."""
    area = state.areas
    fields = {name: state[name] for name in ("w", "vorticity") if name in state}
    if len(fields) == 2:
        fields["updraft_helicity"] = updraft_helicity(state)
    measures: dict[str, float] = {}
    for name, values in fields.items():
        measures |= {f"{name}_max": values.max(), f"{name}_min": values.min()}
    if "vorticity" in state:
        measures["surface_vorticity_max"] = state["vorticity"][0].max()
        measures["surface_vorticity_min"] = state["vorticity"][0].min()
    if "ptprt" in state:
        depth = cold_pool_depth(state)
        measures["cold_pool_depth_max"] = depth.max()
        measures["cold_pool_area"] = area[depth > 0].sum()
        measures["surface_ptprt_min"] = state["ptprt"][0].min()
    if (rain := accumulated_rain(state)) is not None:
        measures |= {"rain_max": rain.max(), "rain_mean": (rain * area).sum() / area.sum()}
        measures["rain_total"] = (rain * area).sum()
    return {name: float(value) for name, value in measures.items()}


def surface_parcel(state: Snapshot) -> ParcelAscent:
    """The surface parcel of the base state, in the column over the lowest terrain."""
    pressure, theta, vapour = (
        state.lowest_terrain_column(state[name]) for name in ("pbar", "ptbar", "qvbar")
    )
    return lift_parcel(pressure, theta * moist_air.exner_from_pressure(pressure), vapour)


def instability(state: Snapshot) -> dict[str, float]:
    """CAPE and CIN in J/kg, and the parcel's three levels in metres above the ground."""
    parcel = surface_parcel(state)
    rise = -np.log(state.lowest_terrain_column(state["pbar"]))
    levels = parcel.condensation_level, parcel.free_convection_level, parcel.equilibrium_level
    heights = np.interp(-np.log(levels), rise, _above_ground(state)).tolist()
    names = "cape", "cin", "lcl_height", "lfc_height", "el_height"
    return dict(zip(names, [parcel.cape, parcel.cin, *heights], strict=True))


def shear(state: Snapshot) -> dict[str, float]:
    """Bulk shear, and helicity relative to Bunkers's storm motions. NaN under a lid below 6 km.

    A storm moves with the mean wind of the lowest 6 km, and 7.5 m/s to one side of the shear
    between the lowest and the highest 500 m of them. The lowest level's wind holds to the ground.
    The keys that name no side are the cyclonic storm's: the left mover south of the equator.
    """
    heights = _above_ground(state)
    winds = state.lowest_terrain_column(state.centred("ubar") + 1j * state.centred("vbar"))

    def layer(bottom: float, top: float) -> Array:
        """u + iv in fine, even steps."""
        steps = np.linspace(bottom, top, 601)
        return np.interp(steps, heights, winds) * (1 if top <= np.ptp(state["zp"]) else math.nan)

    def mean(bottom: float, top: float) -> complex:
        return complex(midpoints(layer(bottom, top), 0).mean())

    change = mean(SHEAR_DEPTH - 500, SHEAR_DEPTH) - mean(0, 500)
    rightward = -1j * change / abs(change) if abs(change) > 1e-6 else 0
    measures = {}
    for depth in (1, 6):
        ends = layer(0, 1000 * depth)[[0, -1]]
        measures[f"shear_0_{depth}km"] = float(abs(ends[1] - ends[0]))
    cyclonic = -1 if is_southern(state.history) else 1
    for prefix, side in (("", cyclonic), ("right_mover_", 1), ("left_mover_", -1)):
        motion = mean(0, SHEAR_DEPTH) + side * BUNKERS_DEVIATION * rightward
        name = f"{prefix or 'storm_'}motion"
        measures |= {f"{name}_u": motion.real, f"{name}_v": motion.imag}
        for depth in (1, 3):
            relative = layer(0, 1000 * depth) - motion
            helicity = (relative[:-1] * relative[1:].conj()).imag.sum()
            measures[f"{prefix}helicity_0_{depth}km"] = float(helicity)
    return measures


def _above_ground(state: Snapshot) -> Array:
    return state.lowest_terrain_column(state["height"] - state["terrain"])
