"""A new run that starts from another's checkpoint: `initopt = 2`."""

import math
from dataclasses import replace

from arpspy.case.changes import KEPT_IN_A_BRANCH, changes
from arpspy.case.loading import Case
from arpspy.config.settings import Settings
from arpspy.config.shipped import find_file
from arpspy.errors import InputError
from arpspy.io.checkpoint import HYDROMETEORS_KEY, Checkpoint, DamagedError, read_checkpoint
from arpspy.physics.microphysics.species import SPECIES

AS_BEFORE = 999.0  # for umove and vmove


def branch(case: Case) -> tuple[Case, Checkpoint | None]:
    """The case with the `tstart` that it will have, and the checkpoint that it starts from."""
    if not case.settings.start.branches:
        return case, None
    name = case.settings.start.checkpoint_file.strip()
    if (path := find_file(name, case.path)) is None:
        where = "in the working folder or beside the input"
        raise InputError(f"{case.path}: rstinf: there is no file '{name}' {where}")
    try:
        source = read_checkpoint(path)
    except DamagedError as error:
        raise InputError(f"{case.path}: rstinf: {error}") from None
    case = inheriting(case, source.settings, source.time)
    if case.settings.time.stop <= source.time:
        raise InputError(f"{case.path}: tstop: must come after the {source.time:g} s of {path}")
    if problems := _incompatibilities(case, source):
        rule = f"a branch keeps the grid, the base state and a user's own kinds of water of {path}"
        raise InputError(*(f"{case.path}: {problem}; {rule}" for problem in problems))
    return case, source


def inheriting(case: Case, earlier: Settings, start: float) -> Case:
    """The case with the values that a branch takes from a file."""
    frame = case.settings.frame
    speeds = {
        name: getattr(earlier.frame, name)
        for name in ("speed_x", "speed_y")
        if getattr(frame, name) == AS_BEFORE
    }
    settings = replace(starting_at(case.settings, start), frame=replace(frame, **speeds))
    return replace(case, settings=settings)


def starting_at(settings: Settings, start: float) -> Settings:
    return replace(settings, time=replace(settings.time, start=start))


def own_after(settings: Settings) -> float:
    """Checkpoints up to this time are another run's, even if they bear this one's name."""
    time = settings.time
    return time.start + time.seconds_in(0.5) if settings.start.branches else -math.inf


def _incompatibilities(case: Case, source: Checkpoint) -> list[str]:
    settings, earlier = case.settings, source.settings
    keys = set(KEPT_IN_A_BRANCH)
    frames = {(s.frame.velocity, s.frame.velocity_removed) for s in (settings, earlier)}
    if len(frames) > 1:
        keys |= {"grdtrns", "umove", "vmove", "wind_frame"}
    if 1 in (settings.domain.cells_x, settings.domain.cells_y):  # sides set the arrays' shape
        keys |= {"wbc", "ebc"} if settings.domain.cells_x == 1 else set()
        keys |= {"sbc", "nbc"} if settings.domain.cells_y == 1 else set()

    own = str(source.attributes.get(HYDROMETEORS_KEY, "")).split()
    if lost := [name for name in own if name not in case.fields and name not in SPECIES]:
        return [f"the checkpoint holds {', '.join(lost)}, which this run lacks"]
    return changes(case, earlier, source.attributes, keys)
