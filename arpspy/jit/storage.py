"""The cache's folders and files. One process makes each entry, while any others wait for it."""

import atexit
import contextlib
import functools
import logging
import os
import shutil
import stat
import sys
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from arpspy.jit import pruning

log = logging.getLogger("arpspy")

CHECK_BYTES = 4
SILENT_WAIT_SECONDS = 5.0  # the ranks of one run often wait less than this for each other


@functools.cache
def cache_roots() -> list[Path]:
    """The folders that are read. The last is the first that can be written, and takes new files."""
    roots = []
    chosen = os.environ.get("ARPSPY_CACHE_DIR")
    for candidate in filter(None, (Path(chosen) if chosen else None, _user_root())):
        roots.append(candidate.absolute())
        if _is_writable(roots[-1] / pruning.ENTRIES):
            return roots
    return [*roots, _temporary_root()]


def fetch(name: str, make: Callable[[], tuple[bytes, bool]]) -> bytes:
    """An entry's content. If there is none, `make` gives it, and says whether it may be stored."""
    for root in cache_roots():
        if (content := _read(root / pruning.ENTRIES / name)) is not None:
            return content
    with exclusive(name):
        if (content := _read(_path(name))) is None:
            content, storable = make()
            if storable:
                _write(_path(name), content)
    return content


@contextlib.contextmanager
def exclusive(name: str) -> Iterator[None]:
    """Lock an entry if that can be done. The lock only saves work, as files are written whole."""
    from filelock import FileLock, Timeout

    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, NotImplementedError):
            _path(name).parent.mkdir(parents=True, exist_ok=True)
            pruning.prune_if_due(cache_roots()[-1])
            lock = FileLock(_path(f"{name}.lock"))
            try:
                held.enter_context(lock.acquire(timeout=SILENT_WAIT_SECONDS))
            except Timeout:
                _note_wait(_path(name).parent)
                held.enter_context(lock.acquire())
        yield


def numba_source_file(name: str) -> str | None:
    """An empty source file, beside which numba may keep its own cache of one entry."""
    file = _path(f"{name}.numba") / "k.py"
    for root in cache_roots()[:-1]:
        if not file.exists():
            _copy_entry(root / pruning.ENTRIES / file.parent.name, file.parent)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(FileExistsError):
            file.touch(exist_ok=False)
    except OSError:
        return None
    pruning.mark_used(file.parent)
    return str(file)


def _copy_entry(source: Path, target: Path) -> None:
    """numba reads its cache only where it can write, and checks the source file's time."""
    partial = _temporary_name(target)
    with contextlib.suppress(OSError):  # another process may have been first
        for file in filter(Path.is_file, source.rglob("*")):
            copy, status = partial / file.relative_to(source), file.stat()
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
            os.utime(copy, ns=(status.st_atime_ns, status.st_mtime_ns))
        partial.rename(target)
    shutil.rmtree(partial, ignore_errors=True)


@functools.cache
def _note_wait(folder: Path) -> None:
    log.warning("Waiting for another process, which is compiling kernels into %s.", folder)


def _path(name: str) -> Path:
    return cache_roots()[-1] / pruning.ENTRIES / name


def _user_root() -> Path | None:
    if folder := os.environ.get("XDG_CACHE_HOME"):
        return Path(folder, "arpspy")
    if sys.platform == "win32" and (folder := os.environ.get("LOCALAPPDATA")):
        return Path(folder, "arpspy", "cache")
    try:
        return Path.home() / ".cache" / "arpspy"
    except RuntimeError:  # the user has no home
        return None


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
    """Not by `tempfile`, which on Windows tries names without end in a folder that refuses it."""
    probe = _temporary_name(folder / f"probe_{'0' * 24}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _read(path: Path) -> bytes | None:
    """None for a file that is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    pruning.mark_used(path)
    check, content = stored[:CHECK_BYTES], stored[CHECK_BYTES:]
    return content if content and check == _check(content) else None


def _write(path: Path, content: bytes) -> None:
    partial = _temporary_name(path)
    with contextlib.suppress(OSError):  # a full disk loses only the copy
        try:
            partial.write_bytes(_check(content) + content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def _temporary_name(path: Path) -> Path:
    return path.with_name(f"{path.name}.{uuid.uuid4().hex[:8]}.tmp")


def _check(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(CHECK_BYTES)
