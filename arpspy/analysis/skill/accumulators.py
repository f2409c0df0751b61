"""Accumulates forecast-observation pairs batch by batch, in bounded memory."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.analysis.interpolation import Array
from arpspy.analysis.skill import measures
from arpspy.analysis.skill.matching import ModelSampler, spacing
from arpspy.analysis.skill.measures import Errors, Events, RunningMoments, Shifts
from arpspy.analysis.skill.mrbp import Agreement, agreement
from arpspy.analysis.skill.observations import Batch
from arpspy.analysis.skill.quality_control import units_of

Pairs = dict[str, NDArray[Any]]  # station, time, x, y, height, above_ground, predicted, observed

SHIFTED_AT_ONCE = 20_000  # observations of one batch; more are thinned
NO_SHIFT = np.zeros((1, 2))


@dataclass(frozen=True)
class FieldScore:
    """The scores of one field, in its `units`. Whatever is undefined is None."""

    units: str
    used: int
    left_out: dict[str, int]
    errors: Errors | None
    events: list[Events]
    shifts: Shifts | None
    mrbp: Agreement | None
    pairs: Pairs = field(repr=False, compare=False)


class PairSample:
    """All the pairs, or as many as `limit` drawn evenly at random, and alike in every call."""

    def __init__(self, limit: int | None) -> None:
        self._limit, self._random = limit, np.random.default_rng(0)
        self._parts: list[Pairs] = []

    def add(self, pairs: Pairs) -> None:
        self._parts.append(pairs | {"lot": self._random.random(len(pairs["observed"]))})
        if self._limit is not None:
            self._parts = [self.drawn(self._limit)]

    def drawn(self, limit: int | None = None) -> Pairs:
        pairs = {key: np.concatenate([part[key] for part in self._parts]) for key in self._parts[0]}
        if limit is None or limit >= pairs["lot"].size:
            return pairs
        kept = np.sort(np.argpartition(pairs["lot"], limit)[:limit])
        return {key: values[kept] for key, values in pairs.items()}

    def agreement(self, limit: int) -> Agreement | None:
        pairs = self.drawn(limit) if self._parts else {"lot": np.empty(0)}
        return agreement(pairs["predicted"], pairs["observed"]) if pairs["lot"].size else None


class ScoreAccumulator:
    """The running scores of one field."""

    def __init__(
        self,
        run: ModelSampler,
        name: str,
        thresholds: Sequence[float],
        observed_threshold: float | None,
        reach: int,
        kept: int | None,
    ) -> None:
        self.run, self.name = run, name
        self.thresholds, self.observed_threshold = thresholds, observed_threshold
        self.left_out = Counter[str]()
        self.moments, self.sample = RunningMoments(3), PairSample(kept)
        self.counts = np.zeros((len(thresholds), 3), int)
        self.reach = {axis: min(reach, run.grid[axis].size // 4) for axis in "yx"}
        self.steps = {axis: np.arange(-cells, cells + 1.0) for axis, cells in self.reach.items()}
        self.moves = np.array([(j, i) for j in self.steps["y"] for i in self.steps["x"]])
        self.shifted, self.shifts_thinned = RunningMoments(len(self.moves)), False
        self._random = np.random.default_rng(0)

    def add(self, batch: Batch) -> Array:
        """Match a batch. Returns the run's values, with NaN for each observation left out."""
        run, observed = self.run, batch.values[self.name]
        placed = run.locate(batch.places, batch.time)
        causes = {"missing value": ~np.isfinite(observed)}
        causes |= run.off_times(batch.time) | placed.off_map
        causes |= placed.off_levels if len(run.grid.dimensions(self.name)) == 3 else {}
        usable = (
            batch.reported[self.name].copy() if batch.reported else np.ones(observed.size, bool)
        )
        for cause, mask in causes.items():
            self.left_out[cause] += int((usable & mask).sum())
            usable &= ~mask
        predicted, rows = np.full(observed.size, np.nan), np.flatnonzero(usable)
        predicted[rows] = run.sample(self.name, placed, batch.time, rows, NO_SHIFT)[0]
        self.left_out["the run is not finite there"] += int(np.isnan(predicted[rows]).sum())
        rows = np.flatnonzero(np.isfinite(predicted))
        ours, theirs = predicted[rows], observed[rows]
        self.moments.add(np.array([ours, theirs, ours - theirs]))
        for counts, threshold in zip(self.counts, self.thresholds, strict=True):
            other = threshold if self.observed_threshold is None else self.observed_threshold
            counts += measures.count_events(ours, theirs, threshold, other)
        station = np.full(rows.size, "", object) if batch.station is None else batch.station[rows]
        where = {key: getattr(batch.places, key)[rows] for key in ("x", "y", "height")}
        where["above_ground"] = np.full(rows.size, batch.places.above_ground)
        when = {"station": station, "time": batch.time[rows]}
        self.sample.add(when | where | {"predicted": ours, "observed": theirs})
        if len(self.moves) > 1 and self.observed_threshold is None:
            # Every shift is judged on the same observations: those that none takes off the grid.
            for axis, index in (("x", placed.i), ("y", placed.j)):
                half = run.grid[axis].size / 2
                rows = rows[np.abs(index[rows] + 0.5 - half) <= half - self.reach[axis]]
            if rows.size > SHIFTED_AT_ONCE:
                rows = np.sort(self._random.choice(rows, SHIFTED_AT_ONCE, replace=False))
                self.shifts_thinned = True
            gaps = run.sample(self.name, placed, batch.time, rows, self.moves) - observed[rows]
            self.shifted.add(gaps[:, np.isfinite(gaps).all(axis=0)])
        return predicted

    def result(self, sample: int) -> FieldScore:
        used = self.moments.size
        alike = used and self.observed_threshold is None
        x, y = (self.steps[axis] * spacing(self.run.grid, axis) for axis in "xy")
        return FieldScore(
            units=units_of(self.run.history, self.name),
            used=used,
            left_out=dict(+self.left_out),
            errors=measures.errors(self.moments) if alike else None,
            events=[
                measures.events(threshold, forecast, observed, correct, used)
                for threshold, (forecast, observed, correct) in zip(
                    self.thresholds, self.counts.tolist(), strict=True
                )
            ],
            shifts=measures.shifts(self.shifted, x, y) if self.shifted.size else None,
            mrbp=self.sample.agreement(sample) if alike else None,
            pairs={key: values for key, values in self.sample.drawn().items() if key != "lot"},
        )
