"""Name points of a scatter plot, where there is room."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from mhngarch.arrays import Floats
from mhngarch.figures.pages import shortened

_SIZE, _GAP = 7, 3.5
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))


def name_points(axes: Axes, points: Floats, names: Sequence[str], most: int) -> None:
    """Label up to `most` of the `points`, in order, clear of every line, marker and other label.

    Call this once the layout and the limits are final.
    """
    pixels, on_page = axes.figure.dpi / 72, axes.transData.transform(points)
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    lines = [p for p, line in zip(paths, axes.lines, strict=True) if line.get_linestyle() != "None"]
    taken = [
        Bbox([centre, centre]).padded(line.get_markersize() * pixels / 2)
        for path, line in zip(paths, axes.lines, strict=True)
        if line.get_marker() != "None"
        for centre in np.asarray(path.vertices)
    ]
    for (x, y), name in zip(points[: 3 * most], names, strict=False):
        short = shortened(name, 13)
        text = axes.text(x, y, short, fontsize=_SIZE, ha="center", va="center", in_layout=False)
        size, centre = np.array(text.get_window_extent().size), axes.transData.transform((x, y))
        others = on_page[np.linalg.norm(on_page - centre, axis=1) > 0.5]
        for side in _SIDES:
            middle = centre + np.array(side) * (size / 2 + _GAP * pixels / np.hypot(*side))
            box = Bbox([middle - size / 2, middle + size / 2])
            inside = axes.bbox.count_contains(box.get_points()) == 2
            crossed = any(path.intersects_bbox(box.padded(pixels), filled=False) for path in lines)
            # A name that lies as near to another point would be taken for that one's.
            near = box.padded(1.4 * _GAP * pixels)
            ambiguous = any(near.contains(*other) for other in others)
            if inside and not (crossed or ambiguous or box.count_overlaps(taken)):
                text.set_position(tuple(axes.transData.inverted().transform(middle)))
                taken.append(box.padded(pixels))
                break
        else:
            text.remove()
        if len(axes.texts) == most:
            return
