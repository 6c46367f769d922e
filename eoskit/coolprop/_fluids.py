"""From CoolProp's back end and fluid to a package."""

import functools
import re
from pathlib import Path
from typing import Any

import eoskit
from eoskit._components import library
from eoskit.coolprop._names import FLUIDS, own_name

_MODELS = {"?": "helmholtz", "HEOS": "helmholtz", "PR": "pr", "PENG-ROBINSON": "pr", "SRK": "srk"}
_SUFFIXES = {"-SRK": "SRK", "-PengRobinson": "PR"}
_FOREIGN = ("INCOMP", "IF97", "REFPROP", "VTPR", "PCSAFT")
_SHARE = re.compile(r"(.+)\[([^\]]*)\]")
#: The values that a user has set for pairs: the two positions, the key and the value.
Changes = tuple[tuple[int, int, str, float], ...]
_references: dict[str, str] = {}
_estimates: dict[frozenset[str], str] = {}
#: Called when those change.
CACHES: list[Any] = []


def is_foreign(backend: str) -> bool:
    return backend.split("&")[-1] in _FOREIGN


def extract_backend(text: str) -> tuple[str, str]:
    backend, _, fluids = re.sub("^REFPROP-(MIX:)?", "REFPROP::", text).rpartition("::")
    return backend or "?", fluids


def extract_fractions(text: str) -> tuple[list[str], list[float]]:
    shares = [_SHARE.fullmatch(part) for part in text.split("&")]
    if not any(shares):
        return text.split("&"), []
    if not all(shares):
        raise ValueError(f"in {text!r}, give each fluid its fraction, as in R32[0.7]&R125[0.3]")
    return [share[1] for share in shares if share], [float(share[2]) for share in shares if share]


def _identifier(name: str) -> str:
    return str(FLUIDS[own]["CAS"]) if (own := own_name(name)) else name


def set_reference_state(fluid: str, state: str) -> None:
    """For a pure fluid that is made from here on: "IIR", "ASHRAE", "NBP", or "DEF" for its equation's own."""
    if state not in ("IIR", "ASHRAE", "NBP", "DEF", "RESET"):
        raise ValueError(f"reference state string is invalid: [{state}]")
    if (own := own_name(extract_backend(fluid)[1])) is None:
        raise ValueError(f"key [{fluid}] was not found in the list of fluids")
    _references[_identifier(own)] = "" if state in ("DEF", "RESET") else state
    for cache in CACHES:
        cache.cache_clear()


def apply_simple_mixing_rule(first: str, second: str, rule: str) -> None:
    """Estimates a pair, by "linear" or "Lorentz-Berthelot"."""
    if rule.lower() not in ("linear", "lorentz-berthelot"):
        raise ValueError(f"Your simple mixing rule [{rule}] was not understood")
    _estimates[frozenset(map(_identifier, (first, second)))] = rule.lower()
    for cache in CACHES:
        cache.cache_clear()


def _without_suffixes(backend: str, fluids: str) -> tuple[str, str]:
    """Methane-SRK is methane by that cubic."""
    names = fluids.split("&")
    for suffix, cubic in _SUFFIXES.items():
        if all(name.endswith(suffix) for name in names):
            return cubic, "&".join(name.removesuffix(suffix) for name in names)
    if any(name.endswith(tuple(_SUFFIXES)) for name in names):
        raise ValueError(f"in {fluids!r}, give all fluids the same one of {' and '.join(_SUFFIXES)}, or none")
    return backend, fluids


@functools.lru_cache(maxsize=256)
def package_of(backend: str, fluids: str, changes: Changes = ()) -> eoskit.PropertyPackage:
    """Tables stand for the equation that they are of. Any other back end is an `eos`, or a config's file."""
    if backend.lower().endswith(".toml"):
        return eoskit.load(Path(backend))
    backend, fluids = _without_suffixes(backend.split("&")[-1], fluids)
    keys: dict[str, Any] = {"eos": _MODELS.get(backend.upper(), backend.lower())}
    names = fluids.split("&")
    numbers = [_identifier(name) for name in names]
    if len(names) == 1 and own_name(fluids) is None and library.find_blend(fluids):
        numbers = list(map(_identifier, library.find_blend(fluids) or ()))
        tables: list[Any] = [fluids]
    else:
        tables = [
            {"name": own_name(name) or name} | ({"CAS": n} if n != name or own_name(n) else {})
            for name, n in zip(names, numbers, strict=True)
        ]
    pairs: dict[tuple[int, int], dict[str, Any]] = {}
    for pair, rule in _estimates.items() if keys["eos"] == "helmholtz" else ():
        if len(pair) == 2 and pair <= set(numbers):
            pairs[min(places := [*map(numbers.index, pair)]), max(places)] = {"estimate": rule}
    for i, j, key, value in changes:
        own = 1 / value if i > j and key.startswith("beta") else value
        pairs.setdefault((min(i, j), max(i, j)), {})[key] = own
    keys["interactions"] = [{"pair": [numbers[i], numbers[j]], **own} for (i, j), own in pairs.items()]
    if len(numbers) == 1 and (reference := _references.get(numbers[0])):
        keys["reference"] = reference
    return eoskit.package(tables, **keys)


CACHES.append(package_of)
