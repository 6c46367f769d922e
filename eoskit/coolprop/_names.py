"""CoolProp's names of properties, input pairs, phases and fluids."""

import functools
import re
from pathlib import Path
from typing import Any, NamedTuple

import tomli

from eoskit._components import library
from eoskit.coolprop import _real, constants

#: Of the interface that is offered.
VERSION = "8.1.0"
_DATA = tomli.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))
FLUIDS: dict[str, dict[str, Any]] = _DATA["fluids"]
_NUMBERS = {text: int(number) for number, texts in _DATA["keys"].items() for text in texts}
_CONSTANTS = {name: value for name, value in vars(constants).items() if name[0] != "_"}
PHASES = {name[7:]: value for name, value in _CONSTANTS.items() if name.startswith("iphase_")}
#: Each property's constant, without its leading i.
KEYS = {value: name[1:] for name, value in _CONSTANTS.items() if name[0] == "i" and name[:7] != "iphase_"}
PAIR_NAMES = {value: name for name, value in _CONSTANTS.items() if name.endswith("_INPUTS")}


class Pair(NamedTuple):
    """Two specifications, in eoskit's words and in the order of CoolProp's values."""

    keys: tuple[str, str]
    #: Whether each is by mass.
    by_mass: tuple[bool, bool]


_SPECIFICATIONS = {"T": "T", "P": "P", "D": "rho", "H": "h", "S": "s", "U": "u", "Q": "q"}
_PARTS = {
    n: re.findall(r"[A-Z](?:mass|molar)?", name.removesuffix("_INPUTS")) for n, name in PAIR_NAMES.items()
}
PAIRS = {
    number: Pair((_SPECIFICATIONS[a[0]], _SPECIFICATIONS[b[0]]), (a.endswith("mass"), b.endswith("mass")))
    for number, (a, b) in _PARTS.items()
}
#: The input pair of two properties' numbers, if they are in its order.
PAIR_OF = {(_CONSTANTS[f"i{a}"], _CONSTANTS[f"i{b}"]): number for number, (a, b) in _PARTS.items()}


def get_parameter_index(name: str) -> int:
    if name not in _NUMBERS:
        raise ValueError(
            f"Your input name [{name}] is not valid in get_parameter_index (names are case sensitive)"
        )
    return _NUMBERS[name]


def get_phase_index(name: str) -> int:
    if (own := name.removeprefix("phase_")) not in PHASES:
        raise ValueError(f"Your input name [{name}] is not valid in get_phase_index")
    return int(PHASES[own])


def is_trivial_parameter(key: int) -> bool:
    """Whether it does not depend on the state."""
    return key < constants.iT or constants.ifraction_min <= key <= constants.iODP


def generate_update_pair(key1: int, value1: float, key2: int, value2: float) -> tuple[int, float, float]:
    if (key2, key1) in PAIR_OF:
        return PAIR_OF[key2, key1], value2, value1
    return PAIR_OF.get((key1, key2), constants.INPUT_PAIR_INVALID), value1, value2


@functools.cache
def _by_alias() -> dict[str, str]:
    return {
        alias: name
        for name, own in FLUIDS.items()
        for alias in (name, name.upper(), own["CAS"], *own["aliases"])
    }


def own_name(name: str) -> str | None:
    """CoolProp's, for any name that it or eoskit's library has for one fluid."""
    fluid = None if name.lower().endswith(".mix") else library.find(name)
    return _by_alias().get(name) or (_by_alias().get(fluid.CAS) if fluid else None)


def _entry(name: str) -> dict[str, Any]:
    if (own := own_name(name.removeprefix("HEOS::"))) is None:
        raise ValueError(f"key [{name}] was not found in the list of fluids")
    return FLUIDS[own] | {"name": own, "pure": str(not FLUIDS[own]["CAS"].lower().endswith("ppf")).lower()}


def FluidsList() -> list[str]:
    return list(FLUIDS)


def get_aliases(name: str) -> list[str]:
    return list(_entry(name)["aliases"])


def get_REFPROPname(name: str) -> str:
    return get_fluid_param_string(name, "REFPROP_name")


def get_fluid_param_string(name: str, key: str) -> str:
    if "::" in name and not name.startswith("HEOS::"):
        return str(_real.module(name).get_fluid_param_string(name, key))
    value = _entry(name).get(
        {"CAS_number": "CAS", "REFPROPName": "REFPROP_name", "REFPROPname": "REFPROP_name"}.get(key, key)
    )
    if not isinstance(value, str | list):
        raise ValueError(f"Input value [{key}] is invalid for Fluid [{name}]")
    return ",".join(value) if isinstance(value, list) else value


def get_global_param_string(key: str) -> str:
    if key.startswith(("incompressible", "REFPROP")):
        return str(_real.module(key).get_global_param_string(key))
    texts = dict.fromkeys(("FluidsList", "fluids_list", "fluidslist"), ",".join(FLUIDS))
    texts |= dict.fromkeys(("errstring", "warnstring", "gitrevision"), "") | {"version": VERSION}
    texts |= {
        "parameter_list": ",".join(_NUMBERS),
        "predefined_mixtures": ",".join(f"{n}.mix" for n in library.blends()),
    }
    if key not in texts:
        raise ValueError(f"Input parameter [{key}] is invalid")
    return texts[key]
