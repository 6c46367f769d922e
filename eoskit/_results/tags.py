"""Writes each curve's tag along it, where it hides no other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from eoskit._base.arrays import Array

_SIZE = 7.5  # points
_PLACES = (0.95, 0.88, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)  # along the line, in the order of preference
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.5}


class Tag(NamedTuple):
    text: str
    x: Array
    y: Array
    colour: str


def write_tags(axes: Axes, tags: Sequence[Tag], size: tuple[float, float]) -> None:
    """`size` is about that of the axes, in points. A tag that finds no room is left out."""
    to_shares, taken = axes.transScale + axes.transLimits, np.empty((0, 2))
    for text, x, y, colour in sorted(tags, key=lambda tag: len(tag.x) > 1):
        points = to_shares.transform(np.c_[x, y])
        points = points[(abs(points - 0.5) < 0.49).all(axis=1)] * size
        common = {"color": colour, "parse_math": False, "bbox": _BACKING, "zorder": 6}
        if len(x) == 1:
            axes.annotate(text, (x[0], y[0]), (5, 4), textcoords="offset points", weight="bold", **common)  # type: ignore[arg-type]
            taken = np.r_[taken, points + 8, points]
            continue
        way = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
        for share in _PLACES if way[-1] > 3 * _SIZE else ():
            along = share * way[-1] + np.linspace(-1, 1, 5) * 0.3 * _SIZE * len(text)
            spots = np.column_stack([np.interp(along, way, column) for column in points.T])
            if not (np.linalg.norm(taken[:, None] - spots, axis=2) < 1.3 * _SIZE).any():
                taken, (run, rise) = np.r_[taken, spots], spots[-1] - spots[0]
                angle = (np.degrees(np.arctan2(rise, run)) + 89) % 180 - 89
                place = {"transform": axes.transAxes, "ha": "center", "va": "center", "rotation": angle}
                middle = spots[2] / size
                axes.text(middle[0], middle[1], text, fontsize=_SIZE, **place, **common)  # type: ignore[arg-type]
                break
