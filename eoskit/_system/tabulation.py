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
Tabulator: TypeAlias = tuple[Callable[[float, float], int], Floats, Floats, Floats]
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
    arrays = [np.ascontiguousarray(each, dtype=float) for each in (constants, rows, z)]
    bound(_properties.tabulate, workspace, *arrays, table, len(rows), by_phase, 0, 0, floats=2)(0.0, 0.0)
    return table


def _for_one(model: CompiledModel, constants: Array, *addresses: int) -> Callable[[float, float], int]:
    from eoskit.native import _properties, bound

    memory = model.workspace("thermal", "ideal_gas"), constants
    return bound(_properties.tabulate, *memory, *addresses[:3], 1, False, *addresses[3:], floats=2)


def tabulator(model: CompiledModel, constants: Array) -> Tabulator:
    """The caller keeps `constants` alive."""
    buffers = blank(row_size(model.size)), blank(model.size), blank(columns.LN_PHI)
    return _for_one(model, constants, *(each.buffer_info()[0] for each in buffers), 0, 0), *buffers


def with_properties(
    model: CompiledModel, constants: Array, flash: object, row: Floats, z: Floats
) -> Callable[[float, float], int] | None:
    """A bound `flash` that also writes the properties to the end of `row`, if it is compiled code."""
    from eoskit.native._jit import addresses_of

    if (own := addresses_of(flash)) is None:
        return None
    start = row.buffer_info()[0]
    return _for_one(model, constants, start, z.buffer_info()[0], start + 8 * row_size(model.size), *own)
