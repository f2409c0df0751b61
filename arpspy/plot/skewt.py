"""A skew-T, log-p diagram with a hodograph, drawn with MetPy."""

import math
import warnings
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.run_settings import is_southern
from arpspy.analysis.snapshot import Snapshot, require
from arpspy.config.sounding import Sounding
from arpspy.constants import EPSILON, FREEZING_POINT
from arpspy.errors import InputError
from arpspy.plot import curves
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.layout import new_figure
from arpspy.plot.quantities import duration, number
from arpspy.plot.scales import round_levels
from arpspy.thermodynamics import moist_air

HECTOPASCAL = 100.0
SIDE, HODOGRAPH_SIDE, GAP = 5.0, 2.9, 1.25  # inches
BARBS = 24
# Layers of the hodograph: their bounds in km above the ground, and their colours.
BOUNDS, LAYER_COLOURS = (0, 1, 3, 6, 9, 12), ("#cc79a7", "#d55e00", "#009e73", "#e69f00", "#0072b2")


class SkewTProfile(NamedTuple):
    """Profiles in SI units, lowest first, with heights above the ground."""

    title: str
    subject: str
    height: Array
    pressure: Array
    theta: Array
    vapour: Array
    wind: list[Array]  # u and v, or nothing
    frame: str = ""  # what the wind is relative to
    southern: bool = False  # barbs point to low pressure, which there lies to the wind's right


def of_sounding(sounding: Sounding) -> SkewTProfile:
    height = sounding.height - sounding.height[0]
    air = sounding.pressure, sounding.theta, sounding.vapour
    return SkewTProfile(sounding.path.name, "Sounding", height, *air, [sounding.u, sounding.v])


def of_column(state: Snapshot, cell: int | None) -> SkewTProfile:
    """One column of a record; with None, the base state over the lowest ground."""
    if cell is None:
        names, subject = ["pbar", "ptbar", "qvbar", "ubar", "vbar"], "Base state"
        cell = int(state["terrain"].argmin())
    else:
        names = ["p", "pt", "qv", "u", "v"]
        subject = f"Column{curves.place_of_column(state, cell)}, t = {duration(state.time)}"
    require(state.history, names[:2])
    found = {name: curves.profile_of(state, name, cell)[0] for name in names if name in state}
    pressure, theta, vapour, u, v = (found.get(name) for name in names)
    assert pressure is not None and theta is not None
    if not all(np.isfinite(values).all() for values in found.values()) or pressure.min() <= 0:
        raise InputError(f"the column at {state.time:g} s has values that no air can have")
    if pressure.size < 2 or np.any(np.diff(pressure) >= 0):
        raise InputError("a skew-T needs a column whose pressure falls with height")
    return SkewTProfile(
        str(state.history.attrs.get("title", "")),
        subject,
        curves.profile_of(state, "height", cell)[0] - state["terrain"].ravel()[cell],
        pressure,
        theta,
        np.zeros_like(theta) if vapour is None else vapour,
        [] if u is None or v is None else [u, v],
        ", relative to the grid",
        is_southern(state.history),
    )


def diagram(profile: SkewTProfile) -> Figure:
    """Temperature, dew point, barbs and the surface parcel's ascent, if it is moist."""
    try:
        from metpy import calc, plots
        from metpy.units import units
    except ImportError as error:
        raise InputError("a skew-T needs MetPy; install arpspy's [metpy] extra") from error
    heading = xr.Dataset(attrs={"title": profile.title})
    width = SIDE + GAP + HODOGRAPH_SIDE
    figure, (room,) = new_figure(heading, profile.subject, (width, SIDE), colour_bars=False)
    left, bottom, across, up = room.get_position().bounds
    room.remove()
    box = (left, bottom, across * SIDE / width, up)
    skew = plots.SkewT(figure, rotation=45, rect=box, aspect="auto")
    pressure = profile.pressure / HECTOPASCAL
    celsius = profile.theta * moist_air.exner_from_pressure(profile.pressure) - FREEZING_POINT
    vapour = np.where(profile.vapour > 0, profile.vapour, np.nan)
    p, temperature = units.Quantity(pressure, "hPa"), units.Quantity(celsius, "degC")
    dew_point = calc.dewpoint(p * vapour / (EPSILON + vapour))
    top = _background(skew, units, profile, celsius[0])
    skew.plot(p, temperature, color="#b2182b", linewidth=1.8, label="temperature")
    notes = []
    if np.isfinite(vapour).any():
        skew.plot(p, dew_point, color="#1b7837", linewidth=1.8, label="dew point")
    if np.isfinite(vapour[0]):
        dry = units.Quantity(np.nan_to_num(dew_point.m, nan=-150.0), "degC")
        notes = _surface_parcel(skew, calc, p, temperature, dry)
    skew.ax.set(xlabel="T (°C)", ylabel="p (hPa)")
    skew.ax.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
    side = across * HODOGRAPH_SIDE / width, up * HODOGRAPH_SIDE / SIDE
    corner = left + across - side[0], bottom + up - side[1]
    if profile.wind:
        levels = np.geomspace(pressure[0], max(pressure[-1], 1.04 * top), BARBS)
        levels = levels[:: math.ceil(math.log(1050 / top) / math.log(levels[0] / levels[-1]) / 1.6)]
        u, v = (np.interp(-np.log(levels), -np.log(pressure), part) for part in profile.wind)
        increments = {"half": 2.5, "full": 5, "flag": 25}
        skew.plot_barbs(
            levels, u, v, xloc=1.07, length=5.5, linewidth=0.7, barb_increments=increments,
            flip_barb=profile.southern,
        )  # fmt: skip
        _hodograph(figure.add_axes((*corner, *side)), plots, profile)
        notes += ["", "Barbs: half 2.5, full 5, flag 25 m s⁻¹"]
    figure.text(corner[0], corner[1] - 0.16 * up, "\n".join(notes), va="top", linespacing=1.5)
    return figure


