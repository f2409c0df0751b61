"""Writes a set of files atomically: all of them appear, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from arpspy.errors import OutputError
from arpspy.formats.atomic_write import failure_text, replace
from arpspy.io.paths import claim


@contextmanager
def staged(paths: Sequence[Path], overwrite: bool) -> Iterator[dict[Path, Path]]:
    """Give each path a hidden name to be written under, so that a late fault leaves nothing."""
    folders = list(dict.fromkeys(path.parent for path in paths))
    made = [folder for folder in folders if not folder.exists()]
    temporaries = {path: path.with_name(f".{path.name}.new") for path in paths}
    try:
        for folder in folders:
            claim([path for path in paths if path.parent == folder], overwrite)
        yield temporaries
        for path, temporary in temporaries.items():
            try:
                replace(temporary, path)
            except OSError as error:
                raise OutputError(f"{path}: cannot write it: {failure_text(error)}") from error
    except BaseException:
        for remove in (
            *(temporary.unlink for temporary in temporaries.values()),
            *(f.rmdir for f in made),
        ):
            with suppress(OSError):
                remove()
        raise
