"""The parameters that ship with the plugin."""

import csv
from functools import cache
from importlib.resources import files


@cache
def table(name: str, *keys: str) -> dict[frozenset[str | None], dict[str, str]]:
    """Its rows by the cells of those columns."""
    lines = files("eoskit_srk_pr").joinpath("data", name).read_text(encoding="utf-8").splitlines()
    return {frozenset(map(row.pop, keys)): row for row in csv.DictReader(x for x in lines if x[0] != "#")}
