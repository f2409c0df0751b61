"""The failures that a user can cause or meet. Each reads as a complete message."""


class ArpspyError(Exception):
    """A failure that is reported without a traceback."""


class InputError(ArpspyError):
    """Bad input: one line for each problem, naming file, line and cause where they are known."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class UnstableError(ArpspyError):
    """The solution blew up. The message says when and where."""


class OutputError(ArpspyError):
    """A result could not be written. The records already on disk are whole."""
