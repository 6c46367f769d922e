"""Finds a component's equation: in the library, or in the user's file."""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import eoskit
from eoskit.tasks import located
from eoskit_helmholtz import coolprop_json
from eoskit_helmholtz.equation import Equation, read_equation
from eoskit_helmholtz.transport import FileCorrelation

DATA = Path(__file__).with_name("data")


@functools.cache
def data_file(name: str) -> dict[str, Any]:
    import tomli

    return tomli.loads((DATA / name).read_text(encoding="utf-8"))


@functools.cache
def _from_library(file: str) -> Equation:
    return read_equation(data_file(f"fluids/{file}"))


def default_equation(CAS: str) -> Equation:
    if (equation := find_equation(CAS, {})) is None:
        raise eoskit.ConfigError(f"a formula's reference fluid {CAS!r} is no CAS number of the library")
    return equation


@functools.lru_cache(maxsize=256)
def _from_file(file: eoskit.TextFile) -> Equation:
    import tomli

    is_json = file.name.lower().endswith(".json")
    try:
        equation = read_equation(
            coolprop_json.fluid(json.loads(file.text)) if is_json else tomli.loads(file.text)
        )
        for name in equation.transport:
            with located(name, "formula"):
                _ = FileCorrelation(name, equation, default_equation).formula
        return equation
    except eoskit.ConfigError as error:
        raise eoskit.ConfigError(error.reason, error.key, file.name) from None
    except KeyError as error:
        raise eoskit.ConfigError(
            f"not a fluid in CoolProp's JSON: {error} is missing", file=file.name
        ) from None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        expected = "a fluid in CoolProp's JSON" if is_json else "valid TOML"
        raise eoskit.ConfigError(f"not {expected}: {error}", file=file.name) from None


def find_equation(CAS: str | None, given: Mapping[str, Any]) -> Equation | None:
    """By the keys `file` and `equation` of a component's table, or else the fluid's default."""
    if "file" in given:
        if "equation" in given:
            raise eoskit.ConfigError("give either this or file", "equation")
        return _from_file(given["file"])
    files = data_file("index.toml").get(CAS or "", {})
    if "equation" not in given:
        return _from_library(next(iter(files.values()))) if files else None
    for name, file in files.items():
        if name.casefold() == given["equation"].casefold():
            return _from_library(file)
    if not files:
        raise eoskit.ConfigError("the library has no equation for this component", "equation")
    raise eoskit.ConfigError.unknown("equation", given["equation"], files, "equation")


class FluidLibrary(eoskit.ComponentSource):
    """Constants and ideal-gas heat capacities from the fluids' reference equations, for every model."""

    name, rank = "helmholtz-library", 0
    component_parameters = {
        "equation": eoskit.Parameter("One of the library's equations for the fluid.", kind=str),
        "file": eoskit.Parameter("A fluid file, or a fluid in CoolProp's JSON.", kind=eoskit.TextFile),
    }

    def look_up(self, name: str, CAS: str | None, given: Mapping[str, Any]) -> dict[str, tuple[Any, str]]:
        known: dict[str, tuple[Any, str]] = {}
        # What the chosen equation does not state comes from the default one.
        for keys in ({}, given):
            if (equation := find_equation(CAS, keys)) is not None:
                values = {**equation.constants, "M": equation.M, "cp0": equation.ideal_gas}
                source = keys["file"].name if "file" in keys else equation.citation
                known |= {key: (value, source) for key, value in values.items() if value is not None}
                known |= {
                    k: (v, source)
                    for k, v in equation.ancillaries.items()
                    if k in ("bubble_pressure", "dew_pressure")
                }
                if line := equation.melting_line:
                    known["melting_line"] = line, line.citation or source
                for key, written in equation.transport.items():
                    known[key] = (
                        FileCorrelation(key, equation, default_equation),
                        written.source.text or source,
                    )
                if tension := equation.surface_tension:
                    known["surface_tension"] = tension[0], tension[1] or source
        if equation is not None and "file" not in given:
            choices = ", ".join(data_file("index.toml")[CAS or ""])
            known["equation"] = equation.name, f"the library, which has {choices}"
        return known
