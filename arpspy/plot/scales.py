"""Round contour levels, and the colours between them."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from arpspy.analysis.interpolation import Array
from arpspy.plot.quantities import DIVERGING, FieldStyle

WHITE = (1.0, 1.0, 1.0, 1.0)
UNDERSHOOT = 0.05  # of the maximum: a tracer that falls further below zero is drawn as signed


class Scale(NamedTuple):
    """Contour levels, a colour for each band between them, and the levels to label."""

    levels: Array
    colours: Array
    ticks: Array


def extremes(values: Array) -> tuple[float, float]:
    """The least and greatest finite values; zeros where there is none."""
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)


def round_levels(low: float, high: float, bands: int) -> Array:
    """Levels 1, 2 or 5 times a power of ten apart that cover the range in at most `bands`."""
    if high - low <= 1e-6 * max(abs(low), abs(high), 1e-24):  # uniform, to single precision
        spread = 0.01 * abs(high) if abs(high) > 1e-30 else 1.0
        low, high = (low - spread if abs(low) > 1e-30 else 0.0), high + spread
    levels = np.asarray(MaxNLocator(bands, steps=[1, 2, 5, 10]).tick_values(low, high))
    return np.array([float(f"{level:.12g}") for level in levels])


def signed_levels(values: Array, bands: int) -> Array:
    """Round levels that mirror about zero. Zero is left out, as it would only trace noise."""
    positive = round_levels(0.0, extremes(np.abs(values))[1], bands)
    positive = positive[positive > 0]
    return np.concatenate([-positive[::-1], positive])


def colour_scale(values: Array, style: FieldStyle) -> Scale:
    """Diverging and white about zero for a signed field, and sequential for any other."""
    low, high = extremes(values)
    if style.any_range and low < -UNDERSHOOT * max(high, 0.0):
        style = style._replace(colours=DIVERGING)
    elif style.any_range and low > 0.5 * high:  # such as a potential temperature
        style = style._replace(amount=False)
    if style.colours == DIVERGING or (style.colours is None and low < 0 < high):
        levels = signed_levels(values, 20)
        half = len(levels) // 2
        colours = colormaps[DIVERGING](np.linspace(0.08, 0.92, len(levels) - 1))
        colours[half - 1] = WHITE
        stride = 5 if half > 10 else 2 if half > 6 else 1
        labelled = levels[half + stride - 1 :: stride]
        return Scale(levels, colours, np.concatenate([-labelled[::-1], [0.0], labelled]))
    levels = round_levels(
        0.0 if style.amount else low, max(high, 0.0) if style.amount else high, 18
    )
    ticks = levels[:: 1 if len(levels) < 10 else 2]
    colours = colormaps[style.colours or "viridis"](np.linspace(0.1, 0.95, len(levels) - 1))
    if style.amount:  # white up to a tenth of the first interval, so that light rain still shows
        return Scale(np.insert(levels, 1, levels[1] / 10), np.vstack([WHITE, colours]), ticks)
    return Scale(levels, colours, ticks)
