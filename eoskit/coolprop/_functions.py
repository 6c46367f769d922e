"""CoolProp's high-level interface."""

import functools
import math
import re
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from eoskit.coolprop import _real
from eoskit.coolprop._fluids import CACHES, extract_backend, is_foreign
from eoskit.coolprop._names import (
    PAIR_OF,
    PHASES,
    get_parameter_index,
    get_phase_index,
    is_trivial_parameter,
)
from eoskit.coolprop._state import AbstractState

_SLOPE = r"/d\((\w+)\)\|(\w+)"
_FIRST, _SECOND = re.compile(rf"d\((\w+)\){_SLOPE}"), re.compile(rf"d\(d\((\w+)\){_SLOPE}\){_SLOPE}")
_Read = Callable[[AbstractState], float]
_NUMBERS = (float, int, np.floating, np.integer)


def _reader(output: str) -> tuple[_Read, int | None]:
    """With its key, unless it is a derivative."""
    if (found := _FIRST.fullmatch(output)) and found[3] == "sigma":
        of, by = map(get_parameter_index, found.groups()[:2])
        return lambda state: state.first_saturation_deriv(of, by), None
    if found := found or _SECOND.fullmatch(output):
        keys = list(map(get_parameter_index, found.groups()))
        return lambda state: (state.first_partial_deriv if len(keys) == 3 else state.second_partial_deriv)(
            *keys
        ), None
    key = get_parameter_index(output)
    return lambda state: state.keyed_output(key), key


@functools.lru_cache(maxsize=1024)
def _function(
    output: str, first: str, second: str, fluid: str, thread: int
) -> Callable[[float, float], float]:
    """Each thread has its own state."""
    state, (read, key) = AbstractState(*extract_backend(fluid)), _reader(output)
    if key is not None and is_trivial_parameter(key):
        value = read(state)
        return lambda a, b: value
    (first, _, phase), (second, _, other_phase) = first.partition("|"), second.partition("|")
    if phase and other_phase:
        raise ValueError("Phase can only be specified on one of the input key strings")
    if phase or other_phase:
        state.specify_phase(get_phase_index(phase or other_phase))
    keys = get_parameter_index(first), get_parameter_index(second)
    if key in keys:
        return lambda a, b: float(a if key == keys[0] else b)
    swapped = keys not in PAIR_OF
    if (pair := PAIR_OF.get((keys[1], keys[0]) if swapped else keys)) is None:
        raise ValueError(
            f"Input pair variable is invalid and output(s) are non-trivial: {first} and {second}"
        )

    def call(a: float, b: float) -> float:
        state.update(pair, *((b, a) if swapped else (a, b)))
        return read(state)

    return call


CACHES.append(_function)


def _table(outputs: Sequence[str], first: str, a: Any, second: str, b: Any, fluid: str) -> Any:
    """With the outputs along a last axis, and inf where a state fails."""
    a, b = np.broadcast_arrays(np.asarray(a, dtype=float), np.asarray(b, dtype=float))
    calls = [_function(output, first, second, fluid, threading.get_ident()) for output in outputs]
    values, failure = [], None
    for x, y in zip(a.ravel().tolist(), b.ravel().tolist(), strict=True):
        for call in calls:
            try:
                values.append(call(x, y))
            except ValueError as error:
                values.append(math.inf)
                failure = error
    if failure and not np.isfinite(values).any():
        raise ValueError(f"No outputs were able to be calculated: {failure}")
    return np.reshape(values, (*a.shape, len(calls)))


def PropsSI(output: Any, *arguments: Any) -> Any:
    """PropsSI("T", "P", 101325, "Q", 0, "Water"), or PropsSI("Tcrit", "Water"). The values may be arrays."""
    if len(arguments) == 1:
        return Props1SI(output, arguments[0])
    if len(arguments) != 5:
        raise TypeError("PropsSI takes an output and a fluid, and between them two names with their values")
    first, a, second, b, fluid = arguments
    if ("::" in fluid or "REFPROP" in fluid) and is_foreign(backend := extract_backend(fluid)[0]):
        return _real.module(f"the back end {backend}").PropsSI(output, *arguments)
    if not isinstance(output, str):
        return _table(output, first, a, second, b, fluid)
    if not (isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS)) and (np.ndim(a) or np.ndim(b)):
        return _table([output], first, a, second, b, fluid)[..., 0]
    try:
        return _function(output, first, second, fluid, threading.get_ident())(a, b)
    except ValueError as error:
        raise ValueError(f'{error} : PropsSI("{output}","{first}",{a},"{second}",{b},"{fluid}")') from error


def Props1SI(output: str, fluid: str) -> float:
    """The two may come in either order."""
    try:
        key = get_parameter_index(output)
    except ValueError:
        key, output, fluid = get_parameter_index(fluid), fluid, output
    if not is_trivial_parameter(key):
        raise ValueError(f"Unable to use input parameter [{output}] in Props1SI: it depends on the state")
    return float(PropsSI(output, "", 0.0, "", 0.0, fluid))


def PropsSImulti(
    outputs: Sequence[str],
    first: str,
    a: Any,
    second: str,
    b: Any,
    backend: str,
    fluids: Sequence[str],
    z: Sequence[float],
) -> list[list[float]]:
    if is_foreign(backend):
        return list(
            _real.module(f"the back end {backend}").PropsSImulti(
                outputs, first, a, second, b, backend, fluids, z
            )
        )
    names = (
        [f"{name}[{float(x)!r}]" for name, x in zip(fluids, z, strict=True)] if len(fluids) > 1 else fluids
    )
    return list(_table(outputs, first, a, second, b, f"{backend}::{'&'.join(names)}").tolist())


def PhaseSI(first: str, a: float, second: str, b: float, fluid: str) -> str:
    """A failure gives "unknown: " and its reason, as in CoolProp."""
    try:
        number = PropsSI("Phase", first, a, second, b, fluid)
    except ValueError as error:
        return f"unknown: {error}"
    return next((name for name, own in PHASES.items() if own == number), "unknown")
