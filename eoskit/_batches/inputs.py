"""The states that a task asks for, in chunks: a grid from the config, or the rows of a table."""

import functools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eoskit._base.arrays import Array, Indices
from eoskit._base.errors import ConfigError
from eoskit._batches import table_columns
from eoskit._config import units
from eoskit._config.base import located
from eoskit._config.composition import (
    SUM_TOLERANCE,
    are_amounts,
    blended,
    normalised,
    rescaled,
)
from eoskit._config.run import MAX_ROWS, StatesConfig
from eoskit._system.specifications import out_of_range
from eoskit._system.system import System
from eoskit._tables import analysis, vocabulary
from eoskit._tables.table import Block, InputTable


class Chunk(NamedTuple):
    """One value per row for each specification, in SI. `z` is None if the task gives no composition."""

    specs: dict[str, units.Quantity]
    z: Array | None
    #: Of a table: its line numbers, the cells of its other columns, and the rows that could not be read.
    lines: Sequence[int] = ()
    passed: Sequence[Sequence[str]] = ()
    errors: dict[int, str] = {}


class Grid:
    """Every combination. The composition changes slowest, then the specifications in their order."""

    table: InputTable | None = None
    passed: Sequence[str] = ()

    def __init__(self, task: StatesConfig, system: System, folder: Path) -> None:
        self.axes, self.z = task.grid, _compositions(task, system, folder)
        for key, axis in self.axes.items():
            for error in out_of_range(key, axis.values).values():
                raise ConfigError(str(error), key)
            if key == "q" and axis.basis == "mass":
                raise ConfigError("q is a molar fraction", key)
        self.keys, self.has_z = tuple(self.axes), self.z is not None
        self.shape = (1 if self.z is None else len(self.z), *(axis.size for axis in self.axes.values()))
        self.rows = math.prod(self.shape)
        if self.rows > MAX_ROWS:
            raise ConfigError(f"the grid has {self.rows:,} rows; the limit is {MAX_ROWS:,}")

    def _take(self, numbers: Indices) -> Chunk:
        of_z, *indices = np.unravel_index(numbers, self.shape)
        specs = {key: axis.take(index) for (key, axis), index in zip(self.axes.items(), indices, strict=True)}
        return Chunk(specs, None if self.z is None else self.z[of_z])

    def chunks(self, size: int) -> Iterator[Chunk]:
        return (
            self._take(np.arange(start, min(start + size, self.rows))) for start in range(0, self.rows, size)
        )


class Rows(Grid):
    """The rows of a table. The task's own keys supply what it lacks."""

    table: InputTable

    def __init__(self, task: StatesConfig, system: System, folder: Path) -> None:
        super().__init__(task, system, folder)
        for key, size in zip(("z", *self.axes), self.shape, strict=True):
            if size > 1:
                raise ConfigError("beside `input` this takes one value, which holds for every row", key)
        assert task.input is not None
        self._components = components = system.components
        self._normalise = task.normalise
        is_wanted = functools.partial(table_columns.is_wanted, task=task, components=components)

        def is_name(name: str) -> bool:
            return vocabulary.is_substance(name) or vocabulary.is_component(name, components)

        self.table = table = InputTable(task.input, folder, is_wanted, is_name)
        self._roles = specs, shares, parts, basis, _ = table_columns.assign(task, table, components)
        roles = {column: (key, units.SPECIFICATIONS[key]) for key, column in specs.items()}
        symbol = "w" if basis == "mass" else "z"
        roles |= {share.column: (f"{symbol}_{share.name}", units.FRACTION) for share in shares}
        table.survey({column: dimension for column, (_, dimension) in roles.items()})
        if "q" in specs and vocabulary.scale_of(specs["q"], units.FRACTION).basis == "mass":
            raise table.error("q is a molar fraction", specs["q"])
        if basis == "mass":
            system.require(parts, "M")
        table.account(roles)
        if shares and (
            absent := [c.name for c, held in zip(components, parts.sum(axis=0), strict=True) if not held]
        ):
            table.notes.append(f"the table has no column for {', '.join(absent)}, which counts as 0")
        taken = {column.position for column in roles} | table.blank
        self._passed = [column for column in table.columns if column.position not in taken]
        self.passed = [column.header for column in self._passed]
        self.keys = tuple(key for key in units.SPECIFICATIONS if key in (*specs, *self.axes))
        self.rows, self.has_z = table.rows, self.has_z or bool(shares)

    def _fractions(self, block: Block, sums: list[float]) -> Array:
        """`sums` gets the extremes of those that are scaled."""
        _, shares, parts, basis, are_named = self._roles
        given = analysis.amounts(self.table, block, shares)
        is_bare = not any(share.column.unit for share in shares)
        scaled = rescaled(given, self._normalise, are_named or (is_bare & are_amounts(given)))
        totals = given.sum(axis=1)
        changed = totals[(abs(totals - scaled.sum(axis=1)) > SUM_TOLERANCE)]
        sums += [changed.min(), changed.max()] if len(changed) else []
        return blended(scaled, parts, basis, self._components)

    def chunks(self, size: int) -> Iterator[Chunk]:
        table, columns, sums = self.table, self._roles.specs, list[float]()
        for block in table.blocks(size):
            specs, z, *_ = self._take(np.zeros(len(block.lines), dtype=int))
            specs |= {
                key: table.numbers(block, column, units.SPECIFICATIONS[key])
                for key, column in columns.items()
            }
            z = self._fractions(block, sums) if self._roles.shares else z
            passed = [tuple(map(str, block.cells[column.position])) for column in self._passed]
            yield Chunk({key: specs[key] for key in self.keys}, z, block.lines, passed, block.errors)
        if sums:
            span = " to ".join(dict.fromkeys(f"{each:.6g}" for each in (min(sums), max(sums))))
            table.notes.append(f"{table.name}: fractions that sum to {span} are scaled to 1")


def _compositions(task: StatesConfig, system: System, folder: Path) -> Array | None:
    if task.z is None:
        return None
    rows: list[Array] = []
    for i, z in enumerate(task.compositions):
        with located("z", i if len(task.compositions) > 1 else ""):
            given = system.fractions(z, False, folder)
            scaled = rescaled(given, task.normalise, are_amounts(given))
            rows += map(normalised, np.atleast_2d(scaled))
    return np.array(rows)
