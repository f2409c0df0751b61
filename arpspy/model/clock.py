"""Model time, counted in whole ticks so that it gathers no rounding error."""

from dataclasses import dataclass

from arpspy.config.options.dynamics import Time

TICKS_PER_STEP = 1024


@dataclass
class Clock:
    settings: Time
    ticks: int = 0  # since the start of the run

    @property
    def time(self) -> float:
        return self.settings.start + self.ticks / TICKS_PER_STEP * self.settings.step

    @property
    def steps(self) -> int:
        """Whole large steps since time zero."""
        return self.settings.steps_in(self.settings.start) + self.steps_taken

    @property
    def steps_taken(self) -> int:
        return self.ticks // TICKS_PER_STEP

    def advance(self) -> None:
        self.ticks += TICKS_PER_STEP
