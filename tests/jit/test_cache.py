"""A kernel is compiled again when, and only when, something that it is built from changes."""

import collections
import sys
import types

import numpy as np
import pytest

from arpspy import jit
from arpspy.jit import backend, cache, code, mode

HEADER = """
import enum, math, collections, functools, numba, numpy as np
from arpspy import jit
"""


def notebook(text, file="<cell>"):
    names = {"__name__": "not_importable"}
    exec(compile(HEADER + text, file, "exec"), names)
    return names


def result(kernel, *arguments):
    out = np.zeros(1)
    kernel(out, *arguments)
    return out[0]


def kernel_of(definitions, expression):
    return notebook(f"{definitions}\n@jit.serial_kernel\ndef k(out): out[0] = {expression}")["k"]


@pytest.mark.parametrize(
    ("definitions", "expression"),
    [
        ("", "NUMBER"),
        ("A = NUMBER", "A"),
        ("A = (1, (np.float32(NUMBER),))", "A[1][0]"),
        ("A = np.zeros(2000); A[999] = NUMBER", "A[999]"),
        ("A = [0, NUMBER]", "A[1]"),
        ("A = collections.namedtuple('T', 'a')(NUMBER)", "A.a"),
        ("T = collections.namedtuple('T', 'a2 a3'); A = T(2, 3)", "A.aNUMBER"),
        ("class E(enum.IntEnum): A = NUMBER", "E.A.value"),
        ("A = NUMBER\n@jit.pointwise\ndef f(): return A", "f()"),
        ("def g(a=NUMBER): return a\ndef f(): return g()", "f()"),
        ("f = (lambda a: lambda: a)(NUMBER)", "f()"),
        ("def f(n): return NUMBER if n == 0 else f(n - 1)", "f(len(out))"),
        ("A = NUMBER\n@numba.njit\ndef f(): return A", "f()"),
        ("def g(): return NUMBER\n@jit.by_type\ndef f(x): return lambda x: g()", "f(0)"),
        ("from math import floor as f2, ceil as f3; f = fNUMBER", "f(2.5)"),
        (
            "def g(): return NUMBER\n@jit.intrinsic(g)\ndef f(typing):\n"
            "    return numba.int64(), lambda c, *_: c.get_constant(numba.int64, g())",
            "f()",
        ),
    ],
)
def test_a_change_to_anything_that_a_kernel_names_is_seen(compilations, definitions, expression):
    for number, expected in ((2, 1), (3, 1), (2, 0)):
        kernel = kernel_of(*(t.replace("NUMBER", str(number)) for t in (definitions, expression)))
        assert compilations(lambda kernel=kernel: result(kernel)) == expected
        assert result(kernel) == number


def test_attributes_of_modules_are_followed(compilations, monkeypatch):
    package, module = types.ModuleType("package"), types.ModuleType("package.module")
    package.module, module.package = module, package
    monkeypatch.setitem(sys.modules, "package", package)
    kernel = kernel_of("import package", "package.module.f() + package.module.OFFSET")
    for base, offset in ((10, 1), (10, 2), (20, 2)):
        module.f, module.OFFSET = jit.pointwise(eval(f"lambda: {base}")), offset
        assert compilations(lambda: result(kernel)) == 1
        assert result(kernel) == base + offset


def test_a_docstring_a_comment_or_a_move_compiles_nothing(compilations):
    text = "def f(x):\n DOC\n return x + 2.0\n@jit.serial_kernel\ndef k(out):\n DOC\n out[0] = f(1)"
    counts = []
    for n, doc in enumerate(["", "'''One.'''", "'''Two\nlines.'''  # and a comment"]):
        kernel = notebook("\n" * n + text.replace("DOC", doc), f"file{n}.py")["k"]
        counts.append(compilations(lambda kernel=kernel: result(kernel)))
    assert counts == [1, 0, 0]


def test_a_changed_global_is_taken_up_at_forget_code_and_never_stored_under_the_old_key(folder):
    names = notebook("A = 41\n@jit.serial_kernel\ndef k(out, x): out[0] = A + x")
    assert result(names["k"], 0) == 41
    names["A"] = 42
    assert result(names["k"], 0.0) == 41  # compiled only now, for a float
    jit.forget_code()
    assert result(names["k"], 0) == result(names["k"], 0.0) == 42


