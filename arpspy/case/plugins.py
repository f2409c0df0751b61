"""A plugin: a Python file that brings a user's extensions to a command.

It may define `tracers`, `forcing` and `processes`, as `Simulation` takes them, and two functions
of the simulation: `initialize`, for a cold start alone, and `setup`, for every start.
"""

import os
import sys
import types
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from arpspy.errors import InputError
from arpspy.model.extensions import NO_EXTENSIONS, Extensions, make_extensions
from arpspy.state.user_values import reporting_faults

DECLARATIONS = ("tracers", "forcing", "processes")
HOOKS = ("initialize", "setup")


def load_plugins(paths: Iterable[str | os.PathLike[str]]) -> Extensions:
    return sum((_load(Path(path)) for path in paths), NO_EXTENSIONS)


def _load(path: Path) -> Extensions:
    names = vars(_execute(path))
    if not names.keys() & {*DECLARATIONS, *HOOKS}:
        raise InputError(
            f"{path}: a plugin defines some of {', '.join(DECLARATIONS + HOOKS)}; this has none"
        )
    for name in names.keys() & {"tracer", "forcings", "process", "initialise"}:
        (meant,) = get_close_matches(name, DECLARATIONS + HOOKS, n=1)
        if meant not in names and isinstance(names[name], list | tuple | dict | types.FunctionType):
            raise InputError(f"{path}: it defines `{name}`; did you mean `{meant}`?")
    if wrong := [name for name in HOOKS if name in names and not callable(names[name])]:
        raise InputError(f"{path}: {wrong[0]}: expected a function of the simulation")
    declared = make_extensions(
        str(path), **{name: names[name] for name in DECLARATIONS if name in names}
    )
    initializers, setups = (tuple(filter(None, [names.get(name)])) for name in HOOKS)
    return replace(declared, files=(path.absolute(),), initializers=initializers, setups=setups)


def _execute(path: Path) -> types.ModuleType:
    """Like a script, it may import the modules beside it. No bytecode of it is kept."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the plugin: {error.strerror}") from None
    module = types.ModuleType(f"arpspy_plugin_{path.stem}")
    module.__file__ = str(path.absolute())
    sys.modules[module.__name__] = module
    if (folder := str(path.absolute().parent)) not in sys.path:
        sys.path.append(folder)
    with reporting_faults():
        exec(compile(source, module.__file__, "exec"), vars(module))
    return module
