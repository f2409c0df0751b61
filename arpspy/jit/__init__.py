"""How kernels are compiled, cached, put in order and shared among threads.

numba compiles them. A run whose kernels are all in the cache does not load it.
"""

from arpspy.jit.cache import announcing
from arpspy.jit.dependencies import declare_sparse
from arpspy.jit.errors import CompileError
from arpspy.jit.helpers import by_type, intrinsic, pointwise, rowwise
from arpspy.jit.hints import atomic_load, nonnegative, prefetch
from arpspy.jit.kernels import (
    forget_code,
    kernel,
    release_arguments,
    serial_kernel,
    specialise_kernels,
)
from arpspy.jit.mode import BOUNDS_CHECKED
from arpspy.jit.point_functions import point_function
from arpspy.jit.profiler import profiling
from arpspy.jit.program import (
    Program,
    compiling_only,
    host_call,
    host_call_at_edges,
    recordable,
    schedule_method,
)
from arpspy.jit.thread_pool import use_threads

__all__ = [
    "BOUNDS_CHECKED",
    "CompileError",
    "Program",
    "announcing",
    "atomic_load",
    "by_type",
    "compiling_only",
    "declare_sparse",
    "forget_code",
    "host_call",
    "host_call_at_edges",
    "intrinsic",
    "kernel",
    "nonnegative",
    "point_function",
    "pointwise",
    "prefetch",
    "profiling",
    "recordable",
    "release_arguments",
    "rowwise",
    "schedule_method",
    "serial_kernel",
    "specialise_kernels",
    "use_threads",
]
