"""The scheme's step: the ice phase, coalescence, and then condensation and evaporation."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.constants import EPSILON
from arpspy.numerics.tracing.graph import Value, computed_where, is_constant, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import MOMENT_ORDERS, FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.milbrandt_yau import closure, nucleation, warm_rain
from arpspy.physics.microphysics.milbrandt_yau.categories import make_categories
from arpspy.physics.microphysics.milbrandt_yau.ice_phase import ice_phase
from arpspy.physics.microphysics.milbrandt_yau.mixture import Mixture
from arpspy.physics.microphysics.milbrandt_yau.options import MilbrandtYauOptions
from arpspy.physics.microphysics.milbrandt_yau.phase_changes import rain_evaporation
from arpspy.physics.microphysics.milbrandt_yau.sixth_moment import follow, sixth_moment
from arpspy.state.fields import Water

TRIPLE_POINT, TRIPLE_POINT_PRESSURE = 273.16, 610.78  # K, Pa
TETENS = {Water.LIQUID: (17.269, 35.86), Water.ICE: (21.875, 7.66)}
MOMENT_COUNTS = {
    MicrophysicsChoice.MILBRANDT_YAU_ONE_MOMENT: 1,
    MicrophysicsChoice.MILBRANDT_YAU_THREE_MOMENT: 3,
}
# The sources whose sinks act together. Each may give up what those before it have brought.
STAGES = (VAPOUR, "cloud", "rain"), ("ice",), ("snow",), ("graupel", "hail")
LEAST_RAIN_DIAMETER = 41e-6  # m; smaller drops are cloud
BROKEN_RAIN_SHAPE = 5.0
ROUNDING = 1e-5  # the share of a number that may remain when all of it is taken


class MilbrandtYauPhysics(BulkPhysics):
    reads_start = True

    def __init__(self, form: MicrophysicsChoice, options: MilbrandtYauOptions) -> None:
        self.categories, count = make_categories(options), MOMENT_COUNTS.get(form, 2)
        self.moments = dict.fromkeys(self.categories, count) | {"cloud": min(count, 2)}
        self.falling = tuple(name for name in self.categories if name != "cloud")
        diagnosed = form == MicrophysicsChoice.MILBRANDT_YAU_DIAGNOSED
        self._closure = closure.Closure(options.droplet_number, diagnosed)

    def vapour_pressure(self, temperature: Value, phase: Water) -> Value:
        """Tetens's."""
        growth, offset = TETENS[phase]
        exponent = growth * (temperature - TRIPLE_POINT) / np.maximum(temperature - offset, 1)
        return TRIPLE_POINT_PRESSURE * np.exp(exponent)

    def saturation(self, cell: Cell, phase: Water = Water.LIQUID) -> Value:
        return _saturation(cell, np.maximum(self.vapour_pressure(cell.temperature, phase), 1e-10))

    def spectrum(self, cell: Cell, species: str) -> Spectrum:
        n, diameter, shape = self._closure.sizes(cell, self.categories[species])
        return closure.spectrum_of(cell.density * n, diameter, shape)

    def fall_speed(self, cell: Cell, species: str) -> FallSpeed:
        return closure.fall_speed(cell, self.categories[species])

    def fall_speeds(self, cell: Cell, species: str) -> list[Value]:
        """As in ARPS, frozen particles of two moments always fall with the diagnosed shape."""
        if self.moments[species] != 2 or species == "rain":
            return super().fall_speeds(cell, species)
        category, speed = self.categories[species], self.fall_speed(cell, species)
        n, diameter, _ = self._closure.sizes(cell, category)
        spectrum = closure.spectrum_of(n, diameter, category.diagnosed_shape(diameter))
        return [speed.weighted(spectrum, k) for k in MOMENT_ORDERS[:2]]

    def constrain(self, cell: Cell, species: str) -> None:
        closure.constrain(cell, self.categories[species])

    def diagnose_moments(self, cell: Cell, species: str) -> None:
        """Those of the one-moment form, with exponential spectra."""
        category, count = self.categories[species], self.moments[species]
        if count > 1:
            n = self._closure.number_from_mass(cell, category, 0.0)
            cell.n[species] = where(cell.q[species] > 0, n, 0.0)
        if count > 2:
            q = np.maximum(cell.q[species], 0)
            cell.z[species] = sixth_moment(category, q, cell.n[species], 0.0)
        self.constrain(cell, species)

    def mixture(self, cell: Cell) -> Mixture:
        """Of the start of the step, or of the cell itself where nothing has moved it."""
        start = cell.start or cell.copy()
        particles = {n: self._closure.particles(start, own) for n, own in self.categories.items()}
        saturations = self.saturation(start), self.saturation(start, Water.ICE)
        excess = cell.excess_vapour(self.saturation(cell, Water.ICE), Water.ICE)
        melting = _saturation(start, TRIPLE_POINT_PRESSURE)
        return Mixture(start, particles, saturations, melting, excess)

    def convert(self, cell: Cell) -> None:
        numbers = dict(cell.n)
        mixture = self.mixture(cell)
        cloud, rain = mixture.cloud, mixture.rain

        def act(condition: Value, processes: Callable[[Mixture], Iterable[Transfer]]) -> None:
            cell.only_where(condition, partial(_act, mixture, processes))

        frozen = mixture.ice.q + mixture.snow.q + mixture.graupel.q + mixture.hail.q
        act(mixture.cold | (frozen > 0), ice_phase)
        _remove_remnants(cell, numbers)
        act(cloud.present | rain.present, warm_rain.coalescence)
        if "rain" in cell.n:
            cell.only_where(rain.diameter > warm_rain.BREAKUP_DIAMETER, partial(_break_up, mixture))
            cell.only_where(cell.q["rain"] > 0, self._return_small_drops)
        self.condense(cell)
        act(
            rain.present & (cell.q["cloud"] == 0),
            lambda _: rain_evaporation(mixture, cell, self.saturation(cell)),
        )
        act(
            (cell.q["cloud"] > 0) & (cell.celsius < nucleation.HOMOGENEOUS_RANGE[1]),
            lambda _: _freeze_new_cloud(cell),
        )

    def condense(self, cell: Cell) -> None:
        """Droplets evaporate in proportion to their mass, and rising air activates new ones."""
        before = cell.q["cloud"]
        super().condense(cell)
        if "cloud" in cell.n:
            q, n = cell.q["cloud"], cell.n["cloud"]
            (activated,) = computed_where(
                (q > before) & (cell.w > 0),
                lambda: [nucleation.activated_droplets(cell) / cell.density],
            )
            left = q / np.maximum(before, 1e-30)
            n = np.maximum(where(q < before, n * left, n), activated)
            unforced = closure.UNFORCED_DROPLETS / cell.density
            cell.n["cloud"] = where((q > 0) & (n == 0), unforced, n)

    def _return_small_drops(self, cell: Cell) -> None:
        q, n = cell.q["rain"], cell.n["rain"]
        small = q < n * self.categories["rain"].mass_of(LEAST_RAIN_DIAMETER)
        cell.move(
            [Transfer("rain_to_cloud", "rain", "cloud", q, n, n).times(where(small, 1.0, 0.0))]
        )


