"""What is kept of a task for the record and the report, however long its table is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow
import pyarrow.compute

from eoskit._batches.jobs import Outside

ROWS_SHOWN = 200
_FAILURES_SHOWN = 20


class Drawing(NamedTuple):
    """A plot that is being drawn. One without a file is for the report alone."""

    title: str
    file: str | None
    images: Callable[[], dict[str, bytes]]


@dataclass
class Outcome:
    file: str
    rows: int = 0
    failed: int = 0
    out_of_range: int = 0
    why_out_of_range: str = ""
    beyond_transport: int = 0
    head: pyarrow.Table | None = None
    failures: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    plots: list[str] = field(default_factory=list)
    #: The short tables, by their files.
    extras: dict[str, pyarrow.Table] = field(default_factory=dict)
    toml: str = ""
    #: In the report's order.
    drawings: list[Drawing] = field(default_factory=list)
    #: The title and the SVG text of each of those.
    pictures: list[tuple[str, str]] = field(default_factory=list)

    def collect_drawings(self, folder: Path) -> None:
        for title, file, wait in self.drawings:
            images = wait()
            self.pictures.append((title, images["svg"].decode()))
            if file:
                (folder / file).write_bytes(images[file.rpartition(".")[2]])

    def count(self, table: pyarrow.Table, outside: Outside) -> pyarrow.Table:
        """Take note of the next piece of the table."""
        if self.head is None:
            self.head = table.slice(0, ROWS_SHOWN)
        if "error" in table.column_names and len(table):
            failed = pyarrow.compute.indices_nonzero(pyarrow.compute.not_equal(table["error"], ""))
            for row in failed[: _FAILURES_SHOWN - len(self.failures)].to_pylist():
                self.failures.append({"row": self.rows + row + 1, "reason": table["error"][row].as_py()})
            self.failed += len(failed)
        self.rows, self.out_of_range = self.rows + len(table), self.out_of_range + outside.rows
        self.beyond_transport += outside.beyond
        self.why_out_of_range = self.why_out_of_range or outside.reason
        return table
