"""CM1's supercell and squall line with Morrison's microphysics, in both models.

They have the sounding, wind and thermal of CM1's own examples, on smaller grids. WENO advection and
dissipative heating, which arpspy lacks, are off. So is the subgrid closure, unless it is asked for:
the two closures differ enough to change a thermal's updraft by a tenth before any rain has formed.
"""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import arpspy
from arpspy.cli.case import read_case
from arpspy.config.shipped import find_input

from . import cm1
from .cm1_output import read_history
from .process import measure

History = dict[str, np.ndarray]  # by arpspy's names, with time first
TOLERANCE = 0.2
COLD = -1.0  # K: the θ′ at the edge of the cold pool
SPECIES = {"qc": "cloud water", "qr": "rain", "qi": "cloud ice", "qs": "snow", "qh": "hail"}
CM1_NAMES = {name: name for name in SPECIES} | {"qh": "qg", "ptprt": "thpert", "rain": "rain"}
SHARED = cm1.MATCHING | {
    "mphyopt": 16, "ntcloud": 2.5e8, "moist_equations": "complete", "pt0opt": 0, "thisdmp": 300.0,
    "umove": 0.0, "budget_steps": 0, "tmixopt": 0,
}  # fmt: skip


class Storm(NamedTuple):
    """Changes to the shipped input of its name. Winds are relative to the storm."""

    name: str
    thermal: cm1.Thermal
    changes: dict[str, Any]

    @property
    def keys(self) -> dict[str, Any]:
        return SHARED | self.changes

    def with_tke(self) -> "Storm":
        return self._replace(changes=self.changes | cm1.TKE)


def _quarter_circle() -> dict[str, tuple[float, ...]]:
    """The hodograph of Weisman and Rotunno (2000)."""
    z = np.append(np.linspace(0, 2000, 9), 6000)
    angle = np.pi / 2 * np.minimum(z / 2000, 1)
    u, v = 7 * (1 - np.cos(angle)) + 24 * (z > 2000), 7 * np.sin(angle)
    wind = {"wind_heights": z, "wind_u": u - 12.5, "wind_v": v - 3}
    return {key: tuple(values.round(4).tolist()) for key, values in wind.items()}


# fmt: off
STORMS = (
    Storm("supercell", cm1.Thermal.BUBBLE, _quarter_circle() | {
        "nx": 51, "ny": 51, "sbc": 4, "nbc": 4, "dtbig": 10.0, "dtsml": 2.5, "tstop": 5400.0,
    }),
    Storm("squall_line", cm1.Thermal.LINE, {
        "nx": 303, "sbc": 2, "nbc": 2, "dtsml": 1.5, "wind_u": (-12.5, -2.5),
    }),
)
# fmt: on


def run_cm1(storm: Storm, executable: Path, equations: str) -> History:
    changes = tuple(cm1.as_changes(storm.keys | {"moist_equations": equations}))
    files = cm1.files(read_case(find_input(storm.name), changes), storm.thermal)
    with tempfile.TemporaryDirectory(prefix="arpspy-cm1-") as name:
        folder = Path(name)
        for file, content in files.items():
            (folder / file).write_bytes(content)
        measure("CM1", [str(executable)], folder, cm1.SUCCESS_MESSAGE, large_stack=True)
        scalars, series = read_history(folder, "s"), read_history(folder, "stats")
    history = {own: scalars[name] for own, name in CM1_NAMES.items()}
    return history | {"wmax": series["wmax"], "rain": 10 * history["rain"]}  # from cm


def run_arpspy(storm: Storm, thermal: np.ndarray) -> tuple[History, np.ndarray]:
    """From this θ′. With the mass of each level, in kg/m²."""
    records: dict[str, list[np.ndarray]] = {name: [] for name in CM1_NAMES}
    updrafts: list[float] = []

    def record(simulation: arpspy.Simulation) -> None:
        for name, values in records.items():
            values.append(simulation.field(name))

    with (
        tempfile.TemporaryDirectory(prefix="arpspy-cm1-") as folder,
        arpspy.Simulation(find_input(storm.name), output=folder, **storm.keys) as simulation,
    ):
        simulation.set(ptprt=thermal)
        record(simulation)
        output = simulation.case.settings.output
        simulation.add_callback(record, output.history_interval)
        simulation.add_callback(
            lambda run: updrafts.append(run.field("w").max()), output.statistics_interval
        )
        simulation.run()
        mass = simulation.field("rhobar")[:, 0, 0] * simulation.case.settings.domain.dz
    history = {name: np.array(values) for name, values in records.items()}
    return history | {"wmax": np.array(updrafts)}, mass


def measures(history: History, level_mass: np.ndarray) -> dict[str, float]:
    """The cold pool's are means over the second half of the run, and the paths over all of it."""
    ground = history["ptprt"][len(history["ptprt"]) // 2 :, 0]
    paths = {
        f"Path of {label}, g/m²": 1e3 * history[name].mean(axis=(0, 2, 3), dtype=float) @ level_mass
        for name, label in SPECIES.items()
    }
    found = {
        "Mean rain, mm": history["rain"][-1].mean(),
        "Peak w, m/s": history["wmax"].max(),
        "Least θ′ of the cold pool, K": ground.min(axis=(1, 2)).mean(),
        "Area of the cold pool, %": 100 * (ground < COLD).mean(),
    }
    return {label: float(value) for label, value in (found | paths).items()}


class Row(NamedTuple):
    label: str
    own: float
    reference: float  # CM1's, with the same equations
    other: float  # and with its approximate ones

    @property
    def passes(self) -> bool:
        allowed = max(abs(self.other - self.reference), TOLERANCE * abs(self.reference))
        return abs(self.own - self.reference) <= allowed


def compare(storm: Storm, executable: Path) -> list[Row]:
    reference, other = (run_cm1(storm, executable, name) for name in ("complete", "arps"))
    own, level_mass = run_arpspy(storm, reference["ptprt"][0])
    return rows_of(*(measures(history, level_mass) for history in (own, reference, other)))


def rows_of(*found: Mapping[str, float]) -> list[Row]:
    return [Row(label, *(one[label] for one in found)) for label in found[0]]


def table(rows: list[Row]) -> Iterator[str]:
    yield f"{'':32}{'arpspy':>10}{'CM1':>10}{'difference':>12}{'eqtset = 1':>12}"
    for row in rows:
        difference = f"{row.own / row.reference - 1:+.1%}" if row.reference else ""
        line = (
            f"{row.label:32}{row.own:10.4g}{row.reference:10.4g}{difference:>12}{row.other:12.4g}"
        )
        yield line + ("" if row.passes else "  missed")
