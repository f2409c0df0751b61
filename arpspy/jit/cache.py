"""Keeps compiled kernels on disk. One process compiles each, while any others wait for it."""

import atexit
import contextlib
import functools
import hashlib
import json
import os
import re
import shutil
import stat
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import llvmlite

from arpspy.jit import backend
from arpspy.jit.arguments import PackedArguments
from arpspy.jit.backend import MachineCode

PACKAGE = Path(__file__).parent.parent
COMPILER = [PACKAGE / "jit" / f"{name}.py" for name in ("frontend", "helpers", "hints")]
CHECK_BYTES = 4
IMPORTED = time.time()

_announcers: list[Callable[[], None]] = []


@contextlib.contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[None]:
    """Within the block, `announce` is called before any kernel is compiled."""
    _announcers.append(announce)
    try:
        yield
    finally:
        _announcers.remove(announce)


def bitcode(function: Callable[..., None], parcel: PackedArguments, by_rows: bool) -> bytes:
    def translate() -> bytes:
        from arpspy.jit import frontend

        return frontend.translate(function, parcel, by_rows)

    return _kept(_path(function, parcel.kind).with_suffix(".bc"), translate)


def machine_code(
    function: Callable[..., None],
    parcel: PackedArguments,
    by_rows: bool,
    constants: Mapping[int, int],
) -> MachineCode:
    path = _path(function, parcel.kind, constants, backend.processor())

    def optimise() -> bytes:
        for announce in _announcers:
            announce()
        source = bitcode(function, parcel, by_rows)
        code = backend.optimise(source, path.name, parcel.roles, constants)
        return json.dumps([code.writes, code.needs]).encode() + b"\n" + code.content

    header, _, content = _kept(path.with_suffix(".o"), optimise).partition(b"\n")
    return MachineCode(path.name, content, *json.loads(header))


@functools.cache
def cache_root() -> Path:
    """The first folder that can hold compiled kernels."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for candidate in (os.environ.get("ARPSPY_CACHE_DIR"), Path(user_cache, "arpspy")):
        if candidate and _is_writable(Path(candidate)):
            return Path(candidate)
    return _temporary_root()


def _temporary_root() -> Path:
    """What it holds gets run, so it serves later runs only if it is this user's alone."""
    with contextlib.suppress(OSError, AttributeError):  # Windows has no getuid
        folder = Path(tempfile.gettempdir(), f"arpspy-{os.getuid()}")
        folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        found = folder.lstat()
        private = stat.S_ISDIR(found.st_mode) and found.st_mode & 0o777 == stat.S_IRWXU
        if private and found.st_uid == os.getuid():
            return folder
    folder = Path(tempfile.mkdtemp(prefix="arpspy-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _path(function: Callable[..., None], *variant: object) -> Path:
    sources = _source_digest(Path(function.__code__.co_filename))
    name = function.__module__, function.__qualname__, sources, variant
    return cache_root() / sources / f"{function.__name__.strip('_')}_{_digest(repr(name))}"


def _kept(path: Path, make: Callable[[], bytes]) -> bytes:
    if (content := _read(path)) is not None:
        return content
    from filelock import FileLock

    with contextlib.ExitStack() as locked:
        with contextlib.suppress(OSError):  # a full disk loses only the copy
            path.parent.mkdir(parents=True, exist_ok=True)
            locked.enter_context(FileLock(f"{path}.lock"))
        if (content := _read(path)) is None:
            content = make()
            with contextlib.suppress(OSError):
                path.write_bytes(_check(content) + content)
    return content


def _read(path: Path) -> bytes | None:
    """None for a file that is missing, half written or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    check, content = stored[:CHECK_BYTES], stored[CHECK_BYTES:]
    return content if content and check == _check(content) else None


def _check(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(CHECK_BYTES)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def _source_digest(source: Path) -> str:
    """A hash of a file and of every module of the package that it imports, however indirectly."""
    found, pending = set(), [source, *COMPILER]
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending.extend(_imports(path))
    return _digest("".join([llvmlite.__version__, *sorted(map(_text_digest, found))]))


@functools.cache
def _text_digest(path: Path) -> str:
    """A file that has changed since it may have been imported gets a name that no other has."""
    changed = path.is_file() and IMPORTED < path.stat().st_mtime <= time.time()
    return _digest(_text(path) + (f"{os.getpid()} {IMPORTED}" if changed else ""))


@functools.cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@functools.cache
def _imports(path: Path) -> list[Path]:
    """The package's modules that a file imports from. Settings reach kernels only as arguments."""
    modules = re.findall(r"\nfrom arpspy(?:\.(?!config)| import )([\w.]+)", _text(path))
    return [PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules]
