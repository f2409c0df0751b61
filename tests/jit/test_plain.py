"""The plain path: for debugging, in the interpreter, and as the fallback."""

import re
import tomllib

import numpy as np
import pytest

from arpspy import jit
from arpspy.jit import backend, frontend, kernels, mode, plain, storage, thread_pool
from arpspy.numerics.stencil import Region, at, point
from tests.conftest import ROOT

OUT_OF_RANGE = """
    import numpy as np
    from arpspy import jit
    from arpspy.numerics.stencil import Region, at, point

    @jit.kernel
    def read(a, out, how, j, k, i, region):
        if how == 0:
            out[0] = a[point(j, k, i - 3)]
        elif how == 1:
            out[0] = at(a, (j, k, i))
        else:
            print("value", at(a, (j, k, i)))

    a, out, region = np.ones((4, 4, 8)), np.zeros(1), Region(0, 1, 0, 1, 1)
    for p in [(5, 0, 3), (0, 4, 3), (0, 0, 9), (-1, 0, 3), (0, -1, 3), (0, 0, -1)]:
        for how in (0, 1):
            try:
                jit.Program(lambda: read(a, out, how, *p, region)).run()
            except IndexError:
                print("caught")
    read(a, out, 2, 3, 3, 7, region)
"""


@pytest.mark.parametrize("variable", ["ARPSPY_DEBUG", "NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT"])
def test_an_index_out_of_range_is_caught_and_the_fast_cache_untouched(script, tmp_path, variable):
    done = script(OUT_OF_RANGE, **{variable: "1"})
    assert done.stdout == "caught\n" * 12 + "value 1.0\n"
    assert not done.stderr
    assert not [*tmp_path.rglob("*.o"), *tmp_path.rglob("*.bc")]


INTRINSICS = """
    import hashlib, numpy as np
    from arpspy import jit
    from arpspy.numerics.elementary import exp, fused, like, log, power

    user = jit.point_function(lambda x: x > 1)

    @jit.serial_kernel
    def evaluate(out, x):
        for n in range(len(x) - 2):
            a, b, c = x[n], x[n + 1], x[n + 2]
            out[0, n], out[1, n], out[2, n] = exp(a), log(abs(a)), power(abs(a), b)
            out[3, n], out[4, n] = fused(a, b, c), fused(a, b, -(a * b))
            out[5, n], out[6, n] = like(a, 0.3) * b, user(a)

    # The first three are rounded wrongly by a sum in double precision that is rounded again.
    ties = [1 + 2.0**-12, 1 + 2.0**-12, 2.0**-80, 0.0, 1e30, -1e30, np.inf, 1e-40]
    for real in (np.float32, np.float64):
        x = np.array([*ties, *np.random.default_rng(0).normal(0, 9, 200)], real)
        evaluate(out := np.zeros((7, len(x)), real), x)
        out[np.isnan(out)] = np.nan
        print([hashlib.sha1(row).hexdigest() for row in out])
"""


def test_the_intrinsics_give_the_same_bits_in_the_interpreter(script):
    assert script(INTRINSICS, NUMBA_DISABLE_JIT="1").stdout == script(INTRINSICS).stdout


MODEL = """
    import hashlib
    from arpspy.case.loading import make_settings
    from arpspy.model.model import Model
    from tests.parallel.tilings import CASES
    from tests.support import advance

    small = {"nx": 8, "ny": 7, "nz": 8, "dz": 2000.0, "mntctrx": 2500.0, "mntctry": 2000.0}
    model = advance(Model(make_settings(**CASES["open"] | small)), 2)
    for spec, field in model.state:
        inside = field[model.context.grid.tile.prognostic(spec.stagger)]
        print(spec.name, hashlib.sha1(inside.tobytes()).hexdigest())
"""


@pytest.mark.long
@pytest.mark.parametrize("variable", ["NUMBA_DISABLE_JIT", "ARPSPY_DEBUG"])
def test_a_storm_has_the_same_bits_when_debugged(script, variable):
    usual = {"ARPSPY_CACHE_DIR": str(storage.cache_roots()[-1])}
    assert script(MODEL, **usual, **{variable: "1"}).stdout == script(MODEL, **usual).stdout


