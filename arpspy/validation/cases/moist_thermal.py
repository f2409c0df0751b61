"""The benchmark for moist equations: a thermal in air that is cloudy and neutral throughout."""

import numpy as np

from arpspy.analysis.energy import total_energy
from arpspy.analysis.snapshot import Snapshot
from arpspy.numerics.stencil import Field
from arpspy.thermodynamics.reversible import equivalent_theta
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, at_most, near
from arpspy.validation.figures import section, sections
from arpspy.validation.runner import CaseRun, CaseRunner

EDGE = 0.5  # K of θe′, the lowest contour that outlines the thermal


@case(seconds=12)
def thermal_moist(runner: CaseRunner) -> Findings:
    """A buoyant bubble rises through neutral cloud (Bryan and Fritsch 2002).

    The air has θe = 320 K and 20 g/kg of water at every height, and no rain forms. The bubble has
    the buoyancy of the dry thermal, and should rise much as that does. Its top is the greatest
    height at which θe′ is 0.5 K. The box is closed, so its dry air, water and energy should last.

    The second run has ARPS's thermodynamics, in which water holds no heat and saturation is over
    ice below freezing. Its figures are not judged. Those beside them are for Bryan's equations
    without the heat capacities, which saturate over liquid.
    """
    complete, plain = runner.run(), runner.run(moist_equations="arps")
    state, excess = complete.last, _excess(complete)
    yield near("greatest w", state["w"].max(), 15.713, 0.05, "m/s")
    yield near("least w", state["w"].min(), -9.92698, 0.05, "m/s")
    yield at_least("top of the thermal", _top(complete), 8.0, "km", "8.2 to 8.4")
    yield Measurement("greatest θe′", float(excess.max()), "K", "4.0952")
    yield Measurement("least θe′", float(excess.min()), "K", "-0.3057")
    mass, water, energy = _drifts(complete)
    yield at_most("drift of dry mass", mass, 2e-5, published="1e-6 or less")
    yield at_most("drift of water", water, 2e-4)
    yield Measurement("drift of total energy", energy, published="about 1e-6")
    yield Measurement("top with ARPS's thermodynamics", _top(plain), "km", "6.9")
    yield Measurement("greatest w with ARPS's thermodynamics", float(plain.last["w"].max()), "m/s")
    planes = {}
    for name, run in (("complete equations", complete), ("ARPS's thermodynamics", plain)):
        planes[f"θe′, {name}"] = section(run.last, "ptprt", _excess(run))
        planes[f"w, {name}"] = section(run.last, "w")
    figure = sections("The thermal at 1000 s", planes, x=(5, 15), size=(3.3, 3.3), columns=2)
    yield CaseFigure(
        "Only with the complete equations does it rise as the dry thermal does.", figure
    )


def _equivalent_theta(state: Snapshot) -> Field:
    pressure, temperature, vapour = (state[n].astype(float) for n in ("p", "temperature", "qv"))
    return equivalent_theta(pressure, temperature, vapour, vapour + state["qc"])


def _excess(run: CaseRun) -> Field:
    return _equivalent_theta(run.last) - run.settings.moisture.equivalent_theta


def _top(run: CaseRun) -> float:
    """In km, interpolated between the levels."""
    peaks, heights = _excess(run).max(axis=(1, 2)), run.last["height"][:, 0, 0]
    below = np.flatnonzero(peaks >= EDGE)[-1]
    pair = [min(below + 1, len(peaks) - 1), below]
    return float(np.interp(EDGE, peaks[pair], heights[pair])) / 1000


def _drifts(run: CaseRun) -> list[float]:
    """The largest relative changes of dry mass, water and energy."""
    records = range(run.history.sizes["time"])
    energy = np.array([total_energy(Snapshot(run.history, record)) for record in records])
    totals = run.series["dry_mass"].values, run.series["water_mass"].values, energy
    return [float(np.abs(total / total[0] - 1).max()) for total in totals]
