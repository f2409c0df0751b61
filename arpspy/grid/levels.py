"""The vertical grid: stretched levels, and the decay of the terrain-following coordinate."""

import math

import numpy as np

from arpspy.config.options.domain import Domain, Stretching
from arpspy.errors import InputError
from arpspy.numerics.arrays import Field


def flat_levels(domain: Domain) -> Field:
    """The heights of the w points, from the ground to the lid."""
    if domain.stretching == Stretching.UNIFORM:
        depths = np.full(domain.cells_z, domain.dz)
    else:
        depths = _stretched_depths(domain)
    levels = domain.reference_height + np.concatenate([[0.0], np.cumsum(depths)])
    levels[-1] = domain.lid_height
    if not (np.diff(levels) > 0).all():
        raise _impossible(domain)
    return levels


def terrain_decay(domain: Domain, levels: Field) -> Field:
    """The fraction of the relief that each level follows: 1 at the ground, 0 from `zflat` up."""
    flat = max(levels[1], levels[levels <= domain.flat_height + 1e-6].max(initial=levels[0]))
    return np.maximum(0.0, (flat - levels) / (flat - levels[0]))


def _stretched_depths(domain: Domain) -> Field:
    """A uniform layer, a layer whose cells deepen about their mean, and another uniform layer."""
    count, depth, least = domain.cells_z, domain.depth, domain.lowest_spacing
    lower_top = min(max(domain.uniform_depth, 0.0), depth - domain.dz)
    middle_top = lower_top + min(max(domain.stretched_depth, 0.0), depth - lower_top)
    lower = math.floor(lower_top / least)
    rest, rest_depth = count - lower, depth - lower * least
    if rest < 1:
        raise _impossible(domain)

    mean, upper, upper_depth = rest_depth / rest, 0, 0.0
    if middle_top < depth:
        linear = depth + middle_top + (count - 3 * lower) * least
        discriminant = linear**2 - 8 * rest * least * (middle_top - lower * least)
        if discriminant < 0:
            raise _impossible(domain)
        mean = (linear + math.sqrt(discriminant)) / (4 * rest)
        upper = math.floor((depth - middle_top) / (2 * mean - least))
        remainder = rest_depth - upper * (2 * mean - least) - (rest - upper) * mean
        if upper > 0:
            upper_depth = 2 * mean - least + remainder / upper
        else:
            mean += remainder / rest
    if not 0 <= upper <= rest:
        raise _impossible(domain)

    position = np.linspace(-1.0, 1.0, rest - upper) if rest - upper > 1 else np.zeros(rest - upper)
    if domain.stretching == Stretching.CUBIC:
        shape = position**3
    else:
        sharpness = 2 * domain.tanh_sharpness
        shape = np.tanh(sharpness * position) / math.tanh(sharpness)
    middle = mean + (mean - least) * shape
    return np.concatenate([np.full(lower, least), middle, np.full(upper, upper_depth)])


def _impossible(domain: Domain) -> InputError:
    return InputError(
        f"dzmin = {domain.lowest_spacing:g}, dlayer1 = {domain.uniform_depth:g} and dlayer2 = "
        f"{domain.stretched_depth:g} do not fit {domain.cells_z} levels of mean spacing "
        f"dz = {domain.dz:g}"
    )
