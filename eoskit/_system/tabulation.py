"""Calls the compiled code that turns solved rows into properties."""

from array import array
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from eoskit._base import property_columns as columns
from eoskit._base.arrays import Array
from eoskit._base.limits import MAX_PHASES
from eoskit._base.rows import row_size
from eoskit._compiler.model import CompiledModel

#: For one state. The standard library's arrays copy and index several times faster than numpy's.
Floats: TypeAlias = "array[float]"
#: A function, and its buffers: for a solved row, its feed, and the properties of the whole state.
Tabulator: TypeAlias = tuple[Callable[[], None], Floats, Floats, Floats]
_MANY = 16  # rows


def blank(size: int) -> Floats:
    return array("d", bytes(8 * size))


def own_copy(values: Array) -> Floats:
    return array("d", values.tobytes())


def tabulate(model: CompiledModel, constants: Array, rows: Array, z: Array, by_phase: bool = False) -> Array:
    """Properties by row and column, and with `by_phase` by row, phase and column."""
    from eoskit.native import _properties, bound

    if by_phase:
        table = np.full((len(rows), MAX_PHASES, columns.LN_PHI + model.size), np.nan)
    else:
        table = np.empty((len(rows), columns.LN_PHI))
        if len(rows) >= _MANY:
            model.count_states(len(rows), z)
    workspace = model.workspace("thermal", "ideal_gas", *["potentials"] * by_phase)
    arrays = [np.ascontiguousarray(each, dtype=float) for each in (workspace, constants, rows, z, table)]
    bound(_properties.tabulate, *(each.ctypes.data for each in arrays), len(rows), by_phase)()
    return table


def tabulator(
    model: CompiledModel, constants: Array, row: "Floats | None" = None, z: "Floats | None" = None
) -> Tabulator:
    """The caller keeps `constants` alive."""
    from eoskit.native import _properties, bound

    row, z, out = row or blank(row_size(model.size)), z or blank(model.size), blank(columns.LN_PHI)
    addresses = [each.ctypes.data for each in (model.workspace("thermal", "ideal_gas"), constants)]
    addresses += [each.buffer_info()[0] for each in (row, z, out)]
    return bound(_properties.tabulate, *addresses, 1, False), row, z, out
