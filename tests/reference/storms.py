"""The periodic storms `storm_*.input`: their time series in arpspy, scored against Fortran ARPS's.

A series is a column of `results/storm_*.csv`. Paths are means over columns of Σ ρ̄ q Δz, with
ρ̄ = p̄/(Rd T̄). Mixing ratios are in g/kg, numbers in 1/m³ and reflectivity factors in mm⁶/m³.
"""

from fnmatch import fnmatch
from typing import NamedTuple

import numpy as np

import arpspy
from arpspy.constants import R_DRY
from arpspy.physics.microphysics.species import MOMENTS
from arpspy.thermodynamics.moist_air import dry_density, exner_from_pressure
from tests.support import physical

INTERVAL = 300.0
# The largest difference at any time, as a share of Fortran's peak.
SHARES = {
    "w_max": 0.15, "rain_mean": 0.15, "q?_path*": 0.25, "theta_low_min": 0.25, "q?_max": 0.35,
    "n?_column": 0.40,
}  # fmt: skip
# The ratio of the two peaks, either way.
FACTORS = {"n?_max": 3.0, "z?_max": 3.0}


class Score(NamedTuple):
    figure: float
    mark: float
    ours: float  # the peaks
    theirs: float

    @property
    def passes(self):
        return self.figure <= self.mark


def measure(simulation):
    """The present value of each series, but with the whole path of vapour."""
    field, model = simulation.field, simulation._model
    pressure, depth = field("pbar").astype(float), np.diff(field("zp"), axis=0)
    base_density = pressure / (R_DRY * field("ptbar") * exner_from_pressure(pressure))
    density = dry_density(field("p"), field("pt"), field("qv"))
    w, rain = field("w"), field("rain")

    def column(per_volume):
        return (per_volume * depth).sum(axis=0).mean()

    row = {
        "time_s": simulation.time, "w_max": w.max(), "w_min": w.min(),
        "theta_low_min": field("ptprt")[0].min(), "rain_mean": rain.mean(), "rain_max": rain.max(),
        "qv_path": column(base_density * field("qv")),
    }  # fmt: skip
    carried = {spec.name for spec in model.state.specs}
    for species, specs in MOMENTS.items():
        x = species[0]
        q, n, z = (physical(model, s.name) if s.name in carried else None for s in specs)
        if q is not None:
            row |= {f"q{x}_path": column(base_density * q), f"q{x}_max": 1e3 * q.max()}
        if n is not None:
            row |= {f"n{x}_column": column(density * n), f"n{x}_max": (density * n).max()}
        if z is not None:
            row[f"z{x}_max"] = (density * z).max()
    return row


def simulate(path, output, **keys):
    with arpspy.Simulation(path, output=output, **{"hdmpfmt": 0} | keys) as simulation:
        rows = [measure(simulation)]
        simulation.add_callback(lambda own: rows.append(measure(own)), every=INTERVAL)
        simulation.run()
    series = {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
    vapour = series.pop("qv_path")
    return series | {"qv_path_change": vapour - vapour[0]}


def fortran_series(reference, case):
    table = np.genfromtxt(reference / "results" / f"{case}.csv", delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names}


def score(ours, theirs):
    """For each of Fortran's series that has a mark."""
    np.testing.assert_allclose(ours["time_s"], theirs["time_s"])
    scores = {}
    for pattern, mark in (SHARES | FACTORS).items():
        for name in (name for name in theirs if fnmatch(name, pattern)):
            own, peak = abs(ours[name]).max(), abs(theirs[name]).max()
            if pattern in SHARES:
                figure = abs(ours[name] - theirs[name]).max() / peak
            else:
                figure = max(own / peak, peak / own) if own else np.inf
            scores[name] = Score(figure, mark, own, peak)
    return scores


def report(scores):
    return "\n".join(
        f"{name:15} {own.figure:6.3f} of {own.mark:4.2f}   peak {own.ours:10.4g} against "
        f"{own.theirs:10.4g}{'' if own.passes else '   MISSED'}"
        for name, own in scores.items()
    )
