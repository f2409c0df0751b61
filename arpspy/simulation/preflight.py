"""Checks before a run: stability, memory and disk space, with nothing compiled or allocated."""

import math
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from arpspy.case.loading import Case
from arpspy.config.options.domain import TerrainKind
from arpspy.config.options.dynamics import Integrator, Precision
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.grid.decomposition import choose_decomposition
from arpspy.io.history import history_values
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.simulation.base_state_check import check_base_state
from arpspy.simulation.intervals import interval_notices
from arpspy.simulation.machine import usable_memory
from arpspy.simulation.output_size import FileSizes, arps_sizes, checkpoint_sizes
from arpspy.simulation.schedule import make_output_schedules
from arpspy.simulation.stability import StabilityNumber, StepLimits, stability_numbers, step_limits
from arpspy.state.fields import FieldTable

WORK_ARRAYS = 17  # with the tendencies of the wind and π′
SPARSE_LIMITER_ARRAYS = 6  # the flux limiters have a second set, for the hydrometeors
TERRAIN_ARRAYS = 32  # the base state and the metrics, which on flat ground are profiles
INTERPRETER_BYTES = 250e6  # Python and the compiler; a run that compiles nothing needs half


@dataclass(frozen=True)
class Preflight:
    numbers: tuple[StabilityNumber, ...]
    memory: float  # bytes
    history_records: int
    history_size: float  # bytes
    warnings: tuple[str, ...]
    limits: StepLimits | None = None  # of a step that adapts
    notices: tuple[str, ...] = ()
    others: tuple[FileSizes, ...] = ()  # the files besides the history that grow with the grid


def preflight(case: Case, folder: Path, communicator: Communicator = SERIAL) -> Preflight:
    """Raises an InputError for a run that cannot start."""
    settings = case.settings
    memory = require_memory(case, communicator)
    try:
        doubts = check_base_state(settings, case.sounding)
        numbers = tuple(stability_numbers(settings, case.sounding))
        limits = step_limits(settings, case.sounding) if settings.time.adapts else None
    except InputError as error:
        raise InputError(*(f"{case.path}: {problem}" for problem in error.problems)) from None
    leeway = settings.time.step / min(settings.time.shortest, settings.time.step)
    warnings = [n.warning for n in numbers if n.value > (leeway if n.of_large_step else 1)]
    warnings += doubts

    schedules = make_output_schedules(settings)
    records = schedules.history.count(schedules.first, schedules.last)
    size = history_values(settings, case.fields, records) * _value_bytes(settings) if records else 0
    others = (
        *arps_sizes(case, schedules),
        *checkpoint_sizes(case, schedules, _value_bytes(settings)),
    )
    if (total := size + sum(each.size for each in others)) > (free := _free_space(folder)):
        what = "the history and the other results" if others else "the history"
        warnings.append(
            f"{what} will take {size_text(total)}, and the disk has {size_text(free)} free; "
            "raise thisdmp, or choose another folder"
        )
    notices = interval_notices(case)
    return Preflight(numbers, memory, records, size, tuple(warnings), limits, notices, others)


def size_text(size: float) -> str:
    """A number of bytes, as `1.25 GB`."""
    units = ("bytes", "kB", "MB", "GB", "TB", "PB")
    power = min(int(math.log10(max(size, 1) / 0.9995)) // 3, len(units) - 1)
    return f"{size / 1000**power:.3g} {units[power]}"


def array_count(settings: Settings, fields: FieldTable, hilly: bool) -> int:
    """About how many 3-D arrays a run holds."""
    # Three time levels, and what tintegopt = 2 holds over its stages.
    copies = 3 + (settings.time.integrator == Integrator.RUNGE_KUTTA)
    copies += 2 * settings.forcing.external  # the outer state, at two times
    stored = sum(not spec.surface for spec in fields.stored)
    work = WORK_ARRAYS + TERRAIN_ARRAYS * hilly
    if settings.advection.limited and fields.hydrometeors:
        work += SPARSE_LIMITER_ARRAYS + 2 * settings.scalars_step_forward
    return copies * len(fields.prognostic) + stored + work


def require_memory(case: Case, communicator: Communicator = SERIAL) -> float:
    """The bytes that this process needs. Those on one node must fit together."""
    settings, domain = case.settings, case.settings.domain
    hilly = settings.terrain.kind == TerrainKind.ANALYTIC and settings.terrain.height != 0
    arrays = array_count(settings, case.fields, hilly or bool(case.elevation or settings.map))
    tile = choose_decomposition(settings, communicator.size).tile(communicator.rank)
    own = INTERPRETER_BYTES + arrays * math.prod(tile.shape) * _value_bytes(settings)
    needed = sum(communicator.gather_on_node(own))
    if needed > (usable := usable_memory()):
        user = "process" if communicator.size == 1 else "node"
        raise InputError(
            f"{case.path}: a grid of {domain.cells_x} x {domain.cells_y} x {domain.cells_z} cells "
            f"needs about {size_text(needed)} of memory, and this {user} may use "
            f"{size_text(usable)}; lower nx, ny or nz, or spread the run over more nodes"
        )
    return own


def _value_bytes(settings: Settings) -> int:
    return 8 if settings.equations.precision == Precision.DOUBLE else 4


def _free_space(folder: Path) -> float:
    folder = folder.absolute()
    existing = next(filter(os.path.isdir, (folder, *folder.parents)))
    return shutil.disk_usage(existing).free
