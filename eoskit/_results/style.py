"""A curve of a plot, the styles that it can have, and how units are printed."""

import re
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

#: How matplotlib draws each style of curve.
STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.7},
    "dashed": {"linewidth": 1.7, "linestyle": "--"},
    "thin": {"linewidth": 0.7},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4, "markerfacecolor": "none"},
    "mark": {"linestyle": "none", "markersize": 6, "zorder": 5},
    "path": {"linewidth": 2.2, "zorder": 4},
    "corner": {"linestyle": "none"},
}


def symbol(unit: str) -> str:
    """As a journal prints it."""
    unit = re.sub(r"deg([CFR])\b", r"°\1", unit)
    return re.sub(r"(?<=[mt])\^?([23])\b", lambda power: "²³"[int(power[1]) - 2], unit)


def with_symbols(header: str) -> str:
    return re.sub(r"\[[^]]*\]$", lambda unit: symbol(unit[0]), header)


class Curve(NamedTuple):
    """Curves of one label share a colour and an entry in the legend. NaN leaves a gap.

    `style` is "line", "dashed", "thin", "points", "mark" or "path". A `tag` is written along a line, or
    beside a point. Three of the style "corner", at (0, 0), (1, 0) and (0, 1), make the plot a triangle.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: str = "line"
    tag: str = ""
