"""Which way kernels are run, and the versions and settings on which their code depends.

The fast path overrides private methods of numba and loads machine code itself. The plain path is
ordinary `numba.njit`. Nothing here imports numba.
"""

import contextlib
import functools
import importlib.util
import logging
import os
import re
import sys
from pathlib import Path

import llvmlite
import numpy as np
from llvmlite import binding

log = logging.getLogger("arpspy")

# The releases and platforms for which the fast path is written.
KNOWN_VERSIONS = {"numba": ("0.68",), "llvmlite": ("0.50",)}
KNOWN_PLATFORMS = re.compile(r"(x86_64|aarch64|arm64)-.*(linux|darwin|macos)|x86_64-.*windows")

NUMBA_FILE = Path(".numba_config.yaml")
# Every other setting is taken to change the code.
RUNTIME_SETTINGS = re.compile(
    r"NUMBA_(NUM_THREADS|THREADING_LAYER|CACHE_DIR|CUDA_|COLOR_SCHEME|SHOW_HELP|FULL_TRACEBACKS)"
)


def _numba_file() -> str:
    try:
        return NUMBA_FILE.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _numba_switch(name: str) -> bool:
    """As for numba, the environment overrides the file."""
    in_file = re.search(rf"^{name}\s*:\s*['\"]?(\w+)", _numba_file(), re.I | re.M)
    return _is_on(os.environ.get(f"NUMBA_{name}", in_file[1] if in_file else ""))


def _is_on(value: str) -> bool:
    return value.strip().lower() not in ("", "0", "false", "no", "off")


def _switches() -> dict[str, bool]:
    of_numba = {f"NUMBA_{name}": _numba_switch(name) for name in ("DISABLE_JIT", "BOUNDSCHECK")}
    return {"ARPSPY_DEBUG": _is_on(os.environ.get("ARPSPY_DEBUG", ""))} | of_numba


_AT_IMPORT = _switches()
INTERPRETED = _AT_IMPORT["NUMBA_DISABLE_JIT"]
BOUNDS_CHECKED = any(_AT_IMPORT.values())


def warn_of_late_switches() -> None:
    """Helpers are defined for one mode, so a switch that is set later, as in a notebook, cannot
    take effect."""
    for name, is_on in _switches().items():
        if is_on and not (INTERPRETED if name == "NUMBA_DISABLE_JIT" else BOUNDS_CHECKED):
            log.warning("%s was set too late. Restart Python, and set it first.", name)


def numba_settings() -> tuple[object, ...]:
    """As they are now: numba reads them again for each function that it compiles."""
    names = (n for n in os.environ if n.startswith("NUMBA_") and not RUNTIME_SETTINGS.match(n))
    return *sorted((name, os.environ[name]) for name in names), _numba_file()


@functools.cache
def versions() -> dict[str, str]:
    return {
        "python": sys.version,
        "numba": _numba_version(),
        "llvmlite": llvmlite.__version__,
        "numpy": np.__version__,
        "platform": binding.get_process_triple(),
    }


def _numba_version() -> str:
    if "numba" in sys.modules:
        return sys.modules["numba"].__version__
    spec = importlib.util.find_spec("numba")
    with contextlib.suppress(OSError):
        text = Path((spec and spec.origin) or "numba").with_name("_version.py").read_text("utf-8")
        if found := re.search(r'^ "version": "(.+)"', text, re.M):
            return found[1]
    return importlib.import_module("numba").__version__


def unknown_to_fast_path() -> str | None:
    """The library or platform, if any, for which the fast path is not written."""
    found = versions()
    for library, known in KNOWN_VERSIONS.items():
        if ".".join(found[library].split(".")[:2]) not in known:
            return f"{library} {found[library]}"
    return None if KNOWN_PLATFORMS.match(found["platform"]) else found["platform"]


_fallbacks: list[str] = []


def note_fallback(reason: str) -> None:
    """Say, once in a process, that the plain path takes over."""
    if not _fallbacks:
        _fallbacks.append(reason)
        log.warning("Using plain numba, which is slower: %s.", reason)


def first_line(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
