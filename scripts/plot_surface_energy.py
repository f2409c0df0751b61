"""Plot the surface energy budget of runs over that of another model, and over observations.

Each --panel takes a title, the local hour of the start, a run's history, a CSV file and perhaps a
table of observations. The CSV has the columns time_s, net_radiation_W_m2, sensible_W_m2 and
latent_W_m2. The table has the local hour first, and last the net radiation and the ground's heat
flux in mW/cm².
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from arpspy.analysis.history import open_statistics

HOUR = 3600.0
WATTS = 10.0  # W/m² in 1 mW/cm²
COLOURS = {
    "net_radiation": "black", "sensible_heat": "#d6604d", "latent_heat": "#2166ac",
    "ground_heat": "#b8860b",
}  # fmt: skip
ARPSPY_STYLE: dict[str, Any] = {"linewidth": 1.4}
REFERENCE_STYLE: dict[str, Any] = {"linewidth": 1.0, "linestyle": "--"}
OBSERVED: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3}


def draw(
    axes: Axes, title: str, start: str, history: str, reference: str, observed: str = ""
) -> None:
    table = np.genfromtxt(reference, delimiter=",", names=True)
    theirs = [table[f"{name}_W_m2"] for name in ("net_radiation", "sensible", "latent")]
    theirs.append(theirs[0] - theirs[1] - theirs[2])
    with open_statistics(Path(history)) as ours:
        for (name, colour), values in zip(COLOURS.items(), theirs, strict=True):
            axes.plot(float(start) + ours["time"] / HOUR, ours[name], color=colour, **ARPSPY_STYLE)
            axes.plot(
                float(start) + table["time_s"] / HOUR, values, color=colour, **REFERENCE_STYLE
            )
    if observed:
        rows = np.loadtxt(observed)
        for name, column in (("net_radiation", -2), ("ground_heat", -1)):
            axes.plot(rows[:, 0], WATTS * rows[:, column], color=COLOURS[name], **OBSERVED)
    axes.set(title=title, xlabel="local time (h)", ylabel="W/m²")
    axes.grid(color="0.9")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--panel", nargs="+", action="append", required=True)
    parser.add_argument("--peer", default="Fortran ARPS", help="the other model's name")
    arguments = parser.parse_args()
    if any(len(panel) not in (4, 5) for panel in arguments.panel):
        parser.error("--panel takes TITLE HOUR HISTORY CSV [OBSERVATIONS]")
    figure = Figure((4.6 * len(arguments.panel), 3.6), layout="constrained")
    for number, panel in enumerate(arguments.panel, start=1):
        draw(figure.add_subplot(1, len(arguments.panel), number), *panel)
    keys = [Line2D([], [], color=c, label=name.replace("_", " ")) for name, c in COLOURS.items()]
    sources = {"arpspy": ARPSPY_STYLE, arguments.peer: REFERENCE_STYLE, "observed": OBSERVED}
    keys += [Line2D([], [], color="0.5", label=name, **style) for name, style in sources.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=7, frameon=False, fontsize=9)
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