def test_closure_kernels_and_classes_of_one_name_do_not_collide(folder, fast):
    def scaled(factor):
        @jit.serial_kernel
        def k(out, pair):
            out[0] = factor * pair.a

        return k

    pairs = [collections.namedtuple("Pair", fields)(1.0, 2.0) for fields in ("a b", "b a", "a b")]
    assert [result(scaled(f), pair) for f in (1, 10) for pair in pairs] == [1, 2, 1, 10, 20, 10]


@pytest.mark.parametrize(
    ("definitions", "expression"),
    [
        ("A = np.full(200_000, NUMBER)", "A[int(out[0])]"),
        ("import types; o = types.SimpleNamespace(a=NUMBER)\n@jit.by_type\n"
         "def f(x):\n a = o.a\n return lambda x: a", "f(0)"),
        ("def f(): pass\nnumba.extending.overload(f)(lambda: lambda: NUMBER)", "f()"),
    ],
)  # fmt: skip
def test_what_cannot_be_hashed_or_stored_is_not_kept(compilations, folder, definitions, expression):
    for number in (2, 3):
        kernel = kernel_of(definitions.replace("NUMBER", str(number)), expression)
        assert result(kernel) == number
    assert not [*folder.glob("k_*.o"), *folder.glob("k_*.bc")]


def test_numbas_own_overloads_leave_a_kernel_cacheable():
    import numba

    numba.njit(lambda: 0)()
    source = code.source_of(lambda a: abs(np.sin(a) + len(a) + hash(1)) * numba.float32(1))
    assert source.cacheable


def test_the_compiler_the_versions_and_numbas_settings_count(monkeypatch, tmp_path):
    source = code.source_of(lambda: None)
    names = [cache.entry_name(source, None)]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert cache.entry_name(source, None) == names[0]
    for change in (
        lambda: monkeypatch.setenv("NUMBA_OPT", "1"),
        lambda: (tmp_path / ".numba_config.yaml").write_text("opt: 0"),
        lambda: monkeypatch.setitem(mode.versions(), "numba", "9"),
        lambda: monkeypatch.setattr(cache, "_COMPILER_DIGEST", ""),
    ):
        change()
        names.append(cache.entry_name(source, None))
    assert len(set(names)) == 5


def test_another_processor_gets_code_of_its_own(compilations, monkeypatch):
    kernel = kernel_of("", "7")
    compilations(lambda: result(kernel))
    name, _ = backend.processor()
    monkeypatch.setattr(backend, "processor", lambda: (name, ""))
    assert compilations(lambda: result(kernel)) == 1


def test_a_warm_start_does_not_import_numba_and_sees_an_edited_module(script, tmp_path):
    text = """
        import sys, numpy as np, constants
        from arpspy import jit
        from arpspy.numerics import elementary
        rate = jit.point_function(lambda x: constants.A * np.cos(x))
        @jit.serial_kernel
        def k(out):
            out[0] = rate(out[0]) * elementary.exp(out[0])
        k(out := np.zeros(1))
        print(out[0], "numba" in sys.modules)
    """
    found = []
    for value in ("1", "1", "22"):
        (tmp_path / "constants.py").write_text(f"A = {value}")
        found.append(script(text).stdout.strip())
    assert found == ["1.0 True", "1.0 False", "22.0 True"]


def test_an_edited_helper_is_seen_however_it_is_imported(script, tmp_path):
    """The last is a module of one of arpspy's own packages."""
    text = """
        import sys, numpy as np, arpspy.numerics
        sys.dont_write_bytecode = True
        arpspy.numerics.__path__.append("own")
        import own.helper, own.helper as renamed
        from own import helper
        from own.helper import *
        from arpspy.numerics import helper as inside
        from arpspy import jit
        for kernel in (
            lambda out: out.fill(own.helper.value()),
            lambda out: out.fill(renamed.value()),
            lambda out: out.fill(helper.value()),
            lambda out: out.fill(value()),
            lambda out: out.fill(inside.value()),
        ):
            jit.serial_kernel(kernel)(out := np.zeros(1, int))
            print(out[0], end="")
    """
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "helper.py").write_text("import deep\ndef value(): return deep.value()")
    for digit in "12":
        (tmp_path / "deep.py").write_text(f"def value(): return {digit}")
        assert script(text).stdout == digit * 5
