"""The disk space that a run's checkpoints and its files in ARPS's layouts will take."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from arpspy.case.loading import Case
from arpspy.config.options.domain import Domain
from arpspy.config.options.dynamics import Integrator
from arpspy.formats.arps_files.kinds import ArpsFormat
from arpspy.grid.decomposition import choose_decomposition
from arpspy.grid.tile import HALO
from arpspy.io.arps_content import FLUXES, RADIATION, ArpsContent
from arpspy.io.arps_due import ONCE, wanted_files
from arpspy.io.ghost_points import Levels
from arpspy.simulation.schedule import OutputSchedules

ARPS_VALUE_BYTES = 4
HEADER_BYTES = 2000  # about, of one of ARPS's files
SOIL_LEVELS = {"ZPSOIL": 2, "TSOIL": 4, "QSOIL": 4, "WETCANP": 2}  # with the mean over the types
# How the names of the other 2-D variables begin.
PLANES = (
    "HTERAIN", "RAIN", "PRCRATE", "SOILTYP", "STYPFRCT", "VEG", "LAI", "ROUFNS", "SNOWDPTH",
    *map(str.upper, (*RADIATION, *FLUXES)),
)  # fmt: skip


class FileSizes(NamedTuple):
    label: str
    files: int
    size: float  # bytes, of them all


def arps_sizes(case: Case, schedules: OutputSchedules) -> Iterator[FileSizes]:
    """Before any compression."""
    settings, domain = case.settings, case.settings.domain
    records = max(1, schedules.history.count(schedules.first, schedules.last))
    content, files, size = ArpsContent(settings, _Names(case)), 0, 0.0
    for due in wanted_files(settings, settings.time.start):
        count = 1 if due.kind in ONCE else records
        values = sum(_values(name, due.format, domain) for name in content.of(due.kind))
        files += count
        size += count * (HEADER_BYTES + ARPS_VALUE_BYTES * values)
    if files:
        yield FileSizes("ARPS", files, size)


def checkpoint_sizes(
    case: Case, schedules: OutputSchedules, value_bytes: int
) -> Iterator[FileSizes]:
    """Of those that are kept."""
    settings, fields = case.settings, case.fields
    written = schedules.checkpoints.count(min(schedules.first + 1, schedules.last), schedules.last)
    if kept := min(written, settings.output.checkpoints_kept or written):
        tile = choose_decomposition(settings, 1).tile(0)
        time_levels = 1 + (settings.time.integrator == Integrator.LEAPFROG)
        volumes = time_levels * len(fields.prognostic) + sum(not s.surface for s in fields.stored)
        levels = volumes * tile.shape[1] + sum(spec.surface for spec in fields.stored)
        columns = tile.y.length * (tile.x.end + HALO)
        yield FileSizes("Restart", kept, kept * levels * columns * value_bytes)


@dataclass(frozen=True)
class _Names:
    """The fields that a run will have, with no values."""

    case: Case

    def __contains__(self, name: str) -> bool:
        return name in self.case.fields.in_history

    def levels(self, name: str) -> Levels:
        raise LookupError(f"{name} has no values before the run")


def _values(name: str, code: ArpsFormat, domain: Domain) -> int:
    """NetCDF leaves out the last point in each direction in which a variable is not staggered."""
    if name.endswith("_stag"):
        return 0
    stem = name.removesuffix("BAR").removesuffix("PRT")
    x, y, z = (code is ArpsFormat.BINARY or stem in on for on in (["U"], ["V"], ["W", "ZP"]))
    levels = SOIL_LEVELS.get(name, 1 if name.startswith(PLANES) else domain.nz - 1 + z)
    return (domain.cells_x + 2 + x) * (domain.cells_y + 2 + y) * levels
