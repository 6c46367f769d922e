"""Checks the specifications of a flash."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eoskit._base.arrays import Array
from eoskit._base.errors import EoskitError, unknown
from eoskit._base.limits import MAX_PHASES
from eoskit._base.property_columns import ENTHALPY_OFFSETS, ENTROPY_OFFSETS
from eoskit._config.composition import SUM_TOLERANCE, composition_error
from eoskit._config.objects import as_numbers, in_si, is_plain
from eoskit._contracts.answers import FlashRequest

#: How each specification changes from the mass to the molar basis: by this power of the molar mass.
MASS_POWERS = {"rho": -1, "h": 1, "s": 1, "u": 1}
#: The row of the reference state's constants for each caloric one.
OFFSET_ROWS = {"h": ENTHALPY_OFFSETS, "s": ENTROPY_OFFSETS, "u": ENTHALPY_OFFSETS}
_KNOWN = "The specifications are T, P, rho, q, h, s and u"
_LARGEST = 1e300
# The lowest and highest value allowed, and how to say so.
_POSITIVE = (math.ulp(0.0), _LARGEST, "finite and above zero")
_LIMITS = {"T": _POSITIVE, "P": _POSITIVE, "rho": _POSITIVE, "q": (0.0, 1.0, "between 0 and 1")}
_FINITE = (-_LARGEST, _LARGEST, "finite")


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        raise EoskitError(unknown(f"value of {name}", str(value), (str(c) for c in choices if c)))


def pair_of(keys: tuple[str, ...]) -> tuple[str, str]:
    if len(keys) != 2:
        raise EoskitError(
            f"a flash takes two of T, P, rho, q, h, s and u. Given: {', '.join(keys) or 'none'}"
        )
    return keys


@functools.lru_cache(maxsize=256, typed=True)
def _request(keys: tuple[str, ...], max_phases: int | None, phase: str | None) -> FlashRequest:
    check_choice("max_phases", max_phases, (None, *range(1, MAX_PHASES + 1)))
    check_choice("phase", phase := "vapour" if phase == "vapor" else phase, (None, "vapour", "liquid"))
    if "q" in keys and (phase or max_phases == 1):
        raise EoskitError("a vapour fraction q needs two phases, so it takes neither phase nor max_phases=1")
    return FlashRequest(pair_of(keys), max_phases, phase)


def request_for(keys: tuple[str, ...], max_phases: int | None, phase: str | None) -> FlashRequest:
    try:
        return _request(keys, max_phases, phase)
    except TypeError:
        raise EoskitError("max_phases and phase each take one value for all rows") from None


def limits_of(key: str) -> tuple[float, float]:
    return _LIMITS.get(key, _FINITE)[:2]


def range_error(key: str, value: float) -> EoskitError:
    return EoskitError(f"{key} must be {_LIMITS.get(key, _FINITE)[2]}, not {value:g}")


def plain(key: str, value: object) -> Array:
    """In SI and per mole, for a value that needs no composition."""
    array, basis = (as_numbers(value, key), None) if is_plain(value) else in_si(value, key)
    if basis == "mass":
        raise EoskitError(f"{key} is per mole here")
    return array


def checked(key: str, value: object) -> float:
    if type(value) is not float:
        array = plain(key, value)
        if array.ndim:
            raise EoskitError(f"{key} must be one number here")
        value = float(array)
    low, high = limits_of(key)
    if not low <= value <= high:
        raise range_error(key, value)
    return float(value)


def out_of_range(key: str, values: Array) -> dict[int, EoskitError]:
    low, high = limits_of(key)
    if not values.size or low <= values.flat[values.argmin()] <= values.flat[values.argmax()] <= high:
        return {}
    bad = np.flatnonzero(~((low <= values) & (values <= high)))
    return {row: range_error(key, values[row]) for row in bad.tolist()}


class Rows(NamedTuple):
    """The inputs of an array call, flattened, and what is wrong with any of them."""

    shape: tuple[int, ...]
    first: Array
    second: Array
    z: Array
    errors: dict[int, EoskitError]


def _filled(shape: tuple[int, ...], values: Array) -> Array:
    if values.shape == shape and values.flags.c_contiguous:
        return values
    array = np.empty(shape)
    array[...] = values
    return array


def _feeds(z: Array, shape: tuple[int, ...]) -> tuple[Array, dict[int, EoskitError]]:
    """A row for each state, which sums to 1, and the errors of those that cannot."""
    size = z.shape[-1]
    # One sound composition is the rule, and numpy's checks of it would cost as much as a hundred states.
    if z.ndim == 1 and abs(sum(values := z.tolist()) - 1) <= SUM_TOLERANCE / 2 and min(values) >= 0:
        return (z / z.sum())[None].repeat(math.prod(shape), axis=0), {}
    with np.errstate(invalid="ignore", over="ignore"):
        total = z.sum(axis=-1, keepdims=True)
    good = (abs(total - 1) <= SUM_TOLERANCE) & (z >= 0).all(axis=-1, keepdims=True)
    z = _filled((*shape, size), z / np.where(good, total, 1.0)).reshape(-1, size)
    bad = [] if good.all() else np.flatnonzero(~np.broadcast_to(good, (*shape, 1))).tolist()
    return z, {row: composition_error(z[row]) for row in bad}


def broadcast(specs: Mapping[str, object], z: Array) -> Rows:
    arrays = {key: as_numbers(value, key) for key, value in specs.items()}
    shapes = {**{key: array.shape for key, array in arrays.items()}, "the rows of z": z.shape[:-1]}
    distinct = {*shapes.values()} - {()}
    try:
        shape = distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except ValueError:
        found = ", ".join(f"{key} {shape}" for key, shape in shapes.items())
        raise EoskitError(f"the shapes do not broadcast together: {found}") from None
    first, second = (_filled(shape, array).ravel() for array in arrays.values())
    z, errors = _feeds(z, shape)
    for key, values in zip(specs, (first, second), strict=True):
        errors |= out_of_range(key, values)
    return Rows(shape, first, second, z, errors)


class UnknownKeyword(EoskitError, TypeError):
    """Python's own error for it is a TypeError."""


def with_other_keywords(specs: Mapping[str, object], others: Mapping[str, object]) -> dict[str, object]:
    """p and Q stand for P and q. CoolProp's H, S, U and D are per kilogram, so they are refused."""
    found = dict(specs)
    for key, value in others.items():
        if (ours := {"p": "P", "Q": "q", "normalize": "normalise"}.get(key)) is None:
            own = {"H": "h", "S": "s", "U": "u", "D": "rho"}.get(key.removesuffix("mass"))
            advice = f'Write {own}, with basis="mass" if it is per kilogram' if own else _KNOWN
            raise UnknownKeyword(f"unknown keyword {key!r}. {advice}")
        if found.get(ours) is not None:
            raise UnknownKeyword(f"{key} repeats {ours}")
        found[ours] = value
    return found
