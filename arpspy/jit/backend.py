"""From a kernel's bitcode to machine code for this processor, and from that to an address."""

import ctypes
import functools
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

from llvmlite import binding, ir

from arpspy.jit.arguments import ADDRESS

MAX_UNROLL_COUNT = 12  # a loop of known length up to this is unrolled before it can be vectorised
BODY = "body"
ON_EXCEPTION = "arpspy_on_exception"  # called, with its name, by a kernel that has raised one
WORD_TYPE = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()

OPTIONS = (
    "-enable-load-pre=false",  # a neighbour kept from the last vector costs 3 shuffles; a load, 1
    f"-unroll-full-max-count={MAX_UNROLL_COUNT}",
    "-unroll-runtime=false",
)


# LLVM may turn these into calls. On Windows several C libraries are loaded, and their results
# differ, so Python's own is named.
MATH_FUNCTIONS = (
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "exp2",
    "log", "log2", "log10", "pow", "fmod", "fma", "floor", "ceil", "trunc", "rint", "round",
)  # fmt: skip


class Target(NamedTuple):
    """The arguments of LLVM's target machine."""

    triple: str
    relocation: str
    code_model: str


def target_for(triple: str) -> Target:
    """numba's choices, except on x86-64 Linux.

    There the small code model reads a constant in one instruction, not two. On Windows the loader
    takes ELF only, not COFF; the calling convention stays that of Windows.
    """
    if not triple.startswith("x86_64"):
        return Target(triple, "default", "jitdefault")
    if "linux" in triple:
        return Target(triple, "pic", "small")
    # On Windows itself, llvmlite adds the suffix for this code model.
    suffix = "-elf" if "windows" in triple and sys.platform != "win32" else ""
    return Target(triple + suffix, "static", "jitdefault")


class MachineCode(NamedTuple):
    """An object file with one function, `name(words, south, north, ahead)`."""

    name: str
    content: bytes
    writes: list[bool]  # for each array among the arguments
    needs: list[str]  # the external symbols that it uses


def body_type(arrays: int) -> Any:
    return ir.FunctionType(
        ir.VoidType(), [WORD_TYPE.as_pointer(), *[POINTER] * arrays, *[WORD_TYPE] * 3]
    )


def internalise(module: Any, *names: str) -> None:
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in names:
            value.linkage = "internal"


@functools.cache
def processor() -> tuple[str, str]:
    """Its name and its features."""
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # not every system tells the features
        return binding.get_host_cpu_name(), ""


@functools.cache
def has_fused_multiply_add() -> bool:
    return not binding.get_process_triple().startswith("x86") or "+fma" in processor()[1]


def optimise(bitcode: bytes, name: str, roles: str, constants: Mapping[int, int]) -> MachineCode:
    """`constants` are the words, by position, that the code may take to be fixed."""
    module, machine, loops = optimised_module(bitcode, name, roles, constants)
    read_only = (
        {b"readonly", b"readnone"} & {*argument.attributes} for argument in loops.arguments
    )
    declared = (v.name for v in (*module.functions, *module.global_variables) if v.is_declaration)
    needs = [name for name in declared if not name.startswith("llvm.")]
    writes = [not found for found in read_only][1:-3]
    return MachineCode(name, bytes(machine.emit_object(module)), writes, needs)


def optimised_module(
    bitcode: bytes, name: str, roles: str, constants: Mapping[int, int]
) -> tuple[Any, Any, Any]:
    """With the machine that it is for, and the function that holds its loops."""
    machine = _machine()
    module = binding.parse_assembly(str(_entry(name, roles, constants)))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    body = binding.parse_bitcode(bitcode)
    body.triple, body.data_layout = module.triple, module.data_layout
    module.link_in(body)
    internalise(module, name, f"{name}_loops", f"{name}_padding")
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    tuning.loop_interleaving = False  # rows are too short to repay it
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return module, machine, module.get_function(f"{name}_loops")


def missing_symbols(code: MachineCode) -> list[str]:
    _engine()
    return [name for name in code.needs if not binding.address_of_symbol(name)]


def load(code: MachineCode) -> int:
    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code.content))
    engine.finalize_object()
    if not (address := int(engine.get_function_address(code.name))):
        raise RuntimeError(f"the loader did not find {code.name}")
    return address


def _entry(name: str, roles: str, constants: Mapping[int, int]) -> Any:
    """The arrays become parameters of their own: LLVM can then be promised that they do not
    overlap, so that it needs no checks to vectorise, and can be asked which ones are written."""
    module, places = ir.Module(), [n for n, role in enumerate(roles) if role == ADDRESS]
    loops = ir.Function(module, body_type(len(places)), f"{name}_loops")
    loops.attributes.add("noinline")
    # The loader sets aside no memory for the addresses of C functions, unless there is other data.
    padding = ir.GlobalVariable(module, ir.ArrayType(WORD_TYPE, 64), f"{name}_padding")
    padding.initializer = padding.value_type(None)
    for address in loops.args[:-3]:
        address.add_attribute("noalias")
    builder = ir.IRBuilder(loops.append_basic_block())
    words = builder.alloca(WORD_TYPE, len(roles))
    for n in range(len(roles)):
        word = WORD_TYPE(constants[n]) if n in constants else _word(builder, loops.args[0], n)
        builder.store(word, builder.gep(words, [WORD_TYPE(n)]))
    builder.call(ir.Function(module, loops.ftype, BODY), [words, *loops.args[1:]])
    builder.ret_void()

    packed, *rows = (entry := ir.Function(module, body_type(0), name)).args
    builder = ir.IRBuilder(entry.append_basic_block())
    addresses = (builder.inttoptr(_word(builder, packed, n), POINTER) for n in places)
    builder.call(loops, [packed, *addresses, *rows])
    builder.ret_void()
    return module


def _word(builder: Any, packed: Any, position: int) -> Any:
    return builder.load(builder.gep(packed, [WORD_TYPE(position)]))


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    for option in OPTIONS:
        binding.set_option("arpspy", option)
    name, features = processor()
    triple, relocation, code_model = target_for(binding.get_process_triple())
    target = binding.Target.from_triple(triple)
    return target.create_target_machine(name, features, 3, relocation, code_model, jit=True)


@functools.cache
def _engine() -> Any:
    """llvmlite's memory manager keeps an object's sections together, as the small code model and
    AArch64 need. Windows has the large model, and LLVM's own manager as under numba."""
    binding.check_jit_execution()
    machine, module = _machine(), binding.parse_assembly("")
    module.triple = machine.triple
    engine = binding.create_mcjit_compiler(module, machine, use_lmm=sys.platform != "win32")
    if sys.platform == "win32":
        _provide(ctypes.CDLL("ucrtbase"), [f + end for f in MATH_FUNCTIONS for end in ("", "f")])
        _provide(ctypes.CDLL("ntdll"), ["__chkstk"])  # probes a stack frame of over a page
    return engine


def _provide(library: ctypes.CDLL, names: list[str]) -> None:
    for name in names:
        if function := getattr(library, name, None):
            binding.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
