"""Compiled kernels, each under a name that is a hash of all that it was built from."""

import contextlib
import importlib.util
import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from arpspy.jit import backend, mode, storage
from arpspy.jit.arguments import Kind, PackedArguments, TupleKind
from arpspy.jit.backend import MachineCode
from arpspy.jit.bytecode import digest, summarise
from arpspy.jit.sources import Source

COMPILER = ("arguments", "backend", "dispatchers", "frontend", "plain", "sources")
MAX_NAME_LENGTH = 32  # of a kernel, within a file's name: paths on Windows end at 260 characters
# numba's mark on an address in this process, such as that of a constant array of over 1 MB.
PROCESS_ADDRESS = b"numba.dynamic.globals"

_announcers: list[Callable[[], None]] = []


@contextlib.contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[None]:
    """Within the block, `announce` is called before any kernel is compiled."""
    _announcers.append(announce)
    try:
        yield
    finally:
        _announcers.remove(announce)


def announce() -> None:
    for announcer in _announcers:
        announcer()


def entry_name(source: Source, kind: Kind, *variant: object) -> str:
    """It serves as the name of a file and of a symbol."""
    environment = _COMPILER_DIGEST, mode.versions(), mode.numba_settings()
    name = re.sub(r"\W", "", source.name, flags=re.ASCII).strip("_")[:MAX_NAME_LENGTH]
    return f"{name}_{digest(source.digest, _layout(kind), environment, variant)}"


def bitcode(source: Source, packed: PackedArguments, by_rows: bool) -> bytes:
    def translate() -> tuple[bytes, bool]:
        from arpspy.jit import frontend

        content = frontend.translate(source, packed, by_rows)
        return content, _is_storable(content)

    return _fetch(source, f"{entry_name(source, packed.kind, by_rows)}.bc", translate)


def machine_code(
    source: Source, packed: PackedArguments, by_rows: bool, constants: Mapping[int, int]
) -> MachineCode:
    name = entry_name(source, packed.kind, by_rows, constants, backend.processor())

    def optimise() -> tuple[bytes, bool]:
        announce()
        translated = bitcode(source, packed, by_rows)
        code = backend.optimise(translated, name, packed.roles, constants)
        header = json.dumps([code.writes, code.needs]).encode()
        return header + b"\n" + code.content, _is_storable(translated)

    header, _, content = _fetch(source, f"{name}.o", optimise).partition(b"\n")
    return MachineCode(name, content, *json.loads(header))


def _fetch(source: Source, name: str, make: Callable[[], tuple[bytes, bool]]) -> bytes:
    return storage.fetch(name, make) if source.cacheable else make()[0]


def _is_storable(translated: bytes) -> bool:
    return PROCESS_ADDRESS not in translated and compiler_is_unchanged()


def _layout(kind: Kind) -> object:
    """A class counts by its name and fields, not by the module that holds it."""
    if isinstance(kind, TupleKind):
        return kind.cls.__name__, getattr(kind.cls, "_fields", None), [*map(_layout, kind.items)]
    return kind


def _compiler_digest() -> str:
    """From the modules' bytecode, without importing them."""
    specs: list[Any] = [importlib.util.find_spec(f"{__package__}.{name}") for name in COMPILER]
    return digest([summarise(spec.loader.get_code(spec.name)).digest for spec in specs])


def compiler_is_unchanged() -> bool:
    """Part of the compiler is imported late, and arpspy may have been upgraded by then."""
    return _compiler_digest() == _COMPILER_DIGEST


_COMPILER_DIGEST = _compiler_digest()
