"""The restart state: the arrays and numbers that persist from one step to the next.

Diagnostic fields are among them. Some are read before they are updated, as the boundary layer's
depth is, and the others belong in the first history record of a branch.
"""

from collections.abc import Container, Mapping
from functools import partial
from typing import Any

import numpy as np

from arpspy.config.settings import Settings
from arpspy.dynamics.timestepping.leapfrog import Leapfrog
from arpspy.model.model import Model
from arpspy.model.source_water import complete_water
from arpspy.numerics.stencil import Field
from arpspy.physics.microphysics.species_map import BUILT_IN, SpeciesMap
from arpspy.physics.turbulence.options import BoundaryLayerOptions, Closure, TurbulenceOptions
from arpspy.state.fields import FieldSpec, FieldTable, Role

PREVIOUS = "previous_"  # before the names of leapfrog's older level
FRAME = "frame_"
STORED_UNITS_PER_TICK = 1024  # the unit in which a checkpoint counts time


def restart_arrays(model: Model) -> dict[str, tuple[FieldSpec, Field]]:
    states = [("", model.state), ("", model.context.stored)]
    if isinstance(model.scheme, Leapfrog) and model.scheme.started:
        states.append((PREVIOUS, model.scheme.previous))
    arrays = {
        prefix + spec.name: (spec, array) for prefix, state in states for spec, array in state
    }
    # A tracer with no older level takes a forward step.
    restarting = model.scheme.restarting if isinstance(model.scheme, Leapfrog) else ()
    return {
        name: arrays[name]
        for name in arrays
        if name.removeprefix(PREVIOUS) not in restarting or name in restarting
    }


def restart_numbers(model: Model) -> dict[str, Any]:
    frame = {FRAME + name: pair for name, pair in vars(model.context.frame).items()}
    clock = model.clock
    ticks = np.int64(clock.ticks_taken * STORED_UNITS_PER_TICK)
    times = {"clock_start": clock.settings.start, "clock_ticks": ticks}
    if clock.settings.adapts:
        time_step = model.context.time_step
        times["clock_steps"] = np.int64(clock.steps_taken)
        times["clock_pace"] = np.array([time_step.step, time_step.allowed])
    return times | frame | model.context.budget_totals.numbers()


def clock_start(settings: Settings, earlier: Settings, numbers: Mapping[str, Any]) -> float:
    """The `tstart` of a model that is to restore these numbers. A new step needs a new clock."""
    return float(numbers["clock_start" if _same_clock(settings, earlier) else "time"])


def restore(
    model: Model, earlier: Settings, arrays: Mapping[str, Any], numbers: Mapping[str, Any]
) -> None:
    """Give a new model the restart state of one that had the `earlier` settings.

    Water is adapted to the scheme. Any other field that the earlier one lacked keeps the value of a
    cold start.
    """
    context, scheme = model.context, model.scheme
    settings = context.settings
    if same_step := _same_clock(settings, earlier):
        _restore_clock(model, numbers)
    for name, pair in vars(context.frame).items():
        pair[...] = numbers.get(FRAME + name, pair)
    context.budget_totals.restore(numbers)
    if not same_step:
        context.frame.drift.fill(0)
    if isinstance(scheme, Leapfrog):
        alike = same_step and settings.scalars_step_forward == earlier.scalars_step_forward
        scheme.started = alike and PREVIOUS + "w" in arrays
        for spec, array in scheme.previous:
            array[...] = scheme.state[spec.name]
    for name, (spec, array) in restart_arrays(model).items():
        if name in arrays and not _outdated(spec, settings, earlier):
            context.gather_scatter.load(array, arrays[name])
            context.from_files.add(name)
    if isinstance(scheme, Leapfrog):
        for spec in context.fields.tracers:
            if PREVIOUS + spec.name not in arrays:
                scheme.restart(spec.name)
    adapted = _adapt_water(model, arrays)
    model.resume(new_boundaries=adapted or settings.boundaries != earlier.boundaries)


def map_of_checkpoint(fields: FieldTable, arrays: Container[str]) -> SpeciesMap:
    return SpeciesMap(fields, {spec.history_name for spec in BUILT_IN if spec.name in arrays})


def _adapt_water(model: Model, arrays: Mapping[str, Any]) -> bool:
    """Returns whether there was anything to do."""
    context, scheme = model.context, model.scheme
    species = map_of_checkpoint(context.fields, arrays)

    def read(prefix: str, spec: FieldSpec, target: Field) -> None:
        context.gather_scatter.load(target, arrays[prefix + spec.name])

    complete_water(context, model.state, species, partial(read, ""))
    if isinstance(scheme, Leapfrog) and scheme.started:
        complete_water(context, scheme.previous, species, partial(read, PREVIOUS))
    return bool(species.merged or species.given)


def _same_clock(settings: Settings, earlier: Settings) -> bool:
    return (settings.time.step, settings.time.adapts) == (earlier.time.step, earlier.time.adapts)


def _restore_clock(model: Model, numbers: Mapping[str, Any]) -> None:
    clock, time_step = model.clock, model.context.time_step
    clock.ticks_taken = int(numbers["clock_ticks"]) // STORED_UNITS_PER_TICK
    clock.steps_taken = int(numbers.get("clock_steps", clock.ticks_taken))
    if clock.settings.adapts:
        time_step.step, time_step.allowed = numbers["clock_pace"].tolist()


def _outdated(spec: FieldSpec, settings: Settings, earlier: Settings) -> bool:
    """Whether a diagnostic field would keep a value that the new settings never update."""
    if spec.role is not Role.DIAGNOSTIC:
        return False
    if spec.surface:
        return settings.surface != earlier.surface or settings.of(
            BoundaryLayerOptions
        ) != earlier.of(BoundaryLayerOptions)
    return "viscosity" in spec.name and settings.of(TurbulenceOptions).closure == Closure.CONSTANT
