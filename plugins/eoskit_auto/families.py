"""The kind of a mixture, and how each model does on that kind."""

import re
from collections.abc import Sequence

from eoskit import Component

_WATER = "7732-18-5"
_GAS = 375.0  # K: a critical temperature up to those of propane and H2S
# Median deviations in bubble pressure, in per cent. tc-pr-nrtl's are without its fits to the same data.
_MEASURED: dict[str, dict[str, float]] = {
    "hydrocarbons": {"helmholtz": 1.3, "e-ppr78": 2.6, "tc-pr-nrtl": 3.1, "pcp-saft": 1.4},
    "gases": {"helmholtz": 2.2, "e-ppr78": 3.2, "tc-pr-nrtl": 4.0, "pcp-saft": 7.3},
    "refrigerants": {"helmholtz": 0.5, "e-ppr78": 1.1, "tc-pr-nrtl": 0.6, "pcp-saft": 0.7},
    "polar or associating fluids": {
        "helmholtz": 1.1,
        "e-ppr78": 5.8,
        "tc-pr-nrtl": 1.6,
        "pcp-saft": 1.7,
        "cpa": 2.5,
    },
    "water and polar fluids": {
        "helmholtz": 0.8,
        "e-ppr78": 4.3,
        "tc-pr-nrtl": 5.6,
        "pcp-saft": 8.1,
        "cpa": 6.6,
    },
    "water and nonpolar fluids": {
        "helmholtz": 15,
        "e-ppr78": 22,
        "tc-pr-nrtl": 28,
        "pcp-saft": 37,
        "cpa": 14,
    },
}


def is_water(component: Component) -> bool:
    return component.CAS == _WATER


def is_gas(component: Component) -> bool:
    return bool(component.source("Tc")) and component.Tc < _GAS


def _is_hydrocarbon(component: Component) -> bool:
    return bool(re.fullmatch(r"C\d*H\d+", component.formula or ""))


def family_of(components: Sequence[Component]) -> str:
    others = [each for each in components if not is_water(each)]
    fluorinated = [each for each in others if re.search("F(?![a-z])", each.formula or "")]
    nonpolar = [each for each in others if _is_hydrocarbon(each) or is_gas(each)]
    if len(others) < len(components):
        return f"water and {'nonpolar' if nonpolar == others else 'polar'} fluids"
    if {*fluorinated, *nonpolar} != {*others}:
        return "polar or associating fluids"
    return "refrigerants" if fluorinated else "hydrocarbons" if all(map(_is_hydrocarbon, others)) else "gases"


def deviation(model: str, components: Sequence[Component]) -> str:
    family = family_of(components)
    if model not in _MEASURED[family]:
        return f"it has not been measured on mixtures of {family}"
    text = (
        f"for mixtures of {family}, its median deviation in bubble pressure is {_MEASURED[family][model]} %"
    )
    return text + ", and it is poor near a critical point" * (model in ("cpa", "pcp-saft"))
