"""How kernels are compiled, cached, put in order and shared among threads.

numba compiles them. A run whose kernels are all in the cache does not load it.
"""

from arpspy.jit.cache import announcing
from arpspy.jit.helpers import by_type, intrinsic, pointwise, rowwise
from arpspy.jit.hints import natural, prefetch, word_at
from arpspy.jit.kernels import kernel, release_arguments, serial_kernel, specialise_kernels
from arpspy.jit.profiler import profiling
from arpspy.jit.program import Program, host_call, host_call_at_edges, recordable, schedule_method
from arpspy.jit.thread_pool import use_threads

__all__ = [
    "Program",
    "announcing",
    "by_type",
    "host_call",
    "host_call_at_edges",
    "intrinsic",
    "kernel",
    "natural",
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
    "word_at",
]
