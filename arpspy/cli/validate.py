"""`arpspy validate`: the shipped cases, against their pass marks."""

from pathlib import Path

import click


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--full", is_flag=True, help="Add the costly variants.")
@click.option("--report", metavar="DIR", type=click.Path(path_type=Path), help="Save the figures.")
def validate(names: tuple[str, ...], full: bool, report: Path | None) -> None:
    """Run cases against their pass marks."""
    import time

    from arpspy.validation.case import find_cases
    from arpspy.validation.outcome import Image, examine
    from arpspy.validation.trial import Trial

    for case in find_cases(names):
        for number, finding in enumerate(examine(case, Trial(case.name, full), bool(report))):
            if not isinstance(finding, Image):
                click.echo(f"{getattr(finding, 'passed', '')!s:6}{finding}")
            elif report:
                report.mkdir(parents=True, exist_ok=True)
                (report / f"{case.name}_{number}.png").write_bytes(finding.png)
        click.echo(f"{case.name}: {time.process_time():.1f} s of CPU so far")
