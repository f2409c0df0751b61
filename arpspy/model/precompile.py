"""Finds the faults of a user's compiled code before the first step."""

import inspect
from typing import Any

from arpspy import jit
from arpspy.jit.kernels import Kernel
from arpspy.model.assembly import make_state
from arpspy.model.model import Model
from arpspy.model.registry import BUILT_IN
from arpspy.physics.forcing.user_forcing import PointForcing
from arpspy.physics.tracers.passive import PassiveTracer
from arpspy.state.process import overrides
from arpspy.state.time_levels import TimeLevels

STAGE_METHODS = ("add_tendency", "adjust", "finish_step")


def precompile(model: Model) -> None:
    """Compile the kernels of every process that is not built in, and run none of them.

    A kernel's types are known only when it is called. So each method that calls one is called
    once, on a spare instance and a spare time level, and the stored fields are put back.
    """
    context = model.context
    methods = [
        (type(process), name)
        for process in model.processes
        for name in ("update", *STAGE_METHODS)
        if type(process) not in BUILT_IN and overrides(type(process), name)
        if not isinstance(process, PassiveTracer) and _calls_kernels(getattr(process, name))
    ]
    if not methods:
        return
    saved, spare = [array.copy() for _, array in context.stored], make_state(context)
    levels = TimeLevels(0.0, model.state, model.state, context.time_step.step)
    for kind, name in methods:
        method = getattr(kind(context), name)
        for spec, array in spare:
            array[...] = model.state[spec.name]
        with jit.compiling_only():
            method(levels) if name == "update" else method(spare, levels)
    for (_, array), values in zip(context.stored, saved, strict=True):
        array[...] = values


def require_finite_forcing(model: Model, with_needs: bool) -> None:
    """A forcing that needs fields is judged last, as the user may yet set them."""
    for process in model.processes:
        if isinstance(process, PointForcing) and bool(process.forcing.needs) == with_needs:
            process.require_finite(model.state, model.time)


def _calls_kernels(method: Any) -> bool:
    found = inspect.getclosurevars(method)
    values = (*found.globals.values(), *found.nonlocals.values())
    return hasattr(method, "recordable") or any(isinstance(value, Kernel) for value in values)
