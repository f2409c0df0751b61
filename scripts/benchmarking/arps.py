"""The files with which Fortran ARPS runs a case."""

import f90nml

from arpspy.case.loading import Case
from arpspy.config.printing import format_namelist

INPUT = "case.input"
# ARPS exits with 0 after most of its errors, so only its closing message shows a whole run.
SUCCESS_MESSAGE = "stopped normally"


def files(case: Case) -> dict[str, bytes]:
    """The full namelist and its sounding, by file name, for a run that stays in its own folder."""
    namelist = f90nml.reads(format_namelist(case.settings))
    namelist["output"]["dirname"] = "./"
    namelist["output"]["tfmtprt"] = 0.0  # arpspy prints no fields
    sounding = {}
    if case.sounding:
        namelist["initialization"]["sndfile"] = "case.snd"
        sounding["case.snd"] = case.sounding.path.read_bytes()
    return sounding | {INPUT: f"{namelist}\n".encode()}
