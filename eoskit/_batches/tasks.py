"""The kinds of task that take a grid or a table of states."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pyarrow

from eoskit._base.errors import ConfigError, EoskitError
from eoskit._batches.inputs import Chunk, Grid, Rows
from eoskit._batches.jobs import FlashJob, Job, TieLineJob
from eoskit._batches.output_units import OutputUnits
from eoskit._config.base import validate
from eoskit._config.objects import is_pandas
from eoskit._config.run import StatesConfig
from eoskit._config.tables import OutputConfig
from eoskit._contracts.answers import FlashRequest
from eoskit._contracts.models import TaskKind
from eoskit._results.task import Result
from eoskit._system.specifications import OFFSET_ROWS, request_for
from eoskit._system.system import System


def padded(table: pyarrow.Table, schema: pyarrow.Schema) -> pyarrow.Table:
    """With blanks in the columns that it lacks."""
    own = set(table.column_names)
    return pyarrow.table(
        [table[f.name] if f.name in own else pyarrow.nulls(len(table), f.type) for f in schema], schema
    )


class StatesTask(TaskKind, ABC):
    #: The solver job that the task uses, and what a worker does for it.
    job: ClassVar[str]
    work: ClassVar[type[Job]]
    request: FlashRequest | None = None
    output_units = OutputUnits({})

    def __init__(self, system: System, keys: Mapping[str, Any], folder: Path) -> None:
        super().__init__(keys)
        self.system = system
        config = validate(StatesConfig, keys)
        self.config = config = config.model_copy(
            update={"normalise": config.normalise or system.config.normalise}
        )
        for key in {"columns"} & config.model_fields_set if config.input is None else ():
            raise ConfigError(
                "this names the columns of an `input`; for the results write output.columns", key
            )
        self.inputs = Grid(config, system, folder) if config.input is None else Rows(config, system, folder)
        self.tables = [self.inputs.table] if self.inputs.table else []

    def check(self) -> None:
        self._check()
        self.system.solver(self.job, self.request)

    @abstractmethod
    def _check(self) -> None:
        """Raise an error if the inputs do not fit this kind."""

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]:
        """Each takes a worker a few seconds at most, so that Ctrl-C is noticed."""

    def worker(self, output: OutputConfig) -> Job:
        return self.work(self.system, self.config, output, self.inputs.passed)

    def run(self) -> Result:
        tables = [
            table for table, _ in map(self.worker(OutputConfig(units=self.output_units.given)), self.chunks())
        ]
        widest = max(tables, key=lambda table: table.num_columns).schema
        frame = pyarrow.concat_tables(padded(table, widest) for table in tables).to_pandas()
        source: Any = self.config.input and self.config.input.file
        if is_pandas(source) and len(source) == len(frame):
            frame.index = source.index
        return Result(frame)

    def _wrong_specifications(self, reason: str) -> ConfigError:
        if (table := self.inputs.table) is not None:
            headers = ", ".join(repr(column.header) for column in table.columns)
            reason += f". {table.name} has the headers {headers}; `columns` can say which is which"
        return ConfigError(reason)


class Flash(StatesTask):
    """The equilibrium at any two specifications."""

    name, job, work = "flash", "flash", FlashJob

    def _check(self) -> None:
        inputs, system = self.inputs, self.system
        try:
            self.request = request_for(inputs.keys, self.config.max_phases, self.config.phase)
        except EoskitError as error:
            raise self._wrong_specifications(str(error)) from None
        if not inputs.has_z and system.z is None:
            raise ConfigError(
                "a mixture needs its mole fractions, here, in [model] or as z_NAME columns", "z"
            )
        if set(inputs.keys) & set(OFFSET_ROWS):
            z = (
                system.fractions(inputs.z)
                if inputs.z is not None or not inputs.has_z
                else np.ones(system.size)
            )
            system.require(z, "cp0")

    def chunks(self) -> Iterator[Chunk]:
        return self.inputs.chunks(max(2**14 // self.system.size**2, 256))


class TieLine(StatesTask):
    """The coexisting phases of a binary at T and P."""

    name, job, work = "tie-line", "tie_lines", TieLineJob

    def _check(self) -> None:
        if len(self.system.components) != 2:
            raise ConfigError(f"tie lines need two components, not {len(self.system.components)}", "kind")
        if self.inputs.keys != ("T", "P"):
            raise self._wrong_specifications(
                f"a tie line takes T and P. Given: {', '.join(self.inputs.keys) or 'none'}"
            )
        for key in self.config.model_fields_set & {"max_phases", "phase"}:
            raise ConfigError("only a flash takes this key", key)
        if self.inputs.has_z:
            raise ConfigError("a tie line takes no composition: it gives those of its phases", "z")

    def chunks(self) -> Iterator[Chunk]:
        return self.inputs.chunks(256)


KINDS: dict[str, type[StatesTask]] = {cls.name: cls for cls in (Flash, TieLine)}
