"""Deviations of a model from observations, as tables and plots."""

import re
from collections.abc import Iterator

import numpy as np
import pandas

from eoskit import (
    Curve,
    Plot,
    PropertyPackage,
)
from eoskit_regression.diagram import levels
from eoskit_regression.observations import Observations, deviation, is_fraction, unit_of
from eoskit_regression.predictions import KINDS, predict


def _header(quantity: str, suffix: str = "") -> str:
    unit = unit_of(quantity).replace("^", "")
    return f"{quantity}{suffix}" + (f" [{unit}]" if unit else "")


def point_table(package: PropertyPackage, observed: Observations, relative: bool) -> pandas.DataFrame:
    found, reasons = predict(observed.kind, package, observed.values)
    given, _ = KINDS[observed.kind].quantities([component.name for component in package.components])
    table = {_header(quantity): observed.values[quantity] for quantity in given}
    for quantity in observed.measured:
        predicted = found.get(quantity, np.full(len(observed), np.nan))
        table[_header(quantity, " observed")], table[_header(quantity, " model")] = (
            observed.values[quantity],
            predicted,
        )
        table[f"{quantity} deviation [%]"] = 100 * deviation(
            quantity, predicted, observed.values[quantity], relative
        )
    return pandas.DataFrame(table).assign(error=reasons)


def summary(points: pandas.DataFrame, by: list[str]) -> pandas.DataFrame:
    """In per cent, over the points that have a result; the others are counted."""
    rows = []
    for labels, part in points.groupby(by, sort=False):
        for column in part.filter(like=" deviation"):
            values = part[column].replace([np.inf, -np.inf], np.nan).dropna()
            counts = {
                "quantity": column.removesuffix(" deviation [%]"),
                "points": len(values),
                "failed": (part["error"] != "").sum(),
            }
            sizes = {
                "mean absolute [%]": values.abs().mean(),
                "bias [%]": values.mean(),
                "largest [%]": values.abs().max(),
            }
            rows.append(dict(zip(by, labels, strict=True)) | counts | sizes)
    return pandas.DataFrame(rows)


def _varied(points: pandas.DataFrame) -> str:
    """The given quantity that has the most levels. Temperature wins a near tie."""
    given: list[str] = [
        c
        for c in points
        if c == "Tr"
        or (c.startswith(("T [", "P [", "x_", "z_")) and not re.search(" (observed|model|deviation)", c))
    ]
    if "Tr" in given:
        return "Tr"
    return max(given, key=lambda c: len(levels(points[c].to_numpy())) * (2 if c.startswith("T") else 1))


def plots(points: pandas.DataFrame, by: str, title: str, relative: bool) -> Iterator[Plot]:
    x = _varied(points)
    for column in points.filter(like=" deviation"):
        quantity = column.removesuffix(" deviation [%]")
        parts = list(points.groupby(by, sort=False))
        unit = "mol %" if is_fraction(quantity) and not relative else "%"
        yield Plot(
            title,
            x,
            f"deviation of {quantity} [{unit}]",
            [Curve(label, p[x], p[column], "points") for label, p in parts],
        )
        if is_fraction(quantity) and by == "model":
            pairs = [
                Curve(label, p[f"{quantity} observed"], p[f"{quantity} model"], "points")
                for label, p in parts
            ]
            yield Plot(
                title,
                f"{quantity} observed [mol/mol]",
                f"{quantity} of the model [mol/mol]",
                [Curve("", [0, 1], [0, 1], "thin"), *pairs],
            )
