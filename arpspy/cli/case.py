"""What the commands that read an input share: the file, its overrides, and its summary."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from arpspy.cli.folders import folder_option
from arpspy.config.text import sanitised
from arpspy.errors import InputError

if TYPE_CHECKING:
    from arpspy.case.loading import Case

case_argument = click.argument("path", metavar="CASE.input", type=click.Path(path_type=Path))
output_option = folder_option("Folder for the results.  [default: dirname in the input]")
set_option = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    help="Override a key of the input, as --set tstop=600. May be repeated.",
)


plugin_option = click.option(
    "--plugin",
    "plugins",
    metavar="FILE.py",
    multiple=True,
    type=click.Path(path_type=Path),
    help="A Python file with tracers, forcing or processes of your own. May be repeated.",
)


def read_case(path: Path, assignments: tuple[str, ...], plugins: tuple[Path, ...] = ()) -> "Case":
    from arpspy.case.loading import load_case
    from arpspy.case.plugins import load_plugins

    return load_case(path, read_overrides(assignments), load_plugins(plugins))


def read_overrides(assignments: tuple[str, ...]) -> dict[str, str]:
    overrides: dict[str, str] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set: expected KEY=VALUE, found '{assignment}'")
        overrides.pop(key, None)  # the last one wins, also over other spellings between
        overrides[key] = value
    return overrides


def summary(case: "Case", timed: bool = True) -> str:
    settings = case.settings
    domain, time, files = settings.domain, settings.time, case.start_files
    ground = case.surface_map
    steps = f"steps of {time.step:g} s with small steps of {settings.small_step:.3g} s"
    if time.adapts:
        steps = (
            f"adaptive steps of {time.shortest:g} to {time.longest:g} s "
            f"with small steps of at most {settings.small_step:.3g} s"
        )
    rows = {
        "Case": f"{settings.job.title.strip()}, from {case.path}",
        "Start": files and files.history and files.history.path.absolute(),
        "Base" if files else "Sounding": case.sounding and case.sounding.path.absolute(),
        "Terrain": case.elevation and case.elevation.path.absolute(),
        "Surface": ground and ground.path and ground.path.absolute(),
        "Soil": ground and ground.soil_path and ground.soil_path.absolute(),
        "Plugins": ", ".join(case.extensions.names or map(str, case.extensions.files)),
        "Grid": f"{domain.cells_x} x {domain.cells_y} x {domain.cells_z} cells of "
        f"{domain.dx:g} x {domain.dy:g} x {domain.dz:g} m"
        + (f" ({domain.lowest_spacing:g} m at the ground)" if domain.stretching else "")
        + f", in {settings.equations.precision} precision",
        "Time": f"{time.start:g} to {time.stop:g} s, in {steps}",
    }
    return "\n".join(
        row(label, text) for label, text in rows.items() if text and (timed or label != "Time")
    )


def row(label: str, text: object) -> str:
    return sanitised(f"{label:10}{text}")
