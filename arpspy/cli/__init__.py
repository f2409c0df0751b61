"""The command line: the only part of arpspy that knows terminals and exit codes."""

from collections.abc import Callable
from typing import Any

import click

from arpspy.cli.check import check
from arpspy.cli.convert import convert
from arpspy.cli.diagnose import diagnose
from arpspy.cli.encoding import tolerate_narrow_encodings
from arpspy.cli.factors import factors
from arpspy.cli.linear import linear
from arpspy.cli.new import new
from arpspy.cli.plot import plot
from arpspy.cli.prepare import prepare
from arpspy.cli.run import run
from arpspy.cli.score import score
from arpspy.cli.sweep import sweep
from arpspy.cli.validate import validate
from arpspy.config.text import sanitised
from arpspy.errors import ArpspyError, InputError, OutputError, UnstableError
from arpspy.version import __version__

EXIT_CODES = {InputError: 2, UnstableError: 3, OutputError: 74}
INTERRUPTED = 130


class Commands(click.Group):
    """Turns each failure that a user can meet into a message and an exit code."""

    def main(self, *arguments: Any, **keys: Any) -> Any:
        tolerate_narrow_encodings()  # before any help is printed
        return super().main(*arguments, **keys)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ArpspyError as error:
            problems = error.problems if isinstance(error, InputError) else [str(error)]
            lines = [f"error: {sanitised(problem)}" for problem in problems]
            code = next((code for kind, code in EXIT_CODES.items() if isinstance(error, kind)), 1)
        except MemoryError:
            lines, code = ["error: out of memory; lower nx, ny or nz"], EXIT_CODES[InputError]
        except KeyboardInterrupt:
            lines, code = ["Interrupted. What was written is whole."], INTERRUPTED
        except click.UsageError as error:
            raise _failure(ctx, error.show, error.exit_code) from None
        raise _failure(ctx, lambda: click.echo("\n".join(lines), err=True), code)


def _failure(ctx: click.Context, report: Callable[[], None], code: int) -> click.exceptions.Exit:
    """Only `run` joins the other processes of a launch; any other command speaks for itself."""
    if ctx.invoked_subcommand == "run":
        from arpspy.parallel.launcher import report_failure

        report_failure(report, code)
    else:
        report()
    return click.exceptions.Exit(code)


@click.group(
    cls=Commands,
    commands=[
        new,
        check,
        prepare,
        run,
        sweep,
        factors,
        linear,
        plot,
        diagnose,
        score,
        convert,
        validate,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="To begin: arpspy new may20; arpspy run may20.input; arpspy plot may20.nc",
)
@click.version_option(__version__, prog_name="arpspy", message="%(prog)s %(version)s")
def main() -> None:
    """A nonhydrostatic atmosphere model that runs ARPS input files."""
