"""The objects that the backend emits for other platforms. None of them is run."""

import re

import numpy as np
import pytest
from llvmlite import binding

from arpspy.jit import backend, cache, code, mode
from arpspy.jit.arguments import pack
from arpspy.numerics.elementary import exp

ELF, MACH_O = b"\x7fELF", b"\xcf\xfa\xed\xfe"
WINDOWS = "x86_64-pc-windows-msvc"


def _decay(values, scale):
    for n in range(len(values)):
        values[n] = exp(-scale * values[n]) + np.sin(values[n])


def emitted(monkeypatch, triple, function=_decay):
    """The machine code and the assembly of a kernel."""
    packed = pack((np.zeros(9), 1.0))
    bitcode = cache.bitcode(code.source_of(function), packed, False)
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        binding.Target.from_triple(triple)
    except RuntimeError:
        pytest.skip(f"this build of LLVM has no {triple}")
    monkeypatch.setattr(binding, "get_process_triple", lambda: triple)
    monkeypatch.setattr(backend, "processor", lambda: ("", ""))
    module, machine, _ = backend.optimised_module(bitcode, "decay", packed.roles, {})
    return backend.optimise(bitcode, "decay", packed.roles, {}), machine.emit_assembly(module)


@pytest.mark.parametrize(
    ("triple", "magic", "symbol"),
    [
        ("x86_64-unknown-linux-gnu", ELF, "decay"),
        ("aarch64-unknown-linux-gnu", ELF, "decay"),
        (WINDOWS, ELF, "decay"),
        ("x86_64-apple-darwin23.0.0", MACH_O, "_decay"),
        ("arm64-apple-darwin23.0.0", MACH_O, "_decay"),
    ],
)
def test_each_platform_gets_the_format_that_its_loader_takes(monkeypatch, triple, magic, symbol):
    machine_code, assembly = emitted(monkeypatch, triple)
    assert mode.KNOWN_PLATFORMS.match(triple)
    assert machine_code.content.startswith(magic)
    assert machine_code.writes == [True]
    assert re.search(rf"^{symbol}:", assembly, re.M)


def test_windows_keeps_its_calling_convention(monkeypatch):
    entry = emitted(monkeypatch, WINDOWS)[1].split("\ndecay:")[1]
    assert "(%rcx)" in entry  # the first argument, which is in %rdi elsewhere
    assert "%rdi" not in entry


def _scale_and_shift(values, scale):
    for n in range(len(values)):
        values[n] = values[n] * scale + 1.0


@pytest.mark.parametrize("triple", ["aarch64-unknown-linux-gnu", "arm64-apple-darwin23.0.0"])
def test_arm_fuses_no_multiply_add_unasked(monkeypatch, triple):
    assembly = emitted(monkeypatch, triple, _scale_and_shift)[1]
    assert "fmul" in assembly
    assert not re.search("fmadd|fmla", assembly)


def test_an_arrays_kind_does_not_depend_on_the_size_of_a_c_long():
    assert pack(np.zeros(1, np.longlong)).kind == pack(np.zeros(1, np.int64)).kind
    assert pack(np.zeros(1, ">f8")).kind != pack(np.zeros(1, "<f8")).kind
