"""A layer of hail falls through still air, and its sizes sort themselves."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.constants import R_DRY
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.spectra import sphere
from arpspy.theory.size_spectra import Particles, fallen_layer
from arpspy.validation.bulk_schemes import cell_with, physics_of
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.columns import Columns
from arpspy.validation.criteria import Measurement, at_least, at_most, between
from arpspy.validation.figures import THEORY, graphs
from arpspy.validation.runner import CaseRunner

LEVELS, SPACING, STEP, DURATION = 400, 25.0, 1.0, 300.0
BASE, DEPTH, PEAK = 8000.0, 2000.0, 1e-3  # m, m and kg/m³
INTERCEPT, MASS = 4e4, sphere(913.0)
SIZES = 2.5e-4 * (np.arange(160) + 0.5)
FINE_SIZES = 2e-5 * (np.arange(4000) + 0.5)
LOW = 5000.0  # m: a height that only the larger stones reach
VISIBLE = 1e-6  # kg/m³. Sizes are not judged where there is less.


class Profile(NamedTuple):
    content: Array  # kg/m³
    number: Array  # 1/m³
    reflectivity: Array  # the sixth moment, in mm⁶/m³

    @classmethod
    def of(cls, hail: Particles) -> "Profile":
        return cls(MASS * hail.moment(3), hail.moment(0), 1e18 * hail.moment(6))

    @property
    def diameter(self) -> Array:
        """The mean-mass diameter, in mm."""
        return 1e3 * np.cbrt(self.visible(self.content / MASS) / self.visible(self.number))

    def visible(self, values: Array) -> Array:
        return np.where(self.content > VISIBLE, values, np.nan)


@case(seconds=5, has_input=False)
def size_sorting(runner: CaseRunner) -> Findings:
    """The size sorting of falling hail, with one, two and three moments.

    A layer from 8 to 10 km holds up to 1 g/m³, in a half sine wave, with an exponential spectrum of
    N₀ = 4 × 10⁴/m⁴. It falls for 5 min through air of one density, on levels 25 m apart, by the
    model's sedimentation kernel at the speeds of Milbrandt and Yau's scheme. Each size keeps
    its own speed, so n(D, z, t) = n(D, z + V(D) t, 0) is exact. The kernel is first given 160
    separate sizes, at this spacing and at half of it, which shows its own error.

    One moment ties size to mass, so no stone grows larger than those of the layer. Two moments with
    α = 0 sort too much, and make a greater sixth moment Z than there was. Three come close, but for
    the largest stones, whose size is limited by the scheme's least number, 0.001/m³. Sizes are
    mean-mass diameters, where there is more than 1 mg/m³.
    """
    columns = Columns(LEVELS, SPACING)
    heights = columns.heights[:, 0]
    start, exact = (_exact(heights, time) for time in (0.0, DURATION))
    coarse, fine = map(_error_of_separate_sizes, (1, 2))
    yield at_most("separate sizes: error in mass", coarse, 0.03)
    yield between("separate sizes: order of convergence", np.log2(coarse / fine), 0.85, 1.15)
    found = {name: _bulk(columns, physics) for name, physics in _schemes().items()}
    one, two, _, three = found.values()

    def size(profile: Profile) -> float:
        return float(np.interp(LOW, heights, profile.diameter / exact.diameter))

    def echo(profile: Profile, of: Profile) -> float:
        return float(10 * np.log10(profile.reflectivity.max() / of.reflectivity.max()))

    layer, sorted_out, tied = (float(np.nanmax(own.diameter)) for own in (start, exact, one))
    yield Measurement("exact: largest size over the layer's", sorted_out / layer)
    yield at_most("one moment: largest size over the layer's", tied / layer, 1)
    yield at_least("two moments, α = 0: size at 5 km over the exact", size(two), 1.2)
    yield at_least("two moments, α = 0: peak Z above the layer's", echo(two, start), 0, "dB")
    yield between("three moments: size at 5 km over the exact", size(three), 0.8, 1.2)
    yield between("three moments: peak Z above the exact", echo(three, exact), -1.5, 1.5, "dB")
    errors = {name: _error(profile, exact) for name, profile in found.items()}
    least = errors.pop("three moments")
    yield from (Measurement(f"{name}: error in mass", error) for name, error in errors.items())
    yield at_most("three moments: error in mass", least, 0.15)
    yield _figure(heights, start, exact, found)


def _schemes() -> dict[str, BulkPhysics]:
    """With mphyopt = 9 hail falls as with 10, so a fixed α takes the library's plain speeds."""
    fixed = physics_of(mphyopt=9)
    fixed.fall_speeds = partial(BulkPhysics.fall_speeds, fixed)  # type: ignore[method-assign]
    return {
        "one moment": physics_of(mphyopt=8),
        "two moments, α = 0": fixed,
        "two moments, diagnosed α": physics_of(mphyopt=10),
        "three moments": physics_of(mphyopt=11),
    }


