"""How kernels are compiled, cached and threaded. Every numba flag is set here."""

import contextlib
import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba._dispatcher import compute_fingerprint
from numba.core.compiler import Compiler

from arpspy import threads

Function = TypeVar("Function", bound=Callable[..., Any])
Call = tuple[Callable[..., None], tuple[Any, ...], Any]  # machine code, arguments and Region
Watch = Callable[[str, str, Callable[..., None]], Callable[..., None]]

PACKAGE = Path(__file__).parent

# Arithmetic is strict IEEE, with no fast-math flag: results then do not depend on the vector
# width, the number of threads or the size of a tile. Kernels allocate nothing, so they need no
# reference counting (_nrt), whose calls would stop the vectoriser.
FLAGS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INLINE_FLAGS: dict[str, Any] = {**FLAGS, "forceinline": True, "no_cpython_wrapper": True}


# Finding the types of nested tuples takes longer than a small kernel takes to run. So the machine
# code of recent calls is remembered by the ids of their arguments, which are held meanwhile.
MOST_REMEMBERED = 1500
_remembered: dict[tuple[int, ...], tuple[Callable[..., None], object]] = {}


def release_arguments() -> None:
    """Let go of the arrays that kernels were last called with."""
    _remembered.clear()


class _Kernel:
    """A loop nest, compiled on first use for the types that it is given."""

    threads = 1
    gathered: list[Call] | None = None
    watch: Watch | None = None
    __name__: str

    def __init__(self, function: Callable[..., None], threaded: bool = True) -> None:
        functools.update_wrapper(self, function)
        self._function, self._threaded = function, threaded
        self._launches: dict[tuple[object, ...], Callable[..., None]] = {}

    @functools.cached_property
    def serial(self) -> Any:
        return _compile(self._function)

    def __call__(self, *arguments: Any) -> None:
        call = id(self), *map(id, arguments)
        if (known := _remembered.get(call)) is None:
            if len(_remembered) > MOST_REMEMBERED:
                _remembered.clear()
            known = _remembered[call] = self._launch(arguments), arguments
        launch = known[0]
        if _Kernel.gathered is None:
            launch(*arguments)
        else:
            _Kernel.gathered.append((launch, arguments[:-1], arguments[-1]))

    def _launch(self, arguments: tuple[Any, ...]) -> Callable[..., None]:
        count = _Kernel.threads if self._threaded else 1
        kinds = count, _Kernel.watch, compute_fingerprint(arguments)
        if (launch := self._launches.get(kinds)) is None:
            types = numba.types.Tuple(tuple(map(numba.typeof, arguments)))
            launch = self.serial.compile(tuple(types))
            if count > 1:
                launch = self._share_out(types, count)
            if _Kernel.watch:
                launch = _Kernel.watch(self._function.__module__, self.__name__, launch)
            self._launches[kinds] = launch
        return launch

    def _share_out(self, types: Any, count: int) -> Callable[..., None]:
        compiled = self.serial.overloads[tuple(types)]
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        launcher = _compile(threads.launch, f"{self._function.__module__}.{self.__name__}")
        launch = launcher.compile((numba.intp, numba.intp, types))
        return lambda *arguments: launch(address, count, arguments)


def kernel(function: Function) -> Function:
    """Compile a loop nest whose last argument is a Region. Threads share out the Region's rows.

    An array that a kernel writes must not overlap any of its other arguments.
    """
    return cast(Function, _Kernel(function))


def serial_kernel(function: Function) -> Function:
    """Compile a loop that is too short to be worth threads, such as one along a boundary."""
    return cast(Function, _Kernel(function, threaded=False))


@contextlib.contextmanager
def in_bands(rows: int, height: int) -> Iterator[None]:
    """Gather the kernels that the block calls, and run them all on one band of rows after another,
    so that each finds its arrays in cache. The block may do nothing but call kernels, and these
    may read what another of them writes only in the same row j.
    """
    height *= _Kernel.threads
    if height >= rows:
        yield
        return
    calls: list[Call] = []
    _Kernel.gathered = calls
    try:
        yield
    finally:
        _Kernel.gathered = None
    for south in range(0, rows, height):
        for launch, arguments, region in calls:
            if band := _band(region, south, south + height):
                launch(*arguments, band)


@functools.cache
def _band(region: Any, south: int, north: int) -> Any:
    south, north = max(south, region.south), min(north, region.north)
    return region._replace(south=south, north=north) if south < north else None


def pointwise(function: Function) -> Function:
    """Compile a helper that is inlined into kernels. It cannot be called from Python."""
    return cast(Function, numba.njit(**INLINE_FLAGS)(function))


@contextlib.contextmanager
def watch_kernels(watch: Watch) -> Iterator[None]:
    """Within the block, `watch(module, name, launch)` gives what to call in place of a kernel."""
    _Kernel.watch = watch
    release_arguments()
    try:
        yield
    finally:
        _Kernel.watch = None
        release_arguments()


def available_threads() -> int:
    """The most threads that `use_threads` accepts."""
    return int(numba.config.NUMBA_NUM_THREADS)


def use_threads(count: int) -> None:
    """Share each kernel among `count` threads from now on."""
    _Kernel.threads = count
    release_arguments()
    if count > 1:
        numba.set_num_threads(count)


@functools.cache
def cache_root() -> Path:
    """The first folder that can hold compiled kernels."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for candidate in (os.environ.get("ARPSPY_CACHE_DIR"), Path(user_cache, "arpspy")):
        if candidate and _is_writable(Path(candidate)):
            return Path(candidate)
    return Path(tempfile.mkdtemp(prefix="arpspy-"))


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _DistinctArrays(Compiler):  # type: ignore[misc]
    """Promises LLVM that arguments do not overlap, so that it needs no checks to vectorise."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def _compile(function: Callable[..., Any], subfolder: str = "") -> Any:
    """A dispatcher with a disk cache. One process compiles, while any others wait for it."""
    # numba notices edits to a kernel's own file only, so the folder is named after the helpers.
    folder = cache_root() / _source_digest(Path(function.__code__.co_filename)) / subfolder
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, pipeline_class=_DistinctArrays, **FLAGS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    load_or_compile = dispatcher.compile

    def take_turn(signature: Any) -> Any:
        with FileLock(folder / f"{function.__name__}.lock"):
            return load_or_compile(signature)

    dispatcher.compile = take_turn
    return dispatcher


@functools.cache
def _source_digest(source: Path) -> str:
    """A hash of a file and of every module of the package that it imports, however indirectly."""
    found, pending = set(), [source]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending.extend(_imports(path))
    texts = sorted(_text(path) for path in found)
    return hashlib.sha256("".join([numba.__version__, *texts]).encode()).hexdigest()[:16]


@functools.cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def _imports(path: Path) -> list[Path]:
    """The package's modules that a file imports from. Settings reach kernels only as arguments."""
    pattern = r"^from arpspy(?:\.(?!config)| import )([\w.]+)"
    modules = re.findall(pattern, _text(path), re.MULTILINE)
    return [PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules]
