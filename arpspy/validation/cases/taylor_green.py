"""The Taylor-Green vortex: its early series, and its turbulent decay."""

import numpy as np

from arpspy.analysis.snapshot import Snapshot
from arpspy.theory.taylor_green import mean_square_vorticity
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_most, near
from arpspy.validation.figures import MODEL, THEORY, graphs
from arpspy.validation.runner import CaseRun, CaseRunner

REYNOLDS = 100.0
SPECTRAL_PEAK = 0.01286, 8.97  # −dE/dt and its time on 512³ modes (Wang et al. 2013)
OCTANT_CELLS = 96


@case(seconds=10, full_seconds=200)
def taylor_green(runner: CaseRunner) -> Findings:
    """The Taylor-Green vortex (Taylor and Green 1937).

    Stretching makes vorticity while viscosity destroys it. At Re = 100, on 48³ cells, the mean
    square of the vorticity is compared with the series in time, which holds to about t = 1. It is
    measured with spectral derivatives. The run is repeated with the vortex's axes turned, so that
    each of u, v and w plays each part; in single precision the winds then differ by rounding.

    The full variant follows the flow at Re = 1600 into turbulence. Its mirror planes allow an
    eighth of the cube between free-slip walls, so 96³ cells stand for 192³. Advection is upwind
    and of fifth order, and the peak loss of energy includes what that scheme takes. On 64³ cells
    the peak is 11 % low.
    """
    run = runner.run()
    times = run.history["time"].values
    measured = np.array([_mean_square_vorticity(run.at(time)) for time in times])
    errors = np.abs(measured / mean_square_vorticity(times, REYNOLDS) - 1)[times < 1.001]
    yield at_most("error in mean-square vorticity up to t = 1", 100 * errors.max(), 1.0, "%")
    for axes in ("yzx", "zxy"):
        gap = _difference(run.at(1.0), runner.run(flow_axes=axes, tstop=1.0).last, axes)
        yield at_most(f"change of wind with the axes turned to {axes}", gap, 1.0e-4, "m/s")

    figure, (panel,) = graphs("Taylor-Green vortex, Re = 100", size=(4.4, 2.8))
    fine = np.linspace(0, times[-1])
    panel.plot(times, measured, "o", markersize=4, **MODEL)
    panel.plot(fine, mean_square_vorticity(fine, REYNOLDS), **THEORY)
    panel.set(xlabel="time (s)", ylabel="mean-square vorticity (1/s²)")
    panel.legend()
    yield CaseFigure("Viscosity wins at first, and stretching after.", figure)
    if runner.full:
        yield from _turbulent(_octant(runner))


def _octant(runner: CaseRunner) -> CaseRun:
    spacing, size = np.pi / OCTANT_CELLS, OCTANT_CELLS + 3
    return runner.run(
        **dict.fromkeys(("wbc", "ebc", "sbc", "nbc", "tbc", "bbc"), 1),
        nx=size, ny=size, nz=size, dx=spacing, dy=spacing, dz=spacing, flow_waves=(0.5, 0.5, 0.5),
        tmixcst=1 / 1600, advection="upwind5", csound=10.0, dtbig=0.0125, dtsml=0.0014,
        tstop=11.0, thisdmp=11.0, tmaxmin=0.1,
    )  # fmt: skip


def _turbulent(run: CaseRun) -> Findings:
    series, (peak, peak_time) = run.series, SPECTRAL_PEAK
    times = series["time"].values
    loss = -np.gradient(series["kemean"].values, times)
    yield near("peak −dE/dt at Re = 1600", loss.max(), peak, 0.1, "m²/s³")
    yield Measurement("its time", times[loss.argmax()], "s", f"{peak_time}")
    figure, (panel,) = graphs("Taylor-Green vortex, Re = 1600", size=(4.4, 2.8))
    panel.plot(times, loss, **MODEL)
    panel.plot(peak_time, peak, "k*", label="spectral peak")
    panel.set(xlabel="time (s)", ylabel="−dE/dt (m²/s³)")
    panel.legend()
    yield CaseFigure("The loss of energy as the vortex breaks down.", figure)


def _mean_square_vorticity(state: Snapshot) -> float:
    """By Parseval's theorem, on a cube of side 2π. Each wind is shifted to the cell centres."""
    cells = len(state["x"])
    z, y, x = np.ix_(*[np.fft.fftfreq(cells, 1 / cells)] * 3)
    u, v, w = (
        np.fft.fftn(state[name][:cells, :cells, :cells], norm="forward")
        * np.exp(1j * np.pi * k / cells)
        for name, k in zip("uvw", (x, y, z), strict=True)
    )
    return float(np.sum(np.abs([y * w - z * v, z * u - x * w, x * v - y * u]) ** 2))


def _difference(upright: Snapshot, turned: Snapshot, axes: str) -> float:
    """The largest difference of wind, once the turned run is turned back."""
    order = ["zyx".index(axis) for axis in reversed(axes)]
    winds = (turned["uvw"["xyz".index(axis)]].transpose(order) for axis in axes)
    pairs = zip("uvw", winds, strict=True)
    return float(np.max([np.abs(upright[name] - wind).max() for name, wind in pairs]))
