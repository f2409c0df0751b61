"""The files in ARPS's layouts that a run writes. Every rank takes part, and rank 0 writes."""

import logging
import os
import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from arpspy.formats.arps_files.attributes import MOTION
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.writing import stored_order, write_arps
from arpspy.formats.atomic_write import drain, write_atomically
from arpspy.io import arps_names as names
from arpspy.io.arps_content import ArpsContent
from arpspy.io.arps_due import ONCE, DueFile, wanted_files
from arpspy.io.arps_manifest import ArpsManifest
from arpspy.io.arps_writing import compress, describe
from arpspy.io.ghost_points import Levels, widened, with_ghost_points
from arpspy.io.paths import remove
from arpspy.model.model import Model
from arpspy.model.output_fields import field_slabs, ghosted_levels
from arpspy.state.fields import Role

log = logging.getLogger("arpspy")


class ArpsFiles:
    """A file that is not the run's own is never replaced: the names get `.01`, as in ARPS."""

    def __init__(self, model: Model, manifest: ArpsManifest | None) -> None:
        """Only the root rank has the manifest."""
        self._model, self._manifest = model, manifest
        self._settings, self._communicator = model.context.settings, model.context.communicator
        self._content = ArpsContent(self._settings, _ModelFields(model))
        self._written = self._communicator.on_root(self._listed)

    def write(self) -> None:
        for due in wanted_files(self._settings, self._model.time):
            if due.kind not in ONCE or due.name not in self._written:
                with np.errstate(all="ignore"):  # other ranks work on stand-ins for the values
                    self._write(due)
                self._written.add(due.name)

    def _listed(self) -> set[str]:
        entries = self._manifest.entries if self._manifest else []
        return {
            entry.name.removesuffix(names.GZIP).removesuffix(names.version_ending(entry.version))
            for entry in entries
        }

    def _write(self, due: DueFile) -> None:
        frame, manifest = self._model.context.frame, self._manifest
        moved = frame.origin if self._settings.frame.follows else (0.0, 0.0)
        changed = dict(zip(MOTION, map(float, (*frame.velocity, *moved)), strict=True))
        sizes, attributes, variables = describe(
            self._content, due.kind, due.format, self._model.time, changed
        )
        if manifest is None:
            for name in stored_order(due.kind, due.format, variables):
                drain(variables[name]() if callable(variables[name]) else ())
        else:
            write_arps(manifest.temporary, due.kind, due.format, sizes, attributes, variables)
            self._publish(due, manifest)

    def _publish(self, due: DueFile, manifest: ArpsManifest) -> None:
        asked, temporary = self._settings.arps_output, manifest.temporary
        of_history = due.kind in (Kind.HISTORY, Kind.GRID_BASE)
        version = self._version(due, manifest)
        name = plain = due.name + names.version_ending(version)
        if of_history and asked.compressed == 1:
            name, temporary = name + names.GZIP, temporary.with_name(temporary.name + names.GZIP)
            compress(manifest.temporary, temporary)
            remove([manifest.temporary])
        manifest.commit(temporary, name, due.series, version, self._model.time)
        marker = plain + names.READY
        if (
            of_history
            and asked.ready_files == 1
            and not os.path.lexists(temporary.with_name(marker))
        ):
            write_atomically(manifest.temporary, [os.fsencode(name), b"\n"])
            manifest.commit(manifest.temporary, marker, due.series, version, self._model.time)

    def _version(self, due: DueFile, manifest: ArpsManifest) -> int:
        """That of the rest of its series; for the first, one that no other file of its kind has."""
        folder = manifest.temporary.parent
        usual = next((e.version for e in manifest.entries if e.series == due.series), None)
        if usual is None:
            run = re.escape(self._settings.job.prefix)
            pattern = re.compile(rf"{run}\.{due.series}{names.VERSION}(\.gz|\.Z)?")
            others = filter(None, (pattern.fullmatch(path.name) for path in folder.iterdir()))
            taken = {match["version"] or "" for match in others}
            first = next(n for n in count() if names.version_ending(n) not in taken)
        else:
            first = usual
        version = next(n for n in count(first) if _is_free(folder / due.name, n))
        if version != (usual or 0):
            log.warning(
                "notice: %s holds other files named like %s, so this run's get the ending %s",
                folder, due.name, names.version_ending(version),
            )  # fmt: skip
        return version


def _is_free(path: Path, version: int) -> bool:
    name = f"{path}{names.version_ending(version)}"
    return not any(os.path.lexists(name + ending) for ending in ("", names.GZIP, ".Z"))


@dataclass(frozen=True)
class _ModelFields:
    model: Model

    def __contains__(self, name: str) -> bool:
        return name in self.model.context.fields.in_history

    def levels(self, name: str) -> Levels:
        """Prognostic fields have ghost cells and a halo. Others have physical points only."""
        context, state = self.model.context, self.model.state
        spec = context.fields.in_history[name]
        if spec.role is Role.PROGNOSTIC or name == "pprt":
            levels = ghosted_levels(context, state, spec)
            return (widened(name, level, context.settings) for level in levels)
        slabs = field_slabs(context, state, spec)
        planes = slabs if spec.surface else (level for slab in slabs for level in slab)
        return with_ghost_points(name, planes, context.settings, spec.surface)
