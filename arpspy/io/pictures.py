"""A run's folder of plots, and the manifest of those that arpspy drew there."""

from pathlib import Path

from arpspy.errors import OutputError
from arpspy.formats.digest import file_digest
from arpspy.io.arps_names import GZIP, parse_name

LIST_NAME = ".drawn"


def picture_folder(history: Path) -> Path:
    """RUN_plots. Each of ARPS's history files has a folder under its whole name."""
    name = history.name.removesuffix(GZIP) if parse_name(history) else history.stem
    return history.parent / f"{name}_plots"


def list_picture(picture: Path) -> None:
    """Note that a picture, as it now is, goes with the results beside its folder."""
    listing = picture.with_name(LIST_NAME)
    try:
        with listing.open("a", encoding="utf-8") as file:
            print(file_digest(picture), picture.name, file=file)
    except OSError as error:
        raise OutputError(f"cannot write {listing}: {error.strerror}") from error


def clear_pictures(history: Path) -> None:
    """Remove the listed pictures. One that was since renamed or edited is the user's, and stays."""
    listing = picture_folder(history) / LIST_NAME
    try:
        if not listing.is_file():
            return
        for line in listing.read_text(encoding="utf-8", errors="replace").splitlines():
            digest, _, name = line.partition(" ")
            picture = listing.parent / Path(name).name
            if picture.is_file() and file_digest(picture) == digest:
                picture.unlink()
        listing.unlink()
    except OSError as error:
        cause = f"cannot remove the earlier run's pictures: {error.strerror}"
        raise OutputError(f"{listing.parent}: {cause}") from error
