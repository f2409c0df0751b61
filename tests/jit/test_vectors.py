"""What the compiler makes of the kernels of a step."""

import re

import numpy as np
import pytest

from arpspy.jit import backend, cache, code
from arpspy.jit.arguments import arrays_in, pack
from tests.support import STORM, advance, make_model

# These work down a few columns at a side.
SCALAR = {"_fill_slabs", "_across_x", "_measure_speed", "_radiate_at_measured_speed"}
# Loops over an active range or an extent keep a scalar form for a remainder, which they never have.
ACTIVE_RANGE = {
    "_find_fall_speed",
    "_autoconvert_and_accrete",
    "_evaporate",
    "_sediment_explicitly",
}
DOUBLE = {"sum_columns", "gather"}  # on purpose
# With 512-bit vectors, many loops keep a scalar remainder that is never run.
FEATURES = backend.processor()[1]


@pytest.mark.long
@pytest.mark.skipif(
    "+avx2" not in FEATURES or "+avx512f" in FEATURES, reason="counts on vectors of eight"
)
@pytest.mark.parametrize(
    "keys",
    [
        {"ternopt": 0},
        {"mphyopt": 2, "tmixopt": 2, "coriopt": 2},
        {"ternopt": 0, "tintegopt": 2, "advection": "upwind5", "sadvopt": 5},
    ],
)
def test_every_loop_along_a_row_is_a_vector_one_in_single_precision(keys):
    changes = {"nx": 32, "precision": "single", "budget_steps": 0, "rbcopt": 4, "pdetrnd": 1}
    model, faults = advance(make_model(STORM | changes | keys), 3), set()
    calls = [call for program in model._programs.values() for call in program._calls]
    launches = {call.code.address: call for call in calls if isinstance(call, code.Launch)}
    assert len(launches) > 30
    for launch in launches.values():
        name, packed = launch.function.__name__, pack(launch.arguments)
        source = cache.bitcode(code.source_of(launch.function), packed, by_rows=True)
        text = str(backend.optimised_module(source, name, packed.roles, code._integers(packed))[0])
        sparse = any(a.dtype == np.int32 and a.ndim == 3 for a in arrays_in(launch.arguments))
        allowed = len(re.findall(r"store <\d+ x float>", text)) * (name in ACTIVE_RANGE or sparse)
        if name not in SCALAR and text.count("store float") > allowed:
            faults.add(f"{name} has a scalar loop")
        if name not in DOUBLE and "double" in text:
            faults.add(f"{name} turns to double precision")
    assert not faults
