"""RUN.rstTTTTTT: the restart file, with the model's state and the length of each output file.

The arrays cover the whole domain with its halo, so they suit any number of ranks. The file's last
four bytes, which are the variable `checksum`, hold the CRC-32 of all the others.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from arpspy.case.loading import Case, recorded_settings
from arpspy.config.settings import Settings
from arpspy.errors import ArpspyError, InputError
from arpspy.formats.atomic_write import drain, write_atomically
from arpspy.formats.file_kinds import NETCDF, head_of, kind_of, wrong_kind
from arpspy.formats.netcdf3 import Bytes, Netcdf3Layout, Variable
from arpspy.io.append_only import Extent
from arpspy.io.netcdf import run_attributes
from arpspy.io.paths import Paths

if TYPE_CHECKING:
    from arpspy.model.model import Model

FORMAT = 1
FORMAT_KEY = "arpspy_checkpoint_format"
HYDROMETEORS_KEY = "hydrometeors"  # their names, in a run with processes of a user's
CHECKSUM_BYTES = 4
BLOCK_BYTES = 1 << 22


class DamagedError(ArpspyError):
    """A checkpoint cannot be used, though an earlier one may be."""


class Checkpoint(NamedTuple):
    """What is known of a whole checkpoint without its arrays."""

    path: Path
    settings: Settings
    attributes: dict[str, Any]
    arrays: tuple[str, ...]

    @property
    def time(self) -> float:
        return float(self.attributes["time"])

    @property
    def extents(self) -> dict[str, Extent]:
        """By the names in `Paths`, for the files that the run writes."""
        pairs = {name: self.attributes.get(f"{name}_extent") for name in Paths._fields}
        return {name: Extent(*map(int, pair)) for name, pair in pairs.items() if pair is not None}


def write_checkpoint(path: Path, case: Case, model: "Model", extents: Mapping[str, Extent]) -> None:
    from arpspy.model.restart_state import restart_arrays, restart_numbers

    gather_scatter = model.context.gather_scatter
    attributes = {
        **run_attributes(case),
        FORMAT_KEY: np.int32(FORMAT),
        "time": model.time,
        **restart_numbers(model),
        **{f"{name}_extent": np.array(extent, np.int64) for name, extent in extents.items()},
    }
    if case.extensions.processes:
        attributes[HYDROMETEORS_KEY] = " ".join(s.name for s in model.context.fields.hydrometeors)
    sizes = dict(zip("zyx", gather_scatter.shape(model.state.w), strict=True))
    variables = [
        Variable(
            name, tuple(sizes)[-array.ndim :], array.dtype,
            {"units": spec.unit, "long_name": spec.description},
            partial(gather_scatter.slabs, array, spec.has_halo),
        )
        for name, (spec, array) in restart_arrays(model).items()
    ]  # fmt: skip
    variables.append(Variable("checksum", (), np.uint32, {}, lambda: iter(())))
    pieces = Netcdf3Layout(attributes, sizes, variables, wide=True).head()
    if model.context.communicator.is_root:
        write_atomically(path, _with_checksum(pieces))
    else:
        drain(pieces)


def read_checkpoint(path: Path) -> Checkpoint:
    try:
        if not _intact(path):
            cause = "is damaged, or is not a checkpoint of arpspy's"
            if kind_of(head := head_of(path)) is not NETCDF:
                cause += f": it {wrong_kind(head, 'one')}"
            raise DamagedError(f"{path} {cause}")
        with netCDF4.Dataset(path) as file:
            attributes, arrays = dict(file.__dict__), tuple(file.variables)
    except OSError as error:
        raise DamagedError(f"{path} cannot be read: {error.strerror}") from error
    if (found := attributes.get(FORMAT_KEY)) != FORMAT:
        raise InputError(
            f"{path} has checkpoint format {found}, and this arpspy reads {FORMAT}; "
            f"use arpspy {attributes.get('arpspy_version')} or later"
        )
    settings = recorded_settings(attributes["namelist"], path)
    return Checkpoint(path.absolute(), settings, attributes, arrays)


def load_checkpoint(checkpoint: Checkpoint, model: "Model") -> None:
    """Each rank reads its own part."""
    from arpspy.model.restart_state import restore

    try:
        with netCDF4.Dataset(checkpoint.path) as file:
            file.set_auto_maskandscale(False)
            restore(model, checkpoint.settings, file.variables, checkpoint.attributes)
    except OSError as error:
        raise InputError(f"{checkpoint.path} cannot be read: {error.strerror}") from error


def _with_checksum(pieces: Iterable[Bytes]) -> Iterator[Bytes]:
    checksum = 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
        yield piece
    yield checksum.to_bytes(CHECKSUM_BYTES, "big")


def _intact(path: Path) -> bool:
    checksum, left = 0, path.stat().st_size - CHECKSUM_BYTES
    with path.open("rb") as file:
        while left > 0 and (block := file.read(min(left, BLOCK_BYTES))):
            checksum, left = zlib.crc32(block, checksum), left - len(block)
        return file.read() == checksum.to_bytes(CHECKSUM_BYTES, "big")
