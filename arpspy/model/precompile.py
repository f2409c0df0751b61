"""Finds the faults of a user's code before the first step."""

import inspect
from typing import Any

from arpspy import jit
from arpspy.jit.kernels import Kernel
from arpspy.model.assembly import make_state
from arpspy.model.model import Model
from arpspy.model.registry import BUILT_IN
from arpspy.physics.forcing.user_forcing import PointForcing
from arpspy.physics.tracers.passive import PassiveTracer
from arpspy.state.column_process import ColumnProcess
from arpspy.state.process import Process, overrides
from arpspy.state.time_levels import StepStart, TimeLevels
from arpspy.state.user_values import reporting_faults

STAGE_METHODS = ("add_tendency", "adjust", "finish_step")


def precompile(model: Model) -> None:
    """Compile the kernels of every process that is not built in, and run none of them.

    A kernel's types are known only when it is called, so each method that calls one is tried.
    """
    methods = [
        (type(process), name)
        for process in model.processes
        for name in ("update", *STAGE_METHODS)
        if type(process) not in BUILT_IN and overrides(type(process), name)
        if not isinstance(process, PassiveTracer) and _calls_kernels(getattr(process, name))
    ]
    with jit.compiling_only():
        _try(model, methods)
    _require_finite_forcing(model, with_needs=False)


def try_on_initial_state(model: Model) -> None:
    """What depends on fields is judged just before the first step, as the user may yet set them."""
    _require_finite_forcing(model, with_needs=True)
    kinds = [type(process) for process in model.processes if isinstance(process, ColumnProcess)]
    _try(model, [(kind, "add_tendency") for kind in kinds if kind not in BUILT_IN])


def _try(model: Model, methods: list[tuple[type[Process], str]]) -> None:
    """Call each on a spare instance and a spare time level, and put the stored fields back."""
    if not methods:
        return
    context, origin = model.context, StepStart()
    saved, spare = [array.copy() for _, array in context.stored], make_state(context)
    origin.time = model.time
    levels = TimeLevels(0.0, model.state, model.state, context.time_step.step, origin=origin)
    try:
        for kind, name in methods:
            method = getattr(kind(context), name)
            for spec, array in spare:
                array[...] = model.state[spec.name]
            with reporting_faults():
                method(levels) if name == "update" else method(spare, levels)
    finally:
        for (_, array), values in zip(context.stored, saved, strict=True):
            array[...] = values


def _require_finite_forcing(model: Model, with_needs: bool) -> None:
    for process in model.processes:
        if isinstance(process, PointForcing) and bool(process.forcing.needs) == with_needs:
            process.require_finite(model.state, model.time)


def _calls_kernels(method: Any) -> bool:
    found = inspect.getclosurevars(method)
    values = (*found.globals.values(), *found.nonlocals.values())
    return hasattr(method, "recordable") or any(isinstance(value, Kernel) for value in values)