def _content(heights: Array) -> Array:
    return PEAK * np.sin(np.pi * np.clip((heights - BASE) / DEPTH, 0, 1))


def _spectrum(sizes: Array, heights: Array) -> Array:
    slope = (6 * MASS * INTERCEPT / np.maximum(_content(heights), 1e-40)) ** 0.25
    return np.asarray(INTERCEPT * np.exp(-slope * sizes))


def _speed(sizes: Array) -> Array:
    return 206.89 * sizes**0.6384


def _exact(heights: Array, time: float) -> Profile:
    return Profile.of(fallen_layer(_spectrum, _speed, heights, time, FINE_SIZES))


def _error_of_separate_sizes(refinement: int) -> float:
    """Each falls in a column of its own."""
    columns = Columns(LEVELS * refinement, SPACING / refinement, SIZES.size)
    numbers = [_spectrum(SIZES, columns.heights) * np.gradient(SIZES)]
    for _ in range(round(DURATION / STEP) * refinement):
        numbers, _landed = columns.fall(numbers, [_speed(SIZES)], 1.0, STEP / refinement)
    fallen = Profile.of(Particles(SIZES[:, None], numbers[0].T))
    return _error(fallen, _exact(columns.heights[:, 0], DURATION))


def _bulk(columns: Columns, physics: BulkPhysics) -> Profile:
    """In air of 1 kg/m³, so amounts per kg are also those per m³."""
    temperature = np.full_like(columns.heights, 250.0)
    start = Profile(*(own[:, None] for own in _exact(columns.heights[:, 0], 0.0)))
    cell = cell_with(physics, R_DRY * temperature, temperature)
    cell.dt, cell.surface_density = STEP, 1.0
    for kind, values in zip(
        (cell.q, cell.n, cell.z)[: physics.moments["hail"]], start, strict=False
    ):
        kind["hail"] = values
    for _ in range(round(DURATION / STEP)):
        columns.sediment(physics, cell, "hail")
    physics.constrain(cell, "hail")
    hail = physics.spectrum(cell, "hail")
    return Profile(cell.q["hail"][:, 0], hail.number[:, 0], hail.reflectivity[:, 0])


def _error(profile: Profile, exact: Profile) -> float:
    return float(np.linalg.norm(profile.content - exact.content) / np.linalg.norm(exact.content))


def _figure(
    heights: Array, start: Profile, exact: Profile, found: dict[str, Profile]
) -> CaseFigure:
    figure, panels = graphs("Hail after 5 min", ["Mass", "Number", "Size", "Sixth moment"])
    curves: list[tuple[Profile, dict[str, Any]]] = [(start, {"color": "0.7", "label": "start"})]
    curves += [(profile, {"label": name}) for name, profile in found.items()]
    for profile, style in [*curves, (exact, THEORY | {"label": "exact"})]:
        echo = 10 * np.log10(profile.visible(profile.reflectivity))
        values = 1e3 * profile.content, profile.number, profile.diameter, echo
        for axes, own in zip(panels, values, strict=True):
            axes.plot(own, heights / 1e3, **style)
    for axes, label in zip(panels, ("g/m³", "1/m³", "mean-mass diameter (mm)", "dBZ"), strict=True):
        axes.set(xlabel=label, ylabel="z (km)", ylim=(0, 10))
    panels[1].legend(loc="lower right")
    return CaseFigure("The largest stones run ahead. Three moments follow them best.", figure)
