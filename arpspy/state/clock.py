"""Model time, counted in whole ticks so that it gathers no rounding error."""

from dataclasses import dataclass

from arpspy.config.options.dynamics import Time


@dataclass
class Clock:
    settings: Time
    ticks_taken: int = 0  # since the start of the run
    steps_taken: int = 0

    @property
    def time(self) -> float:
        if self.settings.adapts:  # one division, so that a time is the very number that was asked
            return self.settings.seconds_in(self.ticks)
        return self.settings.start + self.settings.seconds_in(self.ticks_taken)

    @property
    def ticks(self) -> int:
        """Since time zero."""
        return self.settings.ticks_in(self.settings.start) + self.ticks_taken

    @property
    def steps(self) -> int:
        """Large steps since time zero. Those before the start count as `dtbig` each."""
        return self.settings.steps_in(self.settings.start) + self.steps_taken

    def advance(self, step: float) -> None:
        self.ticks_taken += self.settings.ticks_in(step)
        self.steps_taken += 1
