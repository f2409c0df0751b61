import math

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.model.assembly import make_context
from arpspy.model.output_fields import read_field
from arpspy.physics.tracers.blob import tracer_blob
from tests.support import CHANNEL, advance, make_model, physical

SOURCE = CHANNEL | {
    "ccin": 1, "cpoint": 1, "icc": 7, "jcc": 9, "kcc": 4, "ccstart": 10, "ccend": 35,
    "ccemit": 2.0e8, "tracer_decay": 0.0,
}  # fmt: skip
BLOB = CHANNEL | {
    "ccin": 1, "ccemit": 3.0, "pt0ctrx": 16000.0, "pt0ctrz": 4000.0, "pt0radx": 8000.0,
    "pt0radz": 3000.0,
}  # fmt: skip


@pytest.mark.parametrize(
    "numerics",
    [{}, *(pytest.param(n, marks=pytest.mark.long) for n in ({"tintegopt": 2}, {"sadvopt": 4}))],
)
@pytest.mark.parametrize("decay", [0.0, 5e-3])
def test_a_source_emits_for_just_its_seconds_and_the_tracer_decays(numerics, decay):
    model = advance(make_model(SOURCE | numerics, tracer_decay=decay, flteps=0.0), 10)
    seconds = (math.exp(-decay * 25) - math.exp(-decay * 50)) / decay if decay else 25
    tracer = physical(model, "tracer")
    assert tracer[2, 0, 5] == pytest.approx(2.0e8 * seconds / (1000 * 1000 * 500), rel=1e-12)
    assert np.count_nonzero(tracer) == 1
    assert not physical(model, "w").any()


def test_a_source_in_a_y_z_run_is_placed_by_jcc():
    model = advance(make_model(SOURCE, runmod=3, nx=4, ny=35), 4)
    assert np.argwhere(
        read_field(model.context, model.state, model.context.fields["tracer"])
    ).tolist() == [[2, 7, 0]]


@pytest.mark.parametrize(
    ("kind", "area"), [(-2, math.pi), (-3, math.pi / 2 - 2 / math.pi), (-4, 4), (-5, 2)]
)
def test_a_blob_fills_its_shape(kind, area):
    context = make_context(make_settings(**BLOB, cpoint=kind))
    total = tracer_blob(context)[context.grid.tile.physical(None)].sum() * 1000 * 500
    assert total == pytest.approx(3 * area * 8000 * 3000, rel=0.02)


@pytest.mark.long
@pytest.mark.parametrize("scheme", [2, 4, 5])
def test_the_tracer_moves_and_mixes_as_vapour_does(scheme):
    keys = {"moist": 1, "ubar0": 10.0, "tmixopt": 1, "tmixcst": 50.0, "tracer_decay": 0.0}
    model = make_model(BLOB | keys, cpoint=-3, ccemit=1e-6, sadvopt=scheme)
    model.state.tracer[...] += 1e-6
    model.state.vapour[...] = model.state.tracer
    start = physical(model, "tracer").copy()
    tracer = physical(advance(model, 30), "tracer")
    assert tracer == pytest.approx(physical(model, "vapour"), rel=1e-12, abs=0)
    assert abs(tracer - start).max() > 2e-7


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"icc": 34}, "icc.*2 to 33"),
        ({"ccend": 10}, "ccend"),
        ({"ccemit": -1.0}, "ccemit"),
        ({"cpoint": -1}, "cpoint"),
        ({"cpoint": -2, "pt0radz": 0.0}, "pt0radz"),
        ({"ccin": 2}, "ccin"),
    ],
)
def test_bad_sources_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        make_settings(**SOURCE | change)
