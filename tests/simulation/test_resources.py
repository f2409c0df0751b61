import math
import os
import sys
from types import SimpleNamespace

import pytest

import arpspy
from arpspy.config.options.domain import Domain, Geometry
from arpspy.errors import InputError
from arpspy.jit import thread_pool
from arpspy.simulation import machine
from arpspy.simulation.subprocesses import warn_of_oversubscription
from arpspy.simulation.threads import choose_threads


def test_who_decides_the_threads(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert choose_threads(Domain(ny=2000)) == machine.usable_cores()
    monkeypatch.setenv("OMP_NUM_THREADS", "5,2")
    assert choose_threads(Domain()) == 5
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert choose_threads(Domain()) == 3
    assert choose_threads(Domain(), 7) == 7
    assert choose_threads(Domain(geometry=Geometry.YZ_PLANE), 7) == 1
    assert choose_threads(Domain(nx=9, ny=9)) == 1
    assert choose_threads(Domain(nx=9, ny=9), 2) == 2
    monkeypatch.setenv("NUMBA_NUM_THREADS", "0")
    with pytest.raises(InputError, match="NUMBA_NUM_THREADS"):
        choose_threads(Domain())


def test_a_simulation_keeps_its_threads_when_another_has_had_more(tiny):
    with arpspy.Simulation(tiny) as simulation:
        simulation.step()
        thread_pool.use_threads(2)
        simulation.step()
        assert thread_pool.thread_count() == simulation.threads == 1


def test_a_limit_on_an_enclosing_group_counts(tmp_path, monkeypatch):
    (tmp_path / "job/step").mkdir(parents=True)
    (tmp_path / "membership").write_text("0::/job/step\n")
    (tmp_path / "job/step/memory.max").write_text("max\n")
    (tmp_path / "job/memory.max").write_text("123456\n")
    (tmp_path / "job/cpu.max").write_text("50000 100000\n")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    assert machine.usable_memory() == 123456
    assert machine.usable_cores() == 1


def test_a_quota_of_cgroup_version_1_counts(tmp_path, monkeypatch):
    (tmp_path / "cpu/job").mkdir(parents=True)
    (tmp_path / "membership").write_text("3:cpu,cpuacct:/job\n")
    for folder, quota in (("cpu", -1), ("cpu/job", 250000)):
        (tmp_path / folder / "cpu.cfs_quota_us").write_text(f"{quota}\n")
        (tmp_path / folder / "cpu.cfs_period_us").write_text("100000\n")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine, "_allowed_cores", lambda: set(range(16)))
    assert machine.usable_cores() == 3


def test_runs_and_sweeps_warn_of_oversubscription(tiny, monkeypatch, caplog):
    monkeypatch.setattr(machine, "_allowed_cores", lambda: {0, 1})
    monkeypatch.setattr(machine, "_quotas", list)
    arpspy.Simulation(tiny, runmod=1, ny=19, threads=2).close()
    warn_of_oversubscription(jobs=2)
    assert "oversubscribed" not in caplog.text
    arpspy.Simulation(tiny, runmod=1, ny=19, threads=3).close()
    warn_of_oversubscription(jobs=2, threads=2)
    assert "3 threads share 2 cores" in caplog.text
    assert "4 threads of 2 processes share 2 cores" in caplog.text


@pytest.fixture
def not_linux(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "none")
    monkeypatch.setattr(machine, "WINDOWS", False)
    for name in ("sched_getaffinity", "sysconf"):
        monkeypatch.delattr(os, name, raising=False)


def test_a_system_may_lack_affinity_and_sysconf(not_linux, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    assert (machine.usable_cores(), machine.usable_memory()) == (6, math.inf)
    sizes = {"SC_PHYS_PAGES": -1, "SC_PAGE_SIZE": 16384}
    monkeypatch.setattr(os, "sysconf", sizes.get, raising=False)
    assert machine.usable_memory() == math.inf
    sizes["SC_PHYS_PAGES"] = 10
    assert machine.usable_memory() == 163840


def test_windows_gives_its_affinity_and_memory_through_psutil(not_linux, monkeypatch):
    psutil = SimpleNamespace(
        Process=lambda: SimpleNamespace(cpu_affinity=lambda: [0, 2, 5]),
        virtual_memory=lambda: SimpleNamespace(total=2**33),
    )
    monkeypatch.setitem(sys.modules, "psutil", psutil)
    monkeypatch.setattr(machine, "WINDOWS", True)
    assert (machine.usable_cores(), machine.usable_memory()) == (3, 2**33)