def _saturation(cell: Cell, pressure: Value) -> Value:
    """ARPS's ε e/[p − (1 − ε) e], or ε e/(p − e) in the complete equations."""
    rest = cell.pressure - (1.0 if cell.complete else 1 - EPSILON) * pressure
    return EPSILON * pressure / np.maximum(rest, pressure)


def _act(mixture: Mixture, processes: Callable[[Mixture], Iterable[Transfer]], cell: Cell) -> None:
    transfers = [own for own in processes(mixture) if not all(map(is_constant, own[3:]))]
    amounts: list[Transfer] = []
    droplets = cell.n.get("cloud")
    for sources in STAGES:
        if stage := [own for own in transfers if own.source in sources]:
            amounts += cell.apply(stage)
    if droplets is not None and cell.n["cloud"] is not droplets:
        cell.n["cloud"] = where(cell.n["cloud"] < ROUNDING * droplets, 0.0, cell.n["cloud"])
    follow(cell, mixture.particles, amounts)


def _remove_remnants(cell: Cell, before: Mapping[str, Value]) -> None:
    """Mass that has been left with next to no number returns to the vapour."""
    least = closure.REMNANT_NUMBER / cell.density
    remnants = []
    for name, n in cell.n.items():
        gone = where(n < np.maximum(least, ROUNDING * before[name]), 1.0, 0.0)
        remnants.append(Transfer("trace_removal", name, VAPOUR, cell.q[name], n).times(gone))
    cell.move(remnants)


def _break_up(mixture: Mixture, cell: Cell) -> None:
    """It leaves a narrow spectrum."""
    cell.apply([warm_rain.breakup(mixture)])
    if "rain" in cell.z:
        q, n = cell.q["rain"], cell.n["rain"]
        cell.z["rain"] = sixth_moment(mixture.rain.category, q, n, BROKEN_RAIN_SHAPE)


def _freeze_new_cloud(cell: Cell) -> list[Transfer]:
    """With one moment, all of it."""
    if "cloud" in cell.n:
        return nucleation.homogeneous_freezing(cell, cell.q["cloud"], cell.n["cloud"])
    return [Transfer("cloud_freezing", "cloud", "ice", cell.q["cloud"] / cell.dt)]