@pytest.fixture
def undecided(monkeypatch, folder):
    """As in a process that has yet to choose its path."""
    monkeypatch.setattr(mode, "_fallbacks", [])
    monkeypatch.setattr(kernels, "_plain_only", set())
    monkeypatch.setattr(jit.code, "_loaded", {})
    monkeypatch.setattr(jit.code, "_by_name", {})
    monkeypatch.setattr(thread_pool, "has_fast_path", thread_pool.has_fast_path.__wrapped__)
    yield
    jit.use_threads(1)
    jit.forget_code()


def doubled(offset=0.0):
    @jit.kernel
    def double(out, values, region):
        for j in range(region.south, region.north):
            out[point(j, 0, 0)] += 2 * at(values, point(j, 0, 0)) + offset

    out, values = np.zeros((9, 1, 4)), np.arange(36.0).reshape(9, 1, 4)
    program = jit.Program(lambda: double(out, values, Region(0, 9, 0, 1, 1)))
    program.run()
    program.run()
    np.testing.assert_array_equal(out[..., 3], 4 * values[..., 3] + 2 * offset)


def broken(*arguments):
    raise AttributeError("no such hook")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda patch: patch.setitem(mode.versions(), "numba", "0.680.0"), "numba 0.680.0"),
        (lambda patch: patch.setitem(mode.versions(), "llvmlite", "1.0"), "llvmlite 1.0"),
        (lambda patch: patch.setitem(mode.versions(), "platform", "s390x-ibm-linux"), "s390x"),
        (lambda patch: patch.setattr(frontend._Unlinked, "finalize", broken), "no such hook"),
        (lambda patch: patch.setattr(backend, "load", broken), "no such hook"),
    ],
)
def test_the_plain_path_takes_over_with_one_line(undecided, monkeypatch, caplog, fault, words):
    fault(monkeypatch)
    jit.use_threads(2)
    doubled(offset=float(len(words)))
    doubled(offset=0.5)
    (record,) = caplog.records
    assert record.name == "arpspy"
    assert re.fullmatch(f"Using plain numba.*{words}.*", record.getMessage())


def test_bounds_checks_that_are_turned_on_late_are_not_stored(undecided, monkeypatch, folder):
    import numba

    thread_pool.task_runner()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    doubled(offset=7.0)
    assert not [*folder.glob("double*.o"), *folder.glob("double*.bc")]


def test_the_plain_paths_cache_is_used_and_never_stale(undecided, monkeypatch):
    monkeypatch.setitem(mode.versions(), "numba", "9.0")
    hits = []
    for offset in (1.0, 2.0, 1.0):
        monkeypatch.setattr(plain, "_compiled", {})
        doubled(offset)
        (dispatcher,) = plain._compiled.values()
        hits.append(sum(dispatcher.stats.cache_hits.values()))
    assert hits == [0, 0, 1]


def test_the_plain_path_reads_a_read_only_cache(undecided, monkeypatch, tmp_path):
    monkeypatch.setitem(mode.versions(), "numba", "9.0")
    site, hits = tmp_path / "site", []
    for roots in ([site], [site, tmp_path / "own"]):
        monkeypatch.setattr(storage, "cache_roots", roots.copy)
        monkeypatch.setattr(plain, "_compiled", {})
        before = set(site.rglob("*"))
        doubled()
        (dispatcher,) = plain._compiled.values()
        hits.append(sum(dispatcher.stats.cache_hits.values()))
    assert hits == [0, 1]
    assert set(site.rglob("*")) == before


@pytest.mark.parametrize("variable", ["ARPSPY_DEBUG", "NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT"])
def test_a_switch_that_is_set_too_late_is_not_ignored_in_silence(monkeypatch, caplog, variable):
    jit.forget_code()
    assert not caplog.records
    monkeypatch.setenv(variable, "1")
    jit.forget_code()
    assert f"{variable} was set too late" in caplog.text


def test_a_kernel_that_prints_or_recurses_works_without_debugging(undecided, capsys):
    def even(n):
        return True if n == 0 else odd(n - 1)

    def odd(n):
        return False if n == 0 else even(n - 1)

    jit.serial_kernel(lambda n: print("n is", n))(3)
    jit.serial_kernel(lambda out: out.fill(even(len(out))))(out := np.zeros(4))
    assert capsys.readouterr().out == "n is 3\n"
    assert out.all()


def test_the_lowest_versions_that_are_required_take_the_fast_path():
    required = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for library, known in mode.KNOWN_VERSIONS.items():
        assert any(line.startswith(f"{library}>={known[0]}") for line in required["dependencies"])
