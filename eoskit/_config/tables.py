"""The config keys that say how a table is read, how results are written and where they are computed."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StrictInt, StrictStr

from eoskit._base.errors import ConfigError
from eoskit._config import units
from eoskit._config.base import OneOrMore, Table, located, one_of
from eoskit._config.objects import is_pandas


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise ConfigError.unknown(
            "encoding", name, ("utf-8", "utf-16", "cp1252", "cp932", "euc_jp")
        ) from None
    return codecs.lookup(name).name


def _source(value: object) -> object:
    if not (isinstance(value, str | Path) or is_pandas(value, "DataFrame")):
        raise ConfigError(f"expected a file's name, not {value!r}")
    return str(value) if isinstance(value, Path) else value


class InputConfig(Table):
    """All but `file` is found from the file itself, unless that is ambiguous."""

    file: Annotated[Any, PlainValidator(_source)]
    encoding: Annotated[StrictStr, AfterValidator(_encoding)] | None = None
    delimiter: Annotated[str | None, one_of("delimiter", (",", ";", "\t", "|", " "))] = None
    decimal: Annotated[str | None, one_of("decimal mark", (".", ","))] = None
    header_row: StrictInt | None = Field(None, ge=1)
    sheet: StrictStr | None = None
    #: Of a report with a row for each component: the header of the sample to read.
    column: StrictStr | None = None
    units: dict[str, StrictStr] = Field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.file if isinstance(self.file, str) else "the DataFrame"


def file_table(value: Any) -> Any:
    return value if isinstance(value, Mapping) else {"file": value}


Input = Annotated[InputConfig | None, BeforeValidator(file_table)]


def _output_units(chosen: dict[str, str]) -> dict[str, str]:
    for key, unit in chosen.items():
        if key == "system":
            if unit not in units.SYSTEMS:
                raise ConfigError.unknown("system of units", unit, units.SYSTEMS)
            continue
        if key not in units.QUANTITIES:
            raise ConfigError.unknown("quantity", key, units.QUANTITIES, key)
        with located(key):
            if units.scale_of(unit, units.QUANTITIES[key]).basis == "mass" and key == "q":
                raise ConfigError("q is a molar fraction")
    return chosen


def _units_table(value: Any) -> Any:
    return {"system": value} if isinstance(value, str) else value


FORMATS, PLOT_FORMATS = ("csv", "parquet", "xlsx"), ("svg", "png", "pdf")


class OutputConfig(Table):
    format: Annotated[str, one_of("format", FORMATS)] = "csv"
    plots: Annotated[str, one_of("format of plots", PLOT_FORMATS)] = "svg"
    units: Annotated[dict[str, StrictStr], BeforeValidator(_units_table), AfterValidator(_output_units)] = (
        Field(default_factory=dict)
    )
    columns: Annotated[list[StrictStr] | None, OneOrMore] = None

    def under(self, own: "OutputConfig | None") -> "OutputConfig":
        """These settings, with a task's own on top."""
        if own is None:
            return self
        changes = {key: getattr(own, key) for key in own.model_fields_set}
        kept = {} if "system" in own.units else self.units
        return self.model_copy(update=changes | {"units": kept | own.units})


class WorkersConfig(Table):
    threads: StrictInt | None = Field(default=None, ge=1, le=1024)
    scheduler: StrictStr | None = None
    #: Seconds without a worker, after which a run on a cluster stops.
    patience: float = Field(default=120.0, gt=0, strict=True)
