"""CoolProp's own interface: the same calls to eoskit.coolprop and to CoolProp."""

from collections.abc import Iterator
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np

import eoskit.coolprop
from race import Race, Route, or_nan
from reference_races import FLUIDS

_STATES = 2000


def _props(module: Any, name: str, keys: str, rows: list[Any]) -> Route:
    output, first, second = keys
    return or_nan(lambda a, b: (module.PropsSI(output, first, a, second, b, name),), rows, 1)


def _update(module: Any, name: str, keys: str, rows: list[Any]) -> Route:
    state = module.AbstractState("HEOS", name)
    pair = getattr(module, {"PT": "PT", "HP": "HmassP", "PS": "PSmass"}[keys[1:]] + "_INPUTS")
    read = state.hmass if keys[0] == "H" else state.T

    def call(a: float, b: float) -> tuple[float]:
        state.update(pair, a, b)
        return (read(),)

    return or_nan(call, rows, 1)


def interface_races(name: str = "R134a") -> Iterator[Race]:
    random, (T_range, P_range) = np.random.default_rng(0), FLUIDS[name]
    given = {"T": random.uniform(*T_range, _STATES), "P": np.exp(random.uniform(*np.log(P_range), _STATES))}
    given |= {key: CP.PropsSI(key, "T", given["T"], "P", given["P"], name) for key in "HS"}
    for label, route in (("`PropsSI`", _props), ("`update`", _update)):
        for keys, goal in (("HPT", 0.5), ("THP", 1), ("TPS", 1)):
            rows = list(zip(given[keys[1]].tolist(), given[keys[2]].tolist(), strict=True))
            theirs, ours = (route(module, name, keys, rows) for module in (CP, eoskit.coolprop))
            workload = f"{name}, {label}: {keys[0]} from {keys[1]}, {keys[2]}"
            yield Race(workload, "CoolProp", [theirs], ours, None, (goal, None))