def _background(skew: Any, units: Any, profile: SkewTProfile, lowest: float) -> float:
    """The background, down to 100 hPa at most. Returns the pressure at its top."""
    pressure = profile.pressure / HECTOPASCAL
    foot = max(1050.0, pressure[0] + 10)
    top = float(np.clip(100 * (pressure[-1] // 100), 100, 600))
    span = 85 * math.log(foot / top) / math.log(10.5)
    warmest = lowest + span * (0.17 + math.log(foot / pressure[0]) / math.log(foot / top))
    span = max(span, 45.0)
    skew.ax.set(ylim=(foot, top), xlim=(warmest + 5 - span, warmest + 5))
    skew.ax.grid(color="0.85", linewidth=0.6)
    thin = {"linewidths": 0.5, "alpha": 0.55, "linestyles": "solid"}
    starts = units.Quantity(np.arange(-60, 200, 10), "degC")
    skew.plot_dry_adiabats(starts, colors="#c08a4a", **thin)
    skew.plot_moist_adiabats(
        units.Quantity(np.arange(-20, 41, 5), "degC"), colors="#4a86c0", **thin
    )
    ratios, reach = np.array([1, 2, 4, 8, 12, 16, 24]), np.linspace(foot, max(top, 500), 8)
    skew.plot_mixing_lines(
        ratios / 1000, units.Quantity(reach, "hPa"), colors="#1b7837", linestyles="dotted",
        linewidths=0.6,
    )  # fmt: skip
    for level in round_levels(
        0, profile.height[profile.pressure >= HECTOPASCAL * top].max(initial=1), 9
    ):
        at = np.exp(np.interp(level, profile.height, np.log(pressure), np.nan, np.nan))
        if level > 0 and at > 1.03 * top:
            where = skew.ax.get_yaxis_transform()
            text = f"– {number(level / KILOMETRE)} km"
            skew.ax.text(0, at, text, transform=where, size=7.5, color="0.35", va="center")
    return top


def _surface_parcel(skew: Any, calc: Any, *air: Any) -> list[str]:
    """Draw the pseudo-adiabatic ascent of the surface parcel, and return its CAPE, CIN and LCL."""
    pressure, temperature, dew_point = air
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of levels that lie above the column's top
        base = calc.lcl(pressure[0], temperature[0], dew_point[0])[0]
        if not base > pressure[-1]:
            return ["The surface parcel saturates above the top"]
        levels, around, dew, parcel = calc.parcel_profile_with_lcl(*air)
        cape, inhibition = calc.cape_cin(levels, around, dew, parcel)
    parcel = parcel.to("degC")
    skew.plot(levels, parcel, color="0.1", linewidth=1.0, label="surface parcel")
    if cape.m > 0:
        skew.shade_cape(
            levels[levels <= base],
            *(t[levels <= base] for t in (around, parcel)),
            alpha=0.15,
            linewidth=0,
        )
    cut_short = " below the top" if parcel[-1] > around[-1] else ""
    return [
        "Surface parcel, with virtual temperature:",
        f"CAPE {max(cape.m, 0):.0f} J kg⁻¹{cut_short}",
        f"CIN {number(round(inhibition.m))} J kg⁻¹"
        if cape.m > 0
        else "No level of free convection",
        f"LCL {base.m_as('hPa'):.0f} hPa",
    ]


def _hodograph(axes: Axes, plots: Any, profile: SkewTProfile) -> None:
    height = profile.height / KILOMETRE
    shown = height <= max(BOUNDS[-1], height[0])
    parts = [np.append(part[shown], 0.0) for part in profile.wind]  # the origin is always in view
    reach = 0.65 * max(*(np.ptp(part) for part in parts), 2.0)
    rings = round_levels(0, 2 * reach, 8)[1]
    plots.Hodograph(axes, 3 * reach).add_grid(rings, color="0.8", linewidth=0.6, linestyle="solid")
    for (low, high), colour in zip(pairwise(BOUNDS), LAYER_COLOURS, strict=True):
        if low < height[-1] and high > height[0]:
            levels = np.concatenate([[low], height[(low < height) & (height < high)], [high]])
            u, v = (np.interp(levels, height, part) for part in profile.wind)
            label = f"{low}–{number(min(high, height[-1]), 2)} km"
            axes.plot(u, v, "o-", color=colour, label=label, linewidth=1.8, ms=3.5, markevery=[0])
    x, y = (0.5 * (part.min() + part.max()) for part in parts)
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach))
    axes.set(xlabel="u (m s⁻¹)", ylabel="v (m s⁻¹)")
    axes.set_title(f"Hodograph{profile.frame}", loc="left")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best", ncols=2, handlelength=1.2, columnspacing=1.0)
