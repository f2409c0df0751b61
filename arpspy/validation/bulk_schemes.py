"""The bulk microphysics schemes apart from the dynamics, on arrays of cells."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.case.loading import make_settings
from arpspy.constants import R_DRY
from arpspy.model.registry import active_processes
from arpspy.numerics.tracing.elementwise import trace
from arpspy.numerics.tracing.evaluation import evaluate
from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.physics import BulkPhysics

# By their `mphyopt`.
SCHEMES = {
    2: "Lin", 5: "WSM6", 6: "WSM6, gamma rain", 7: "WSM6, diagnosed N₀",
    8: "MY, one moment", 9: "MY, two moments", 10: "MY, diagnosed α", 11: "MY, three moments",
    16: "Morrison",
}  # fmt: skip
AIR = "pressure", "temperature", "density", "dt", "w", "surface_density"
ANALYTIC_MOIST_AIR = {"inibasopt": 5, "moist": 1}


def scheme_of(**keys: object) -> type[BulkScheme]:
    processes = active_processes(make_settings(**ANALYTIC_MOIST_AIR | keys))
    return next(process for process in processes if issubclass(process, BulkScheme))


def physics_of(**keys: object) -> BulkPhysics:
    """That of a run with these namelist keys."""
    return scheme_of(**keys).physics_for(make_settings(**ANALYTIC_MOIST_AIR | keys))


def cell_with(
    physics: BulkPhysics, pressure: Array, temperature: Array, **species: Array | float
) -> Cell:
    """Dry air, or with `vapour`, and higher moments that are diagnosed from the masses."""
    nothing = np.zeros_like(temperature)
    q = {name: nothing + species.get(name, 0.0) for name in (VAPOUR, *physics.moments)}
    n, z = ({name: nothing for name, count in physics.moments.items() if count > m} for m in (1, 2))
    cell = Cell(pressure, temperature, pressure / (R_DRY * temperature), q, n, z)
    for name in n:
        cell.only_where(cell.q[name] > 0, partial(physics.diagnose_moments, species=name))
    return cell


def random_clouds(physics: BulkPhysics, count: int) -> Cell:
    """Always the same ones. Each species is in two of three, in any amount and of any size."""
    random = np.random.default_rng(0)

    def logarithmic(least: float, most: float) -> Array:
        return np.exp(random.uniform(np.log(least), np.log(most), count))

    temperature = random.uniform(210, 305, count)
    pressure = 1e5 * (temperature / 300) ** 4.5 * random.uniform(0.7, 1.0, count)
    q = {x: logarithmic(1e-8, 8e-3) * (random.random(count) < 2 / 3) for x in physics.moments}
    cell = cell_with(physics, pressure, temperature, **q)
    cell.q[VAPOUR] = physics.saturation(cell) * random.uniform(0.4, 1.1, count)
    cell.dt, cell.w = logarithmic(1, 60), random.uniform(-10, 30, count)
    for name in cell.n:
        factor = logarithmic(0.01, 100)
        cell.n[name] = cell.n[name] * factor
        if name in cell.z:
            cell.z[name] = cell.z[name] / factor * logarithmic(0.1, 1)
        cell.only_where(cell.q[name] > 0, partial(physics.constrain, species=name))
    return cell


def values_of(cell: Cell) -> dict[str, Value]:
    """As the operands of a kernel."""
    moments = {f"{kind}.{name}": x for kind in "qnz" for name, x in getattr(cell, kind).items()}
    return {name: getattr(cell, name) for name in AIR} | moments


def cell_of(values: Mapping[str, Value], complete: bool = False) -> Cell:
    cell = Cell(**{name: values[name] for name in AIR}, q={}, complete=complete)
    for key, value in values.items():
        kind, _, species = key.partition(".")
        if species:
            getattr(cell, kind)[species] = value
    return cell


def traced(change: Callable[[Cell], object], like: Cell) -> Callable[[Cell], Cell]:
    """Makes a changed copy of cells like these, by the instructions of the model's kernel."""

    def changed(given: Mapping[str, Value]) -> dict[str, Value]:
        change(cell := cell_of(given, like.complete))
        return values_of(cell)

    names = tuple(values_of(like))
    instructions = trace(changed, names)

    def apply(cell: Cell) -> Cell:
        results = evaluate(instructions, list(values_of(cell).values()))
        return cell_of(dict(zip(names, results, strict=True)), like.complete)

    return apply
