"""What a task gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from eoskit._results.style import Curve

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Plot(NamedTuple):
    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log_y: bool = False

    def figure(self) -> Figure:
        """A matplotlib figure."""
        from eoskit._results.drawing import draw

        return draw(*self)


class Finding(str):
    """A note that gives a result. Any other is shown as a warning."""


class Result(NamedTuple):
    """A table with units in its headers. Text in a column "error" marks a failed row."""

    table: pandas.DataFrame
    plots: Sequence[Plot] = ()
    notes: Sequence[str] = ()
    #: A short table that sums the long one up.
    summary: pandas.DataFrame | None = None
    #: Of a fit: its parameters, and the fitted [model] as keywords for `eoskit.package` and as TOML.
    parameters: pandas.DataFrame | None = None
    model: Mapping[str, Any] | None = None
    toml: str = ""
