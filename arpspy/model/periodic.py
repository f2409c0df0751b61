"""Processes that act at an interval, and hold their result in between."""

from arpspy.config.settings import Settings
from arpspy.dynamics.timestepping.stage import clear
from arpspy.jit import kernel, recordable, schedule_method
from arpspy.numerics.stencil import OWN_ROW, Field, Region, at, point
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, FieldTable, Role
from arpspy.state.process import Process, overrides
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


def holds_tendency(process: type[Process], settings: Settings) -> bool:
    """Whether the model holds it. A process with an `update` holds what it needs itself."""
    periodic = process.interval_in(settings) is not None
    return periodic and overrides(process, "add_tendency") and not overrides(process, "update")


def held_fields(process: type[Process], fields: FieldTable) -> dict[FieldSpec, FieldSpec]:
    """The persistent field that holds the tendency of each prognostic one."""
    names = {"ptprt" if name == "pt" else name for name in process.tendencies or ()}
    names |= {"u", "v"} if names & {"u", "v"} else set()  # a y-z run swaps the two
    return {
        spec: FieldSpec(
            f"held_{process.__name__}_{spec.name}", Role.PERSISTENT, f"{spec.unit} s-1",
            f"tendency of {spec.description}",
        )
        for spec in fields.prognostic
        if ({spec.name, spec.history_name} & names if names else spec.name != "exner")
    }  # fmt: skip


class PeriodicUpdate:
    """Calls `update` in the steps that start at a multiple of the interval, or else in all."""

    def __init__(self, context: Context, process: Process) -> None:
        interval = process.interval_in(context.settings)
        self._context, self._process = context, process
        self._period = 1 if interval is None else context.settings.time.period(interval)

    def due(self) -> bool:
        """The steps in which this holds have recorded programs of their own."""
        return self._context.clock.ticks % self._period == 0

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        if levels.first and self.due():
            schedule_method(self._process.update, levels)


class HeldTendency(PeriodicUpdate):
    """Calls `add_tendency` likewise, and in a run's first step. Every step gets its last result."""

    def __init__(self, context: Context, process: Process) -> None:
        super().__init__(context, process)
        held = held_fields(type(process), context.fields)
        self._names = {spec.name for spec in held.values()}
        self._held = State(context.grid, held, {s.name: context.stored[held[s].name] for s in held})
        self._computed = False

    def due(self) -> bool:
        context = self._context
        restored = context.clock.steps_taken > 0 and self._names <= context.from_files
        return super().due() or not (self._computed or restored)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        grid = self._context.grid
        if levels.first and self.due():
            for _, rate in self._held:
                clear(rate, grid.tile.all_rows)
            schedule_method(self._process.add_tendency, self._held, levels)
            self._computed = True
        for spec, rate in self._held:
            _add(tendency[spec.name], rate, grid.tile.region)


@kernel(reach=OWN_ROW)
def _add(tendency: Field, rate: Field, region: Region) -> None:
    """∂q/∂t = … + the held rate, on the points of q."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] += at(rate, p)
