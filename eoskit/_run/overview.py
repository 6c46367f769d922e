"""A plot of a small table of flashes or tie lines, for the report."""

from collections.abc import Sequence

import numpy as np
import pyarrow

from eoskit._batches.output_units import OutputUnits
from eoskit._results.style import Curve, with_symbols
from eoskit._results.task import Plot

_MOST_LINES = 7


def overview(table: pyarrow.Table, given: Sequence[str], title: str) -> Plot | None:
    """What was computed, against the specification that has the most values."""
    headers = {
        name.partition(" [")[0]: name for name in table.column_names if table[name].type == pyarrow.float64()
    }
    columns = {key: table[name].to_numpy() for key, name in headers.items()}
    counts = {
        key: len(np.unique(each[np.isfinite(each)].astype(np.float32))) for key, each in columns.items()
    }
    if not set(given) <= set(columns) or any(counts[key] > 1 for key in counts if key.startswith("z_")):
        return None
    other, x = sorted(given, key=counts.__getitem__)
    wanted = ("T", "P") if "q" in given or not {"T", "P"} & set(given) else ("q", "T", "P", "rho")
    y = next((key for key in wanted if key not in given and counts.get(key, 0) > 2), None)
    if y is None or counts[x] < 3 or counts[other] > _MOST_LINES:
        return None
    across, up = (y, x) if (x, y) == ("P", "T") else (x, y)
    curves, levels = [], columns[other].astype(np.float32)
    for level in np.unique(levels[np.isfinite(levels)]):
        rows = np.flatnonzero(levels == level)
        rows = rows[columns[x][rows].argsort()]
        unit = with_symbols(headers[other]).partition("[")[2][:-1]
        label = OutputUnits({}).text(f"{other} = {level:.5g} {unit}")
        curves += [
            Curve(label, columns[across][rows], columns[up][rows], style) for style in ("thin", "points")
        ]
    return Plot(title, headers[across], "Vapour fraction q" if up == "q" else headers[up], curves)
