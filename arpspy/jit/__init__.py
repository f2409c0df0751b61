"""How kernels are compiled, cached, put in order and shared among threads.

numba compiles them. A run whose kernels are all in the cache does not load it.
"""

from arpspy.jit.cache import announcing
from arpspy.jit.crew import use_threads
from arpspy.jit.helpers import by_type, intrinsic, pointwise, rowwise
from arpspy.jit.hints import natural, prefetch, word_at
from arpspy.jit.kernels import kernel, release_arguments, serial_kernel, tailor_kernels
from arpspy.jit.meter import metering
from arpspy.jit.program import Program, at_edges, enlist, in_turn, steady

__all__ = [
    "Program",
    "announcing",
    "at_edges",
    "by_type",
    "enlist",
    "in_turn",
    "intrinsic",
    "kernel",
    "metering",
    "natural",
    "pointwise",
    "prefetch",
    "release_arguments",
    "rowwise",
    "serial_kernel",
    "steady",
    "tailor_kernels",
    "use_threads",
    "word_at",
]
