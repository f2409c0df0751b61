"""Removes the cache's least recently used entries.

That is safe while other runs go on: each reads an entry whole, and compiles one that is missing.
Only names that arpspy gives are removed, as the folder may be one that holds other things.
"""

import contextlib
import os
import re
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

DAY = 86_400.0
MAX_IDLE_SECONDS = 60 * DAY
MAX_BYTES = 500_000_000
ENTRIES = "kernels"  # the folder, within the cache's root
STAMP = "last-pruned"

_ENTRY = re.compile(r"\w*_[0-9a-f]{24}(\.(o|bc|numba))?(\.lock|\.[0-9a-f]{8}\.tmp)?")
# The earlier layout has a folder for each hash of the sources.
_OLD_FOLDER = re.compile(r"[0-9a-f]{16}")
_OLD_ENTRY = re.compile(r".*_[0-9a-f]{16}\.(o|bc)(\.lock)?")


def mark_used(path: Path) -> None:
    """The time of modification serves as that of last use, to within a day."""
    with contextlib.suppress(OSError):
        if time.time() - path.stat().st_mtime > DAY:
            os.utime(path)


def prune_if_due(root: Path) -> None:
    """At most once a day."""
    stamp = root / ENTRIES / STAMP
    with contextlib.suppress(OSError):
        if not stamp.exists() or time.time() - stamp.stat().st_mtime > DAY:
            stamp.touch()
            prune(root)


def prune(root: Path) -> None:
    old_folders = [path for path in _matching(root, _OLD_FOLDER) if path.is_dir()]
    paths = [path for folder in old_folders for path in _matching(folder, _OLD_ENTRY)]
    entries = []
    for path in (*paths, *_matching(root / ENTRIES, _ENTRY)):
        with contextlib.suppress(OSError):  # another process may be pruning too
            files = path.rglob("*") if path.is_dir() else [path]
            size = sum(file.stat().st_size for file in files)
            entries.append((time.time() - path.stat().st_mtime, size, path))
    total = 0
    for age, size, path in sorted(entries):
        total += size
        transient = path.suffix in (".lock", ".tmp")
        if age > DAY if transient else age > MAX_IDLE_SECONDS or total > MAX_BYTES:
            with contextlib.suppress(OSError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    for folder in old_folders:
        with contextlib.suppress(OSError):  # unless it is empty
            folder.rmdir()


def _matching(folder: Path, pattern: re.Pattern[str]) -> Iterator[Path]:
    with contextlib.suppress(OSError):
        yield from (p for p in folder.iterdir() if pattern.fullmatch(p.name) and not p.is_symlink())
