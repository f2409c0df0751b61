"""Labelled parallels and meridians, over a plan whose axes are x and y in km."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from arpspy.analysis.interpolation import Array
from arpspy.numerics.projection import MapGrid
from arpspy.plot.layers import KILOMETRE

COLOUR = "#262626"
POINTS = 721  # along a line
INSET = 0.045, 0.03  # of a label from the frame, as shares of the width and the height


def add_graticule(axes: Axes, projection: MapGrid, width: float, height: float) -> None:
    """For a domain of that size in metres. Parallels are named at the left, meridians below."""
    shares = np.linspace(0, 1, 41)
    latitude, longitude = projection.lat_lon(width * shares, height * shares[:, None])
    middle = longitude[20, 20]
    longitude = middle + (longitude - middle + 180) % 360 - 180  # unbroken at the date line
    latitudes, longitudes = (_span(values) for values in (latitude, longitude))
    if np.ptp(longitudes) > 350:  # round a pole
        longitudes = np.linspace(-180, 180, POINTS)
    for value in _round_values(latitudes):
        _line(axes, projection.position(value, longitudes), (width, height), _name(value, "SN"), 0)
    for value in _round_values(longitudes):
        name = _name((value + 180) % 360 - 180, "WE")
        _line(axes, projection.position(latitudes, value), (width, height), name, 1)


def _span(values: Array) -> Array:
    return np.linspace(values.min(), values.max(), POINTS)


def _round_values(span: Array) -> list[float]:
    steps = (1, 2, 3, 6, 10) if np.ptp(span) > 100 else (1, 2, 5, 10)
    ticks = np.round(MaxNLocator(7, steps=steps).tick_values(span[0], span[-1]), 9)
    return [float(tick) for tick in ticks if span[0] < tick <= span[-1]]


def _name(degrees: float, sides: str) -> str:
    return f"{abs(degrees):g}°" + (sides[int(degrees > 0)] if degrees % 180 else "")


def _line(
    axes: Axes, points: tuple[Array, Array], size: tuple[float, float], name: str, along: int
) -> None:
    x, y = (values / KILOMETRE for values in points)
    rim = withStroke(linewidth=1.3, foreground="white", alpha=0.55)  # to show on dark shading
    axes.plot(x, y, color=COLOUR, linewidth=0.35, path_effects=[rim], scalex=False, scaley=False)
    shares = np.array(points) / np.array(size)[:, None]
    inside = np.flatnonzero((np.abs(shares.T - 0.5) < 0.5 - np.array(INSET)).all(axis=1))
    if not along:  # the bottom row is left to the meridians
        inside = inside[shares[1, inside] > 3 * INSET[1]]
    if inside.size:
        # Meridians that meet at a pole have room for their names only far from it.
        ends = inside[[0, -1]]
        near_rim = ends[np.abs(shares[:, ends] - 0.5).max(axis=0) > 0.4]
        choices = near_rim if along and near_rim.size else inside
        spot = choices[shares[along, choices].argmin()]
        side = "left" if shares[0, spot] < 2 * INSET[0] else "center"  # clear of the frame
        axes.text(
            x[spot], y[spot], name, color=COLOUR, fontsize=7, ha=side, va="center",
            bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}, clip_on=True,
        )  # fmt: skip
