"""All that a model remembers from one step to the next: arrays by name, and a few numbers.

Diagnosed fields are among them. Some are read before they are renewed, as the boundary layer's
depth is, and the others belong in the first history record of a branch.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from arpspy.config.options.mixing import Closure
from arpspy.config.settings import Settings
from arpspy.dynamics.leapfrog import Leapfrog
from arpspy.grid.fields import FieldSpec, Role
from arpspy.model.model import Model
from arpspy.stencil import Field

PREVIOUS = "previous_"  # before the names of leapfrog's older level
FRAME = "frame_"
TICKS_PER_BEAT = 1024  # the unit in which a checkpoint counts time


def remembered_arrays(model: Model) -> dict[str, tuple[FieldSpec, Field]]:
    states = [("", model.state), ("", model.context.stored)]
    if isinstance(model.scheme, Leapfrog) and model.scheme.started:
        states.append((PREVIOUS, model.scheme.previous))
    return {prefix + spec.name: (spec, array) for prefix, state in states for spec, array in state}


def remembered_numbers(model: Model) -> dict[str, Any]:
    frame = {FRAME + name: pair for name, pair in vars(model.context.frame).items()}
    clock = model.clock
    ticks = np.int64(clock.beats_taken * TICKS_PER_BEAT)
    times = {"clock_start": clock.settings.start, "clock_ticks": ticks}
    if clock.settings.adapts:
        pace = model.context.pace
        times["clock_steps"] = np.int64(clock.steps_taken)
        times["clock_pace"] = np.array([pace.step, pace.allowed])
    return times | frame | model.context.accounts.numbers()


def clock_start(settings: Settings, earlier: Settings, numbers: Mapping[str, Any]) -> float:
    """The `tstart` of a model that is to recall these numbers. A new step needs a new clock."""
    return float(numbers["clock_start" if _same_clock(settings, earlier) else "time"])


def recall(
    model: Model, earlier: Settings, arrays: Mapping[str, Any], numbers: Mapping[str, Any]
) -> None:
    """Give a new model the memory of one that had the `earlier` settings.

    A field that the earlier one lacked keeps the value of a cold start.
    """
    context, scheme = model.context, model.scheme
    settings = context.settings
    if same_step := _same_clock(settings, earlier):
        _recall_clock(model, numbers)
    for name, pair in vars(context.frame).items():
        pair[...] = numbers.get(FRAME + name, pair)
    context.accounts.recall(numbers)
    if not same_step:
        context.frame.drift.fill(0)
    if isinstance(scheme, Leapfrog):
        alike = same_step and settings.scalars_step_forward == earlier.scalars_step_forward
        scheme.started = alike and PREVIOUS + "w" in arrays
        for spec, array in scheme.previous:
            array[...] = scheme.state[spec.name]
    for name, (spec, array) in remembered_arrays(model).items():
        if name in arrays and not _outdated(spec, settings, earlier):
            context.mosaic.load(array, arrays[name])
    model.carry_on(new_boundaries=settings.boundaries != earlier.boundaries)


def _same_clock(settings: Settings, earlier: Settings) -> bool:
    return (settings.time.step, settings.time.adapts) == (earlier.time.step, earlier.time.adapts)


def _recall_clock(model: Model, numbers: Mapping[str, Any]) -> None:
    clock, pace = model.clock, model.context.pace
    clock.beats_taken = int(numbers["clock_ticks"]) // TICKS_PER_BEAT
    clock.steps_taken = int(numbers.get("clock_steps", clock.beats_taken))
    if clock.settings.adapts:
        pace.step, pace.allowed = numbers["clock_pace"].tolist()


def _outdated(spec: FieldSpec, settings: Settings, earlier: Settings) -> bool:
    """Whether a diagnosed field would keep a value that the new settings never renew."""
    if spec.role is not Role.DIAGNOSED:
        return False
    if spec.surface:
        return (
            settings.surface != earlier.surface or settings.boundary_layer != earlier.boundary_layer
        )
    return "viscosity" in spec.name and settings.turbulence.closure == Closure.CONSTANT
