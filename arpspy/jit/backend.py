"""From a kernel's bitcode to machine code for this processor, and from that to an address."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from llvmlite import binding, ir

from arpspy.jit.arguments import ADDRESS

MOST_UNROLLED = 12  # a loop of known length up to this is unrolled before it can be vectorised
BODY = "body"
WORD_TYPE = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()

OPTIONS = (
    "-enable-load-pre=false",  # a neighbour kept from the last vector costs 3 shuffles; a load, 1
    f"-unroll-full-max-count={MOST_UNROLLED}",
    "-unroll-runtime=false",
)


class MachineCode(NamedTuple):
    """An object file with one function, `name(parcel, south, north, ahead)`."""

    name: str
    content: bytes
    writes: list[bool]  # for each array of the parcel
    needs: list[str]  # the C functions that it calls


def body_type(arrays: int) -> Any:
    return ir.FunctionType(
        ir.VoidType(), [WORD_TYPE.as_pointer(), *[POINTER] * arrays, *[WORD_TYPE] * 3]
    )


def keep_only(module: Any, *names: str) -> None:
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


def optimise(bitcode: bytes, name: str, roles: str, constants: Mapping[int, int]) -> MachineCode:
    """`constants` are the words, by position, that the code may take to be fixed."""
    module, machine, loops = optimised_module(bitcode, name, roles, constants)
    read_only = (
        {b"readonly", b"readnone"} & {*argument.attributes} for argument in loops.arguments
    )
    needs = [
        f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")
    ]
    writes = [not found for found in read_only][1:-3]
    return MachineCode(name, bytes(machine.emit_object(module)), writes, needs)


def optimised_module(
    bitcode: bytes, name: str, roles: str, constants: Mapping[int, int]
) -> tuple[Any, Any, Any]:
    """With the machine that it is for, and the function that holds its loops."""
    machine = _machine()
    module = binding.parse_assembly(str(_entry(name, roles, constants)))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.link_in(binding.parse_bitcode(bitcode))
    keep_only(module, name, f"{name}_loops", f"{name}_room")
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    tuning.loop_interleaving = False  # rows are too short to repay it
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return module, machine, module.get_function(f"{name}_loops")


def can_load(code: MachineCode) -> bool:
    _engine()
    return all(map(binding.address_of_symbol, code.needs))


def load(code: MachineCode) -> int:
    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code.content))
    engine.finalize_object()
    return int(engine.get_function_address(code.name))


def _entry(name: str, roles: str, constants: Mapping[int, int]) -> Any:
    """The arrays become parameters of their own: LLVM can then be promised that they do not
    overlap, so that it needs no checks to vectorise, and can be asked which ones are written."""
    module, places = ir.Module(), [n for n, role in enumerate(roles) if role == ADDRESS]
    loops = ir.Function(module, body_type(len(places)), f"{name}_loops")
    loops.attributes.add("noinline")
    # The loader sets aside no memory for the addresses of C functions, unless there is other data.
    room = ir.GlobalVariable(module, ir.ArrayType(WORD_TYPE, 64), f"{name}_room")
    room.initializer = room.value_type(None)
    for address in loops.args[:-3]:
        address.add_attribute("noalias")
    builder = ir.IRBuilder(loops.append_basic_block())
    words = builder.alloca(WORD_TYPE, len(roles))
    for n in range(len(roles)):
        word = WORD_TYPE(constants[n]) if n in constants else _word(builder, loops.args[0], n)
        builder.store(word, builder.gep(words, [WORD_TYPE(n)]))
    builder.call(ir.Function(module, loops.ftype, BODY), [words, *loops.args[1:]])
    builder.ret_void()

    parcel, *rows = (entry := ir.Function(module, body_type(0), name)).args
    builder = ir.IRBuilder(entry.append_basic_block())
    addresses = (builder.inttoptr(_word(builder, parcel, n), POINTER) for n in places)
    builder.call(loops, [parcel, *addresses, *rows])
    builder.ret_void()
    return module


def _word(builder: Any, parcel: Any, position: int) -> Any:
    return builder.load(builder.gep(parcel, [WORD_TYPE(position)]))


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    for option in OPTIONS:
        binding.set_option("arpspy", option)
    name, features = processor()
    target = binding.Target.from_triple(binding.get_process_triple())
    # Constants that lie near the code are read in one instruction, not two.
    model = "small" if target.name == "x86-64" else "jitdefault"
    return target.create_target_machine(name, features, 3, "pic", model, jit=True)


@functools.cache
def _engine() -> Any:
    machine = _machine()
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine, use_lmm=True)
