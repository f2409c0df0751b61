"""Calling kernels: their arguments, and their failures."""

import pickle

import numpy as np
import pytest

from arpspy import jit
from arpspy.errors import ArpspyError, InputError
from arpspy.numerics.stencil import Region


@jit.serial_kernel
def add(target, source, scale):
    for n in range(len(target)):
        target[n] += scale * np.sin(source[n])


@jit.kernel
def count(target, region):
    for j in range(region.south, region.north):
        target[j] += 1


def test_strided_arrays_and_the_c_library(fast):
    target, source = np.ones(8), np.arange(12.0)
    add(target[::2], source[::-3], 2)
    np.testing.assert_allclose(target[::2], 1 + 2 * np.sin(source[::-3]))
    assert (target[1::2] == 1).all()


@pytest.mark.parametrize("value", ["two", [2.0]])
def test_what_a_kernel_cannot_take_is_named(value):
    with pytest.raises(jit.CompileError, match=f"cannot be given a {type(value).__name__}"):
        add(np.zeros(3), np.zeros(3), value)


def test_compiling_only_compiles_and_runs_nothing(compilations):
    target = np.ones(4, np.float32)

    def plan():
        count(target, Region(0, 4, 0, 1, 1))
        add(target, np.ones(4), 1)

    def dry():
        with jit.compiling_only():
            plan()
            jit.Program(plan).run()

    assert compilations(dry) == 2
    assert (target == 1).all()
    assert compilations(plan) == 0
    np.testing.assert_allclose(target, 2 + np.sin(1))


def test_an_exception_in_a_kernel_is_not_lost(fast):
    @jit.kernel
    def picky(values, region):
        for j in range(region.south, region.north):
            if values[j] < 0:
                raise ValueError("negative")

    region = Region(0, 2, 0, 1, 1)
    with pytest.raises(ArpspyError, match=r"picky.*ARPSPY_DEBUG"):
        picky(np.array([1, -1]), region)
    with pytest.raises(ArpspyError, match="picky"):
        jit.Program(lambda: picky(np.array([1, -1]), region)).run()
    picky(np.array([1, 1]), region)


def test_a_failure_to_compile_names_the_innermost_line():
    @jit.pointwise
    def inner(values):
        return values.no_such_thing

    @jit.serial_kernel
    def outer(values):
        values[0] = inner(values)

    with pytest.raises(InputError) as caught:
        outer(np.zeros(1))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line) == (__file__, inner.function.__code__.co_firstlineno + 2)
    assert "no_such_thing" in error.reason
    assert "\n" not in str(error)
    assert caught.value.__suppress_context__
