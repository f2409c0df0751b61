"""An animated GIF of one view, written frame by frame."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import GifImagePlugin, Image
from scipy.spatial import KDTree

from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from arpspy.plot import layers, selection, vertical
from arpspy.plot.layers import PlotOptions
from arpspy.plot.scales import colour_scale, extremes
from arpspy.plot.views import View

FRAME_RATE = 5.0  # each second
SLOWEST, FASTEST = 0.1, 50.0  # viewers do not play a GIF any faster
DOTS_PER_INCH = 110
COLOURS = 256
TRAILER = b";"


@dataclass
class Animation:
    """Every record up to `last`, with one scale for colours, arrows and isentropes."""

    view: View
    last: Snapshot
    options: PlotOptions
    rate: float = FRAME_RATE
    suffix: ClassVar[str] = ".gif"

    def __post_init__(self) -> None:
        selection.require_records(self.last, "an animation")
        if not SLOWEST <= self.rate <= FASTEST:
            raise InputError(f"--fps: expected {SLOWEST:g} to {FASTEST:g}, not {self.rate:g}")
        limits: list[float] = []
        strong = 0.0
        for state in self._states():
            if np.isfinite(values := self.view.values(state)).any():
                limits += extremes(values)
            if wind := self.view.wind(state):
                strong = max(strong, layers.reference_speed(*wind))
        cut, options = self.view.cut, self.options
        self.options = options._replace(
            scale=colour_scale(np.array(limits), self.view.quantity.style),
            reference_speed=strong,
            isentropes=vertical.isentrope_interval(self.last, cut, options) if cut else None,
            times=tuple(self.last.history["time"].values[: self.last.record + 1]),
        )

    def _states(self) -> Iterator[Snapshot]:
        return (Snapshot(self.last.history, record) for record in range(self.last.record + 1))

    def frame(self, state: Snapshot) -> Figure:
        return self.view.draw(state, self.options)

    def pieces(self) -> Iterator[bytes]:
        """The file's bytes. Pillow's own writer of sequences would hold every frame."""
        size = None
        for state in self._states():
            image = _indexed(self.frame(state))
            if size is None:
                size = image.size
                yield from GifImagePlugin.getheader(image.copy(), info={"loop": 0})[0]
            chunks = GifImagePlugin.getdata(
                image.crop((0, 0, *size)), duration=1000 / self.rate, include_color_table=True
            )
            yield from chunks
            chunks.clear()
            gc.collect()  # a figure is a cycle of references, which would otherwise pile up
        yield TRAILER


def _indexed(figure: Figure) -> Image.Image:
    """The commonest colours are kept exactly, so that those of the scale never flicker."""
    figure.set_dpi(DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba()).view(np.uint32)[..., 0]
    packed, counts = np.unique(pixels, return_counts=True)
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3]
    palette = colours[np.argsort(-counts, kind="stable")[:COLOURS]]
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    image = Image.fromarray(nearest[np.searchsorted(packed, pixels)])
    image.putpalette(palette.tobytes())
    return image
