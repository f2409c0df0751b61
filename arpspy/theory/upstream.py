"""The flow upstream of a mountain, and its critical levels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, CV, GRAVITY, KAPPA, R_DRY, REFERENCE_PRESSURE
from arpspy.errors import InputError
from arpspy.theory.spectrum import Array
from arpspy.theory.vertical_structure import LayeredAtmosphere, LayerState

HeightFunction = Callable[[Array], Array]

CALM = 1.0e-3  # of the strongest wind
THICKEST_LAYER = 50.0  # m
MIN_LAYERS, MAX_LAYERS = 100, 2000
PHASE_PER_LAYER = 0.1  # N Δz/U


class CriticalLevelError(InputError):
    """The wind vanishes, so that there is no steady linear wave."""

    def __init__(self, wind: str, height: float) -> None:
        super().__init__(
            f"there is a critical level at z = {height:.0f} m, where {wind} vanishes; "
            "steady linear theory fails there"
        )
        self.height = height


class Upstream(NamedTuple):
    """Profiles against height above sea level, and the choice of equation set."""

    theta: HeightFunction
    u: HeightFunction
    v: HeightFunction = np.zeros_like
    ground: float = 0.0  # the height of the plain
    surface_pressure: float = REFERENCE_PRESSURE
    coriolis: float = 0.0  # f; the wind is in geostrophic balance
    boussinesq: bool = False
    hydrostatic: bool = False

    def temperature(self, heights: Array) -> Array:
        """θ π, in hydrostatic balance."""
        table = np.linspace(self.ground, heights.max(), MAX_LAYERS + 1)
        fall = GRAVITY / CP * np.diff(table) / self.theta(0.5 * (table[1:] + table[:-1]))
        exner = (self.surface_pressure / REFERENCE_PRESSURE) ** KAPPA - np.cumsum([0, *fall])
        return self.theta(heights) * np.interp(heights, table, exner)

    def density(self, heights: Array) -> Array:
        heights = np.full_like(heights, self.ground) if self.boussinesq else heights
        temperature = self.temperature(heights)
        exner = temperature / self.theta(heights)
        return REFERENCE_PRESSURE * exner ** (1 / KAPPA) / (R_DRY * temperature)

    def stability(self, lower: Array, upper: Array) -> Array:
        """The mean N² between pairs of heights."""
        return GRAVITY * np.log(self.theta(upper) / self.theta(lower)) / (upper - lower)

    def hodograph(self, top: float) -> tuple[Array, Array]:
        """Fine steps in height, and the wind (step, component) at them."""
        heights = np.linspace(self.ground, top, MAX_LAYERS + 1)
        return heights, np.stack([self.u(heights), self.v(heights)], axis=1)


def require_wind(air: Upstream, top: float, varies: tuple[bool, bool]) -> None:
    """Refuse a wind that vanishes in the directions, x and y, along which the ground varies.

    A wind that only turns is no such case. Each mode then has its own critical level, where the
    wind lies along its crests, and at any one height a vanishing part of the wave is absorbed.
    """
    heights, wind = air.hodograph(top)
    calm = CALM * np.abs(wind).max()
    start, step = wind[:-1] * varies, np.diff(wind, axis=0) * varies
    nearest = np.clip(-(start * step).sum(1) / np.maximum((step**2).sum(1), 1e-300), 0, 1)
    speed = np.hypot(*(start + nearest[:, None] * step).T)
    if (speed <= calm).any():
        n = int(np.argmax(speed <= calm))
        while n + 1 < speed.size and speed[n + 1] < speed[n]:
            n += 1
        name = "the wind" if all(varies) else "the wind across the ridge"
        raise CriticalLevelError(name, heights[n] + nearest[n] * (heights[1] - heights[0]))


def turning(air: Upstream, top: float) -> float:
    """The angle that the wind sweeps, in degrees: the fan of modes that meet a critical level."""
    u, v = air.hodograph(top)[1].T
    return float(np.degrees(np.ptp(np.unwrap(np.arctan2(v, u)))))


def make_column(air: Upstream, heights: Array, top: float) -> LayeredAtmosphere:
    """Thin layers from the ground to the top, with a face at each of the heights."""
    table, wind = air.hodograph(top)
    frequency = np.sqrt(np.abs(air.stability(table[:-1], table[1:])))
    wavenumber = (frequency / np.maximum(np.hypot(*wind[1:].T), 1e-9)).max()
    count = np.clip((top - air.ground) * wavenumber / PHASE_PER_LAYER, MIN_LAYERS, MAX_LAYERS)
    thickest = min(THICKEST_LAYER, (top - air.ground) / count)

    required = np.unique([air.ground, *heights, top])
    numbers = np.cumsum([0, *np.ceil(np.diff(required) / thickest * (1 - 1e-9))]).astype(np.intp)
    faces = np.interp(np.arange(numbers[-1] + 1), numbers, required)
    layers = _strata(air, 0.5 * (faces[1:] + faces[:-1]), faces[:-1], faces[1:])
    lower, upper = (np.clip(heights + side * thickest, air.ground, top) for side in (-0.5, 0.5))
    (above,) = _strata(air, faces[-1:], faces[-1:] - thickest, faces[-1:])
    return LayeredAtmosphere(
        np.diff(faces),
        layers,
        above._replace(shear_u=0.0, shear_v=0.0),
        numbers[np.searchsorted(required, heights)],
        _strata(air, heights, lower, upper),
        air.coriolis,
        air.hydrostatic,
    )


def _strata(air: Upstream, heights: Array, lower: Array, upper: Array) -> list[LayerState]:
    shears = ((wind(upper) - wind(lower)) / (upper - lower) for wind in (air.u, air.v))
    compressibility = (not air.boussinesq) * CV / (CP * R_DRY * air.temperature(heights))
    parts = (air.u(heights), air.v(heights), *shears, air.stability(lower, upper), compressibility)
    return [LayerState(*values) for values in np.transpose(parts).tolist()]
