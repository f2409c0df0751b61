"""One small 2-D case, shared so that the tests that run the model compile few kernels."""

from pathlib import Path

INPUT = """
&jobname runname = 'tiny, a warm bubble' /
&model_configuration runmod = 2 /
&grid_dims nx = 19, ny = 4, nz = 13 /
&grid dx = 500.0, dy = 500.0, dz = 500.0 /
&boundary_condition_options wbc = 2, ebc = 2, sbc = 2, nbc = 2 /
&initialization inibasopt = 4, pt0opt = 1, ptpert0 = 2.0, pt0ctrx = 4000.0, pt0ctry = 4000.0,
  pt0ctrz = 1500.0, pt0radx = 2000.0, pt0rady = 2000.0, pt0radz = 1500.0 /
&timestep dtbig = 4.0, tstop = 100.0 /
&acoustic_wave dtsml = 0.5 /
&turbulence tmixopt = 0 /
&computational_mixing cmix2nd = 0, cmix4th = 0 /
&history_dump hdmpfmt = 8, thisdmp = 40.0 /
&output tmaxmin = 20.0, tenergy = 40.0 /
"""


def write_tiny(folder: Path) -> Path:
    path = folder / "tiny.input"
    path.write_text(INPUT)
    return path


def contents(folder: Path | str = ".") -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}
