"""The length of the large step, which every rank holds alike."""

from dataclasses import dataclass


@dataclass
class TimeStep:
    """Both stay at `dtbig` unless the step adapts. They are in seconds."""

    step: float  # the one that is being taken, or else the last
    allowed: float  # by the flow; `step` is shorter where that fits an interval evenly
