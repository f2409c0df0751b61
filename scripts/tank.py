"""A tank of shallow water whose budgets close: section 12.5.1 of Pielke's Mesoscale Meteorological
Modeling, worked on a grid. It prints the budgets and draws them.

With depth h, velocity u, the flux F = h u and the head B = g h + u²/2, the equations are

    ∂h/∂t = −∂F/∂x,    ∂u/∂t = −∂B/∂x.

The energy E = ρ (h u²/2 + g h²/2) has ∂E/∂h = ρ B and ∂E/∂u = ρ F, so that

    ∂E/∂t = −ρ (B ∂F/∂x + F ∂B/∂x) = −∂(ρ F B)/∂x,

which is Pielke's (12-7): mass and energy change only by what crosses the ends. The same three lines
hold on the grid, to rounding, if

1. F and B are the derivatives of the grid's own sum for E (`flux` and `head`),
2. their differences obey the product rule, as they do with h in cells and u on faces, and
3. F and B are averaged exactly along each step, from the old state to the new (`step`).

Two mistakes are shown too: a model whose flux breaks rule 1, and a sound model whose budget is
worked out afterwards from (12-7) as it is printed, and not with the model's operators.
"""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[np.float64]

GRAVITY, DENSITY = 9.81, 1000.0
COURANT = 0.25
ITERATIONS = 30  # each shrinks the error of the implicit step by about the Courant number


class TankState(NamedTuple):
    h: Array  # in the cells
    u: Array  # on their faces, from one end of the tank to the other


@dataclass(frozen=True)
class Tank:
    ends: Literal["walls", "periodic", "open"]
    cells: int = 200
    length: float = 100.0
    depth: float = 1.0  # at rest
    upstream: bool = False  # the first mistake: take the depth in F from the cell upstream

    @property
    def dx(self) -> float:
        return self.length / self.cells

    @property
    def x(self) -> Array:
        return self.dx * (np.arange(self.cells) + 0.5)

    @property
    def wave_speed(self) -> float:
        return float(np.sqrt(GRAVITY * self.depth))

    @property
    def dt(self) -> float:
        return COURANT * self.dx / self.wave_speed

    def hump(self, height: float = 0.1) -> TankState:
        """Water at rest, heaped up left of the middle. It parts into two waves."""
        shape = np.exp(-(((self.x / self.length - 0.35) / 0.06) ** 2))
        return TankState(self.depth + height * shape, np.zeros(self.cells + 1))

    def amounts(self, state: TankState) -> Array:
        """Mass and energy, for each metre of the tank's width."""
        energy = state.h * (_between(state.u**2) + GRAVITY * state.h) / 2
        return DENSITY * self.dx * np.array([state.h.sum(), energy.sum()])

    def flux(self, state: TankState) -> Array:
        """F on the faces. Each u² counts half in either cell, so F has the mean of their depths."""
        h = self._padded(state.h)
        depth = np.where(state.u > 0, h[:-1], h[1:]) if self.upstream else _between(h)
        return depth * state.u

    def head(self, state: TankState) -> Array:
        """B in the cells, and in one more beyond each end.

        At a wall B has no slope, so u stays zero. At an open end B is that of a wave on its way
        out, in which g h′ = ∓c u.
        """
        head = self._padded(GRAVITY * state.h + _between(state.u**2) / 2)
        if self.ends == "open":
            at_ends = GRAVITY * self.depth + self.wave_speed * state.u[[0, -1]] * [-1, 1]
            head[[0, -1]] = 2 * at_ends - head[[1, -2]]
        return head

    def step(self, old: TankState) -> tuple[TankState, Array]:
        """The next state, and the mass and energy that came in through the ends meanwhile.

        F and B are quadratic in the state, so Simpson's rule gives their exact means.
        """
        new, ratio = old, self.dt / self.dx
        for _ in range(ITERATIONS):
            middle = TankState((old.h + new.h) / 2, (old.u + new.u) / 2)
            flux, head = ((f(old) + 4 * f(middle) + f(new)) / 6 for f in (self.flux, self.head))
            new = TankState(old.h - ratio * np.diff(flux), old.u - ratio * np.diff(head))
        return new, self._inflow(flux, _between(head))

    def printed_inflow(self, state: TankState) -> Array:
        """The second mistake: h u and h u (u²/2 + g h) from the nearest values at one instant."""
        h, u = state.h[[0, -1]], state.u[[0, -1]]
        return self._inflow(h * u, u**2 / 2 + GRAVITY * h)

    def _inflow(self, flux: Array, head: Array) -> Array:
        eastward = DENSITY * self.dt * np.array([flux, flux * head])
        return eastward[:, 0] - eastward[:, -1]

    def _padded(self, values: Array) -> Array:
        west, east = (-1, 0) if self.ends == "periodic" else (0, -1)
        return np.concatenate([values[[west]], values, values[[east]]])


