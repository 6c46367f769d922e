"""Writes a table as CSV, Parquet or a workbook, a piece at a time."""

import codecs
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow
import pyarrow.compute
import pyarrow.csv

from eoskit._batches.tasks import padded
from eoskit._config.units import NUMBER
from eoskit._run.workbook import write_workbook
from eoskit._run.workers import Mapper

_ROW_GROUP = 2**17


def _widening(tables: Iterable[pyarrow.Table]) -> Iterator[pyarrow.Table]:
    """A second liquid brings its columns, and all later pieces keep them."""
    schema = pyarrow.schema([])
    for table in tables:
        schema = table.schema if table.num_columns > len(schema) else schema
        yield padded(table, schema)


def _as_text(cells: Any) -> Any:
    """A quote goes before what a spreadsheet would run as a formula."""
    search = pyarrow.compute.match_substring_regex
    risky = search(cells, r"^[=+\-@\t\r]")
    if not pyarrow.compute.any(risky).as_py():
        return cells
    is_formula = pyarrow.compute.and_not(risky, search(cells, f"^{NUMBER}$"))
    return pyarrow.compute.if_else(
        is_formula, pyarrow.compute.replace_substring_regex(cells, "^", "'", max_replacements=1), cells
    )


def _lines(table: pyarrow.Table) -> Any:
    columns = []
    for column in table.columns:
        if pyarrow.types.is_string(column.type) or pyarrow.types.is_large_string(column.type):
            # A line with nothing on it is no row to most readers.
            blank = None if table.num_columns > 1 else ""
            column = pyarrow.compute.if_else(pyarrow.compute.equal(column, ""), blank, _as_text(column))
        columns.append(column)
    out = pyarrow.BufferOutputStream()
    pyarrow.csv.write_csv(
        pyarrow.table(columns, table.column_names), out, pyarrow.csv.WriteOptions(include_header=False)
    )
    return out.getvalue()


def _write_csv(path: Path, schema: pyarrow.Schema, tables: Iterable[pyarrow.Table], mapper: Mapper) -> None:
    import csv

    is_plain: Any = "".join(schema.names).isascii()
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(_as_text(pyarrow.array(schema.names)).to_pylist())
        file.flush()
        for lines in mapper(_lines, tables):
            file.buffer.write(lines)
            is_plain = is_plain and np.frombuffer(lines, np.uint8).max(initial=0) < 128
    if not is_plain:
        _mark_as_unicode(path)


def _mark_as_unicode(path: Path) -> None:
    """Excel needs the mark for any letter beyond ASCII. Some readers trip on it, so others go without."""
    plain = path.replace(path.with_name(".unmarked"))
    with plain.open("rb") as source, path.open("wb") as target:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)
    plain.unlink()


def _write_parquet(path: Path, schema: pyarrow.Schema, tables: Iterable[pyarrow.Table], _: Mapper) -> None:
    import pyarrow.parquet

    with pyarrow.parquet.ParquetWriter(path, schema) as writer:
        waiting: list[pyarrow.Table] = []
        for table in chain(tables, [None]):
            waiting += [] if table is None else [table]
            if waiting and (table is None or sum(map(len, waiting)) >= _ROW_GROUP):
                writer.write_table(pyarrow.concat_tables(waiting))
                waiting = []


def _read_back(path: Path, schema: pyarrow.Schema) -> Iterator[pyarrow.Table]:
    with path.open("rb") as file:
        if path.suffix == ".parquet":
            from pyarrow import parquet

            batches = parquet.ParquetFile(file).iter_batches()
        else:
            batches = pyarrow.csv.open_csv(
                file,
                pyarrow.csv.ReadOptions(column_names=schema.names, skip_rows_after_names=1),
                pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=schema),
            )
        yield from (pyarrow.Table.from_batches([batch]) for batch in batches)


def write_table(path: Path, tables: Iterable[pyarrow.Table], mapper: Mapper = map) -> None:
    """The suffix of `path` gives the format. If new columns turn up, what was written is copied with them."""
    if path.suffix == ".xlsx":
        write_workbook(path, _widening(tables))
        return
    write, narrow = _write_parquet if path.suffix == ".parquet" else _write_csv, None
    for schema, pieces in groupby(_widening(tables), key=lambda table: table.schema):
        earlier: Iterable[pyarrow.Table] = ()
        if narrow is not None:
            earlier = _read_back(path.replace(path.with_name(f".narrow{path.suffix}")), narrow)
        write(path, schema, chain((padded(table, schema) for table in earlier), pieces), mapper)
        narrow = schema
