"""The run loop: checks before the start, schedules, output and stopping."""