class TankRun(NamedTuple):
    """Each has a row for each time. The budgets have a column for mass and one for energy."""

    times: Array
    depths: Array
    change: Array
    inflow: Array

    @property
    def residual(self) -> Array:
        return self.change - self.inflow

    @property
    def worst(self) -> Array:
        """The largest residual so far, of either sign."""
        return np.maximum.accumulate(np.abs(self.residual))


def run(tank: Tank, state: TankState, seconds: float, as_printed: bool = False) -> TankRun:
    times = tank.dt * np.arange(round(seconds / tank.dt) + 1, dtype=np.float64)
    depths, amounts, inflows = [state.h], [tank.amounts(state)], [np.zeros(2)]
    for _ in times[1:]:
        state, inflow = tank.step(state)
        depths.append(state.h)
        amounts.append(tank.amounts(state))
        inflows.append(tank.printed_inflow(state) if as_printed else inflow)
    return TankRun(
        times, np.array(depths), np.array(amounts) - amounts[0], np.cumsum(inflows, axis=0)
    )


def _between(values: Array) -> Array:
    return (values[:-1] + values[1:]) / 2


def print_budgets(runs: Mapping[str, TankRun]) -> None:
    for column, title in enumerate(("Mass (kg/m)", "Energy (J/m)")):
        print(f"{title:28}{'change':>12}{'inflow':>12}{'residual':>12}{'at worst':>12}")
        for name, each in runs.items():
            terms = (each.change, each.inflow, each.residual, each.worst)
            print(f"  {name:26}" + "".join(f"{term[-1, column]:12.5g}" for term in terms))


def draw(tank: Tank, runs: Mapping[str, TankRun]) -> Figure:
    """The surface in the first three runs, and the residuals of them all."""
    figure = Figure(figsize=(10, 6), layout="constrained")
    top, bottom = figure.subfigures(2, squeeze=False).flat
    panels = top.subplots(1, 3, sharey=True)
    for axes, (name, each) in zip(panels, runs.items(), strict=False):
        rise = 100 * (each.depths - tank.depth)
        mesh = axes.pcolormesh(tank.x, each.times, rise, cmap="RdBu_r", vmin=-10, vmax=10)
        axes.set(title=name.capitalize(), xlabel="x (m)")
    panels[0].set_ylabel("time (s)")
    top.colorbar(mesh, ax=panels, label="height of the surface (cm)")
    panels = bottom.subplots(1, 2)
    for column, label in enumerate(("mass (kg/m)", "energy (J/m)")):
        for name, each in runs.items():
            worst = each.worst[:, column]
            panels[column].plot(each.times, np.where(worst > 0, worst, np.nan), label=name)
        panels[column].set(xlabel="time (s)", title=f"Worst residual of {label}", yscale="log")
    bottom.legend(handles=panels[0].lines, loc="outside lower center", ncols=5, frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("tank.png"), help="the figure")
    picture = parser.parse_args().output
    seconds, start = 30.0, Tank("walls").hump()
    runs = {ends: run(Tank(ends), start, seconds) for ends in ("walls", "periodic", "open")}
    mistakes = {
        "walls, upstream depth": run(Tank("walls", upstream=True), start, seconds),
        "open, budget as printed": run(Tank("open"), start, seconds, as_printed=True),
    }
    print_budgets({**runs, **mistakes})
    draw(Tank("walls"), {**runs, **mistakes}).savefig(picture, dpi=100)
    print(f"The figure is {picture}")


if __name__ == "__main__":
    main()
