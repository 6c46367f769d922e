"""Reads the start and the steps of a process. One of their numbers may be a list or a range."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from eoskit import Array, ConfigError, Parameter, PropertyPackage
from eoskit.tasks import located, quantities, read_keys

#: The SI unit of each number, per mole where that matters.
UNITS = {
    **dict.fromkeys(("T", "T_dew", "T_bubble", "superheat", "subcooling"), "K"),
    **dict.fromkeys(("P", "drop"), "Pa"),
    **dict.fromkeys(("h", "u", "heat"), "J/mol"),
    **dict.fromkeys(("q", "ratio", "efficiency", "polytropic"), ""),
    **{"s": "J/(mol K)", "rho": "mol/m^3", "duty": "W", "flow": "mol/s"},
}
#: What fixes a pressure by itself, and what fixes a state at a known pressure.
PRESSURES, SPECIFICATIONS = (
    ("P", "T_dew", "T_bubble"),
    ("T", "q", "h", "s", "u", "rho", "superheat", "subcooling"),
)
_DIFFERENCES = ("superheat", "subcooling", "drop")
_ABOVE_ZERO = ("T", "T_dew", "T_bubble", "P", "rho", "ratio", "efficiency", "polytropic", "flow")
_EFFICIENCIES = ("efficiency", "polytropic")
_OF_MACHINE = (*PRESSURES, *SPECIFICATIONS, "ratio", "to"), _EFFICIENCIES
_OF_EXCHANGER = (*SPECIFICATIONS, "heat", "duty", "to"), ("drop", *PRESSURES)
#: By kind, the keys of which it needs one, and those of which it may have one.
_KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(("compress", "pump", "expand"), _OF_MACHINE),
    **dict.fromkeys(("heat", "cool"), _OF_EXCHANGER),
    "throttle": ((*PRESSURES, *(key for key in SPECIFICATIONS if key != "h"), "ratio", "drop", "to"), ()),
    "separate": (("phase",), ()),
}
_WORDS = {
    "kind": Parameter(kind=str, required=True, choices=tuple(_KINDS)),
    "name": Parameter(kind=str),
    "to": Parameter(kind=str, choices=("start",)),
    "phase": Parameter(kind=str, choices=("vapour", "liquid")),
}


class Number(NamedTuple):
    """In SI. One that is per amount is per kilogram if `by_mass`."""

    values: Array
    by_mass: bool


class Step(NamedTuple):
    kind: str
    name: str
    numbers: dict[str, Number]
    #: "start" if it goes back there, or the phase that a separator keeps.
    word: str = ""


def number(key: str, value: object, basis: str) -> Number:
    with located(key):
        values, own = quantities(value, UNITS[key], difference=key in _DIFFERENCES)
        if key == "q" and own == "mass":
            raise ConfigError("q is a molar fraction")
        if key in _ABOVE_ZERO and values.min() <= 0:
            raise ConfigError(f"must be above zero, but is {values.min():g} in SI units")
        if key in (*_DIFFERENCES, "q", "heat", "duty") and values.min() < 0:
            raise ConfigError("must not be negative")
        if key in (*_EFFICIENCIES, "q") and values.max() > 1:
            raise ConfigError(f'must be at most 1, but is {values.max():g}; write 0.75 or "75 %"')
        if key == "ratio" and values.min() < 1:
            raise ConfigError("it is the higher pressure over the lower, so at least 1")
    return Number(values, "mol" in UNITS[key] and (own or basis) == "mass")


def _given(package: PropertyPackage, table: object, keys: tuple[str, ...]) -> dict[str, Any]:
    read = read_keys(package, table, {key: _WORDS.get(key, Parameter(kind=object)) for key in keys})
    return {key: value for key, value in read.items() if value is not None}


def read_start(package: PropertyPackage, table: object, basis: str) -> Step:
    given = _given(package, table, (*PRESSURES, *SPECIFICATIONS))
    if len(given) != 2 or not given.keys() & SPECIFICATIONS:
        raise ConfigError(
            "give two specifications, such as T and q, or T_dew and superheat. "
            f"Given: {', '.join(given) or 'none'}"
        )
    if given.keys() & {"superheat", "subcooling"} and not given.keys() & {*PRESSURES, "T"}:
        raise ConfigError("a superheat or a subcooling goes with P, T_dew, T_bubble or T")
    return Step("start", "start", {key: number(key, value, basis) for key, value in given.items()})


def read_step(package: PropertyPackage, table: object, basis: str) -> Step:
    if not isinstance(table, Mapping):
        raise ConfigError(f"expected a table, not {table!r}")
    kind = _given(package, {key: table[key] for key in table.keys() & {"kind"}}, ("kind",))["kind"]
    ends, others = _KINDS[kind]
    given = _given(package, table, ("kind", "name", *ends, *others))
    if len(named := [key for key in ends if key in given]) != 1:
        raise ConfigError(f"{kind} takes one of {', '.join(ends)}. Given: {', '.join(named) or 'none'}")
    if len(named := [key for key in others if key in given]) > 1:
        raise ConfigError(f"give either this or {named[0]}", named[1])
    numbers = {key: number(key, value, basis) for key, value in given.items() if key in UNITS}
    return Step(kind, given.get("name", kind), numbers, given.get("to") or given.get("phase", ""))
