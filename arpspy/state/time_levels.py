"""The time levels that one stage of a step reads."""

from typing import NamedTuple

import numpy as np

from arpspy.state.state import State


class StepStart:
    """When the step began. It changes in place, so that steps can share their recorded programs."""

    def __init__(self) -> None:
        self.array = np.zeros(1)  # which a recorded kernel may be given

    @property
    def time(self) -> float:
        return float(self.array[0])

    @time.setter
    def time(self, time: float) -> None:
        self.array[0] = time


class TimeLevels(NamedTuple):
    """The time levels at which tendencies are computed. Their halos are filled."""

    elapsed: float  # from `origin` to `current`
    current: State
    lagged: State  # where the update starts, as damping needs: level n − 1 under leapfrog
    dt: float  # of the update, from `lagged`
    final: bool = True  # whether the update ends the step, or is only an estimate
    scalar_share: float = 1.0  # ½ where scalars step forward; `lagged` then holds their level n
    first: bool = True  # whether the step begins with this update
    lag: float = 0.0  # from where the update sets out to `origin`
    origin: StepStart = StepStart()

    @property
    def time(self) -> float:
        """Of `current`."""
        return self.origin.time + self.elapsed

    @property
    def start(self) -> float:
        """The time from which the update sets out."""
        return self.origin.time - self.lag

    @property
    def scalar_dt(self) -> float:
        """Of the update of θ, water and TKE."""
        return self.scalar_share * self.dt
