"""The symmetry suite of the ARPS guide, which finds faults of indexing in nearly every scheme."""

from collections.abc import Callable, Iterator

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.horizontal import field_map
from arpspy.plot.vertical import GridSection, field_section
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Criterion, at_least, at_most
from arpspy.validation.runner import CaseRun, CaseRunner

TOLERANCE = 1e-10
# The components in x and y of each vector in a history.
VECTORS = (("u", "v"), ("usflx", "vsflx"))
PARTNERS = {one: other for pair in VECTORS for one, other in (pair, pair[::-1])}


@case(seconds=9)
def rsym1(runner: CaseRunner) -> Findings:
    """Random, symmetric convection over a round hill stays symmetric (ARPS guide, 13.2).

    The run has stretched levels, open sides, the explicit solver, warm rain, Smagorinsky's
    closure, both orders of smoothing, a sponge and a sunlit soil. After 30 min in double precision,
    every field of the history is compared with its images in the two centre lines and the
    diagonal. Each difference is divided by the field's largest magnitude, and the worst is judged.

    The guide's set-up makes no rain in that time, and fields of zeros would prove nothing. So each
    case is run again as a storm, with cloud forming at 80 % humidity, and that run must rain.
    """
    yield from _symmetry(_runs(runner), "qr")


@case(seconds=3)
def rsym2(runner: CaseRunner) -> Findings:
    """The symmetry test in the x-z plane.

    It is rsym1 over a ridge, and is judged on its mirror image in x.
    """
    yield from _symmetry(_runs(runner), "qr")


@case(seconds=4)
def rsym3(runner: CaseRunner) -> Findings:
    """The symmetry test in the y-z plane, which must repeat the one in the x-z plane.

    It is judged on its mirror image in y, and against rsym2 with x and y exchanged, both at the
    start and at the end.
    """
    runs, others = _runs(runner), _runs(runner, "rsym2")
    for kind, run in runs.items():
        for time in (run.first.time, run.last.time):
            image = _transposed(others[kind].at(time))
            yield _agreement(f"{kind}: difference from rsym2 at {time:g} s", run.at(time), image)
    yield from _symmetry(runs, "qr")


@case(seconds=4)
def rsym4(runner: CaseRunner) -> Findings:
    """The symmetry test with the vertically implicit solver.

    It is judged as rsym1 is.
    """
    yield from _symmetry(_runs(runner), "qr")


@case(seconds=9)
def rsym5(runner: CaseRunner) -> Findings:
    """The symmetry test with prognostic turbulent kinetic energy.

    It is judged as rsym1 is, and must make turbulence too.
    """
    yield from _symmetry(_runs(runner), "qr", "tke")


@case(seconds=9)
def rsym6(runner: CaseRunner) -> Findings:
    """The symmetry test with ice.

    It is judged as rsym1 is, and must make cloud ice, snow and hail too.
    """
    yield from _symmetry(_runs(runner), "qr", "qi", "qs", "qh")


def _runs(runner: CaseRunner, name: str = "") -> dict[str, CaseRun]:
    return {"guide's run": runner.run(name), "storm": runner.run(name, subsatopt=1, rhsat=0.8)}


def _symmetry(runs: dict[str, CaseRun], *products: str) -> Findings:
    for kind, run in runs.items():
        state = run.last
        axes = [axis for axis in "xy" if state[axis].size > 1]
        for axis in axes:
            yield _agreement(f"{kind}: asymmetry in {axis}", state, _mirrored(state, axis))
        if len(axes) == 2:
            yield _agreement(f"{kind}: asymmetry in the diagonal", state, _transposed(state))
        yield at_least(f"{kind}: greatest w", state["w"].max(), 0.1, "m/s")
    state = runs["storm"].last
    for name in products:
        yield at_least(f"storm: greatest {name}", state[name].max(), 1e-6, run.history[name].units)
    if len(axes) == 2:
        yield CaseFigure("The storm around the hill.", field_map(state, "w", 3000.0))
    else:
        yield CaseFigure(
            "The storm over the ridge.", field_section(state, "w", GridSection(axes[0], 0))
        )


def _mirrored(state: Snapshot, axis: str) -> Callable[[str], Array]:
    """The component of a vector along the axis changes sign."""
    index, odd = (-1 if axis == "x" else -2), [pair["xy".index(axis)] for pair in VECTORS]
    return lambda name: np.flip(state[name], index) * (-1 if name in odd else 1)


def _transposed(state: Snapshot) -> Callable[[str], Array]:
    return lambda name: state[PARTNERS.get(name, name)].swapaxes(-1, -2)


def _agreement(measure: str, state: Snapshot, image: Callable[[str], Array]) -> Criterion:
    return at_most(measure, np.max([*_differences(state, image)]), TOLERANCE, published="1e-10")


def _differences(state: Snapshot, image: Callable[[str], Array]) -> Iterator[float]:
    for name, variable in state.history.items():
        if "time" in variable.dims and variable.ndim > 2:
            values = state[str(name)]
            yield np.abs(values - image(str(name))).max() / (np.abs(values).max() or 1.0)
