"""The named benchmarks."""

from collections.abc import Sequence

from arpspy.config.shipped import find_input

from . import cm1
from .definitions import Benchmark, BenchmarkInput, Comparison, TimedProgram, TimedRun

ON_REQUEST = ("cold",)

# No model writes what another does not: no checkpoints, energy series or budgets. Asked for totals,
# arpspy writes them beside the perturbations and ARPS in their place.
SAME_OUTPUT = "trstout=0 tenergy=0 budget_steps=0 totout=0 grdout=1"

# These give the shipped inputs the settings of ARPS's own. may20's sounding stays the shipped one.
MAY20 = "thisdmp=1800"
ICE = "mphyopt=2 iceout=1"
# With leapfrog scalars, ARPS's Milbrandt-Yau rates act for half of the step.
MOMENTS = "sadvopt=4 iceout=1 tstop=3600"
MORRISON = "mphyopt=16 ntcloud=2.5e8 moist_equations=complete"
MWAVL1A = "precision=single wind_ramp=0 ptsmlstp=0 thisdmp=10000 mstout=0"

# A hill 500 m high, with schemes that ARPS has.
HILL = (
    "hmount=500 hill_exponent=1 tintegopt=1 dtbig=12 advection=centred madvopt=2 sadvopt=2 "
    "rbcopt=4 tmixopt=2 cmix4th=1 cfcm4h=5e-4 mstout=0"
)
# 40 steps. A history of so few would be mostly the time to write it.
LARGE = "nx=259 ny=259 nz=67 dx=500 dy=500 dz=250 dtbig=3 dtsml=0.5 tstop=120 hdmpfmt=0"
SHORT, LONG = "tstop=120", "tstop=1200"


def compared(
    title: str, job: BenchmarkInput, reference: TimedProgram = TimedProgram.ARPS, threads: int = 1
) -> Benchmark:
    return Benchmark(
        title,
        {
            "arpspy": TimedRun(TimedProgram.ARPSPY, job, threads),
            reference: TimedRun(reference, job),
        },
    )


def custom_benchmark(job: BenchmarkInput, threads: int, ranks: int) -> Benchmark:
    """Any input, on any number of threads and ranks."""
    benchmark = compared(
        f"{' '.join(job.arguments)}; arpspy threads: {threads}", job, threads=threads
    )
    if ranks > 1:
        benchmark.runs[f"{ranks} ranks"] = TimedRun(TimedProgram.ARPSPY, job, threads, ranks)
        benchmark.runs[f"{ranks} runs apart"] = TimedRun(
            TimedProgram.INDEPENDENT, job, threads, ranks
        )
    return benchmark


def named_benchmarks(changes: Sequence[str] = ()) -> dict[str, Benchmark]:
    """The suite, with `changes` made to every input after its own."""

    def job(name: str, *own: str) -> BenchmarkInput:
        return BenchmarkInput(find_input(name), (*" ".join((SAME_OUTPUT, *own)).split(), *changes))

    def storm(*own: str) -> BenchmarkInput:
        return job("may20", MAY20, *own)

    as_cm1 = *cm1.as_changes(cm1.MATCHING | cm1.TKE | cm1.THREE_BUBBLES), "dtsml=1.5 tstop=3600"
    runge_kutta, morrison = storm(*as_cm1), storm(*as_cm1, MORRISON)
    clear = {
        label: TimedRun(TimedProgram.ARPSPY, storm(MOMENTS, "pt0opt=0", scheme))
        for label, scheme in (("three moments", "mphyopt=11"), ("Kessler", "mphyopt=1"))
    }
    one_step = storm("tstop=6")
    growth = {
        f"{size}, {length}": TimedRun(TimedProgram.ARPSPY, storm(grid, stop))
        for size, grid in (("may20", ""), ("tenfold", _side_by_side(5, 2)))
        for length, stop in (("short", SHORT), ("long", LONG))
    }
    start = {
        "--help": TimedRun(TimedProgram.HELP, one_step),
        "check": TimedRun(TimedProgram.CHECK, one_step),
        "first step": TimedRun(TimedProgram.ARPSPY, one_step),
    }
    cold = {"empty cache": TimedRun(TimedProgram.COLD, one_step), "first step": start["first step"]}
    return {
        "may20": compared("The supercell with warm rain", storm()),
        "threads": compared("The same, with arpspy on two threads", storm(), threads=2),
        "ice": compared("The supercell with ice", storm(ICE)),
        "my2": compared("The supercell with two moments", storm(MOMENTS, "mphyopt=9")),
        "my3": compared("The supercell with three moments", storm(MOMENTS, "mphyopt=11")),
        "clear": Benchmark("Clear air, with three moments and with Kessler's rain", clear),
        "mwavl1a": compared("A mountain wave in 2-D", job("mwavl1a", MWAVL1A)),
        "terrain": compared("Flow over a hill in 3-D", job("hill3d", HILL)),
        "cm1": compared("Storms with Runge-Kutta and fifth order", runge_kutta, TimedProgram.CM1),
        "morrison": compared("The same with Morrison's microphysics", morrison, TimedProgram.CM1),
        "large": compared("The supercell's physics on 256 x 256 x 64 cells", storm(LARGE)),
        "tenfold": Benchmark("Ten supercells, on ten times the cells", growth, Comparison.GROWTH),
        "start": Benchmark("Starting", start, Comparison.START),
        "cold": Benchmark("Compiling the supercell's kernels", cold, Comparison.START),
    }


def _side_by_side(across: int, along: int) -> str:
    """Copies of may20's domain, each with its bubble, so that as large a share of it is cloud."""
    corners = [(64000 * i, 64000 * j) for i in range(across) for j in range(along)]
    alike = {"ptpert0": 4, "pt0ctrz": 1500, "pt0radx": 10000, "pt0rady": 10000, "pt0radz": 1500}
    bubbles = {key: [value] * len(corners) for key, value in alike.items()} | {
        "pt0ctrx": [x + 48000 for x, _ in corners],
        "pt0ctry": [y + 16000 for _, y in corners],
    }
    lists = (f"{key}={','.join(map(str, values))}" for key, values in bubbles.items())
    return f"nx={64 * across + 3} ny={64 * along + 3} {' '.join(lists)}"
