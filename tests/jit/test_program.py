"""A program gives the bits of its kernels run whole, one after another."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from arpspy import jit
from arpspy.case.loading import make_settings
from arpspy.jit import loop_tiling
from arpspy.model.model import Model
from arpspy.numerics.stencil import Region, at, fetch_ahead
from tests.parallel.tilings import CASES
from tests.support import advance

ROWS = 40


@pytest.fixture(autouse=True)
def short_strides(monkeypatch):
    """One row at a time, even on a small grid, so that a reach that is too short shows."""
    monkeypatch.setattr(loop_tiling, "SMALL_BYTES", 0)
    monkeypatch.setattr(loop_tiling, "STRIDE_BYTES", 1)
    loop_tiling._arrange.cache_clear()
    yield
    loop_tiling._arrange.cache_clear()
    jit.use_threads(1)
    jit.specialise_kernels(False)


def _mix(target, source, low, high, region):
    for j in range(region.south, region.north):
        fetch_ahead(region, source, j, 0)
        for i in range(target.shape[2]):
            ends = at(source, (j + low, 0, i)) + 3 * at(source, (j + high, 0, i))
            target[j, 0, i] = (5 * target[j, 0, i] + ends) % 1009


mix = jit.kernel(reach=lambda target, source, low, high, region: (-low, high))(_mix)
short_sighted = jit.kernel(reach=(0, 0))(_mix)


def swap_ends(array):
    array[[0, -1]] = (array[[-2, 1]] + array[[0, -1]]) % 1009


def outcome(seed, kernel, recorded):
    """Of random stencils, some along an edge or from one end to the other."""
    rng = np.random.default_rng(seed)
    arrays, calls = list(rng.integers(1009, size=(6, ROWS, 1, 8))), []
    for _ in range(40):
        target, source = (arrays[n] for n in rng.permutation(6)[:2])
        low, high, south, north = -rng.integers(3), rng.integers(3), 2, ROWS - 2
        if (kind := rng.random()) < 0.1:
            low = high = ROWS - 4
            south, north = 0, 2
        elif kind < 0.2:
            low, high, south, north = -5, -1, ROWS - 2, ROWS
        calls.append((target, source, int(low), int(high), Region(south, north, 0, 1, 8)))

    def plan():
        for n, arguments in enumerate(calls):
            kernel(*arguments)
            if n % 9 == 4:
                jit.host_call_at_edges(partial(swap_ends, arguments[0]), arguments[:1], 2)
            if n == 30:
                jit.host_call(np.add, arrays[0], arrays[1][::-1], arrays[0])

    jit.Program(plan).run() if recorded else plan()
    return np.array(arrays)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("cache", [1500, 10**7])
def test_random_stencils(threads, cache, monkeypatch):
    monkeypatch.setattr(loop_tiling, "CACHE_BYTES", cache)
    for seed in range(8):
        jit.use_threads(1)
        expected = outcome(seed, mix, recorded=False)
        jit.use_threads(threads)
        np.testing.assert_array_equal(outcome(seed, mix, recorded=True), expected)


def test_several_callers_share_the_threads():
    expected = [outcome(seed, mix, recorded=False) for seed in range(4)]
    jit.use_threads(3)
    with ThreadPoolExecutor(4) as callers:
        found = callers.map(partial(outcome, kernel=mix, recorded=False), range(4))
    np.testing.assert_array_equal(list(found), expected)


def test_a_reach_that_is_too_short_gives_another_result():
    assert (outcome(0, short_sighted, recorded=True) != outcome(0, mix, recorded=False)).any()


def test_an_error_at_the_edges_reaches_the_caller_and_stops_later_calls():
    array, made = np.zeros((ROWS, 1, 8)), []

    def plan():
        jit.host_call_at_edges(lambda: 1 / 0, [array], 2)
        jit.host_call_at_edges(lambda: made.append(1), [array], 2)

    with pytest.raises(ZeroDivisionError):
        jit.Program(plan).run()
    assert not made


class Unrecorded:
    def __init__(self, model, stage):
        self.run = lambda: model._take(stage)


def fields_after_steps(name, recorded=True):
    model = Model(make_settings(**CASES[name] | {"budget_steps": 7}))
    if not recorded:
        model._program = lambda stage: Unrecorded(model, stage)
    advance(model, 36)
    tile = model.context.grid.tile
    found = {
        spec.name: field[tile.prognostic(spec.stagger)].tobytes() for spec, field in model.state
    }
    return found | model.context.budget_totals.totals


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.long] * (n not in ("open", "periodic"))) for n in CASES],
)
def test_the_model_is_the_same_recorded_or_not(name):
    """This holds every kernel to its reach, and every recordable method to its promise."""
    expected = fields_after_steps(name, recorded=False)
    for threads in (1, 2):
        jit.use_threads(threads)
        assert fields_after_steps(name) == expected


@pytest.mark.long
@pytest.mark.parametrize("name", ["open", "single_flat", "fifth_order"])
def test_shape_specialisation_changes_no_bit(name):
    expected = fields_after_steps(name)
    jit.specialise_kernels(True)
    assert fields_after_steps(name) == expected
