"""Chooses the conversion for a file, and protects existing files."""

import os
from collections.abc import Callable
from pathlib import Path

from arpspy.arguments import checked
from arpspy.case.loading import load_case
from arpspy.config.soundings.reading import is_sounding
from arpspy.errors import InputError
from arpspy.formats.atomic_write import temporary_path
from arpspy.formats.file_kinds import HDF5, NETCDF, head_of, kind_of, wrong_kind
from arpspy.io.arps_names import ENDINGS, GZIP, parse_name, seems_from_arps
from arpspy.io.arps_writing import compress
from arpspy.io.paths import claim, remove
from arpspy.preprocessing.conversion.from_history import split_history
from arpspy.preprocessing.conversion.request import ConversionRequest, Products, TargetFormat
from arpspy.preprocessing.conversion.to_snd import as_snd
from arpspy.preprocessing.conversion.transcoding import transcode

Name = str | os.PathLike[str]


def _may_be_history(path: Path) -> bool:
    """Opening a history also tells of a file that is missing or cannot be read."""
    try:
        return not path.is_file() or kind_of(head_of(path)) in (NETCDF, HDF5)
    except OSError:
        return True


# Each kind of source: the test that knows it, and what plans its conversion. The first fit serves.
SOURCES: tuple[tuple[Callable[[Path], bool], Callable[[ConversionRequest], Products]], ...] = (
    (seems_from_arps, transcode),
    (is_sounding, as_snd),
    (_may_be_history, split_history),
)


@checked
def convert(
    source: Name,
    target: Name | None = None,
    *,
    to: str | None = None,
    output: Name | None = None,
    time: float | None = None,
    input_file: Name | None = None,
    compressed: bool = False,
    overwrite: bool = False,
    sounding_time: str | None = None,
) -> list[Path]:
    """Convert a file, and return the paths of the new ones.

    `to` is "nc" for arpspy's RUN.nc, or "netcdf" or "binary" for ARPS's formats. By default
    ARPS's history becomes RUN.nc, RUN.nc becomes NetCDF, a sounding becomes `.snd`, and other
    files change their format. The new files go beside the source, into the folder `output`, or to
    `target`, whose name may give the format and the time. `sounding_time`, such as
    "2011-05-22T12", chooses among the soundings of a file.
    """
    if to is not None and to not in tuple(TargetFormat):
        raise InputError(f"to: expected {', '.join(TargetFormat)}; found {to!r}")
    if target is not None and output is not None:
        raise InputError("give either a target or a folder with -o, not both")
    grid = None if input_file is None else load_case(input_file).settings
    request = ConversionRequest(Path(source), TargetFormat(to) if to else None, None, time, grid)
    if sounding_time:
        if not is_sounding(request.source):
            raise InputError(f"--sounding-time is for a sounding, and {source} is not one")
        request = request._replace(sounding_time=sounding_time)
    named = None if target is None else Path(target)
    if named and named.is_dir():
        named, output = None, named
    if named:
        request, compressed = _as_named(request, named), compressed or named.name.endswith(GZIP)
    plan = next((plan for knows, plan in SOURCES if knows(request.source)), None)
    if plan is None:
        expected = "a history, a file of ARPS or a sounding in a known format"
        raise InputError(f"{source}: {wrong_kind(request.source, expected)}")
    products = plan(request)
    if named and len(products) == 1:
        products = {named.name.removesuffix(GZIP): next(iter(products.values()))}
    folder = named.parent if named else Path(output or request.source.parent)
    return _make(request, products, folder, compressed, overwrite)


def _as_named(request: ConversionRequest, target: Path) -> ConversionRequest:
    """RUN.nc, RUN.netTTTTTT and their equivalents say what they are. Any other name is RUN."""
    form, run, time = request.form, target.name, request.time
    if name := parse_name(target):
        form = (
            TargetFormat.BINARY
            if name.ending == ENDINGS[TargetFormat.BINARY.code]
            else TargetFormat.NETCDF
        )
        run, time = name.run, time if name.seconds is None else name.seconds
    elif target.suffix == ".nc":
        form, run = request.form or TargetFormat.HISTORY, target.stem
    if request.form not in (None, form):
        raise InputError(f"{target}: this name does not go with --to {request.form}")
    return request._replace(form=form, run=run, time=time)


def _make(
    request: ConversionRequest, products: Products, folder: Path, compressed: bool, overwrite: bool
) -> list[Path]:
    if compressed and any(name.endswith(".nc") for name in products):
        raise InputError("only ARPS's files can be gzipped, as RUN.nc is read in place")
    if compressed and is_sounding(request.source):
        raise InputError("a sounding cannot be gzipped, as ARPS would not read it")
    paths = [folder / (name + GZIP * compressed) for name in products]
    if any(path.exists() and path.samefile(request.source) for path in paths):
        raise InputError(
            f"{request.source}: the new file would replace it; choose a folder with -o"
        )
    claim(paths, overwrite)
    for path, write in zip(paths, products.values(), strict=True):
        if not compressed:
            write(path)
            continue
        plain = temporary_path(path.with_suffix(""))
        try:
            write(plain)
            compress(plain, path)
        finally:
            remove([plain])
    return paths
