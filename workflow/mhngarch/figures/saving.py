"""Save a figure as PNG and PDF, without doing twice what both need."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Bbox

from mhngarch.output.files import atomic_path


def _fix_ticks(axis: Axis) -> None:
    """Choose and format the ticks once, and spare matplotlib those beyond the axis' ends."""
    places, formatter = axis.get_majorticklocs(), axis.get_major_formatter()
    labels = formatter.format_ticks(list(places))
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    inside = [at for at, place in enumerate(places) if low - slack <= place <= high + slack]
    fixed = FixedFormatter([labels[at] for at in inside])
    fixed.set_offset_string(formatter.get_offset())
    axis.set_major_locator(FixedLocator([places[at] for at in inside]))
    axis.set_major_formatter(fixed)


def _drawn_band(figure: Figure) -> Bbox:
    """The box, in inches, that has the figure's full width and no blank margin above or below.

    matplotlib's own tight box leaves out the labels of a surface's axes.
    """
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    inked = (np.asarray(canvas.buffer_rgba()) < 255).any(axis=(1, 2))
    heights = np.flatnonzero(np.flip(inked)) / figure.dpi
    return Bbox.from_extents(0, heights[0] - 0.05, figure.get_figwidth(), heights[-1] + 0.05)


def save_figure(figure: Figure, png: Path, pdf: Path, trimmed: bool = False) -> None:
    """Save the figure as PNG and as PDF. `trimmed` cuts off the blank top and bottom margins.

    Its layout or its ticks are computed once for both files, and stay fixed afterwards.
    """
    if mpl.rcParams["savefig.dpi"] != "figure":
        figure.set_dpi(mpl.rcParams["savefig.dpi"])
    if figure.axes and (engine := figure.get_layout_engine()):
        engine.execute(figure)
        figure.set_layout_engine(None)
    else:
        for axes in figure.axes:
            for name in ("xaxis", "yaxis", "zaxis"):
                if axes.axison and hasattr(axes, name):
                    _fix_ticks(getattr(axes, name))
    box = _drawn_band(figure) if trimmed else None
    with atomic_path(png) as scratch:
        figure.savefig(scratch, format="png", bbox_inches=box, pil_kwargs={"compress_level": 3})
    with atomic_path(pdf) as scratch:
        figure.savefig(scratch, format="pdf", bbox_inches=box, metadata={"CreationDate": None})
