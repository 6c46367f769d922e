"""A call's specifications and composition as plain arrays, whatever objects they came as."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from eoskit._base.arrays import Array
from eoskit._base.errors import EoskitError
from eoskit._config.composition import Normalise
from eoskit._config.objects import aligned, in_si, is_pandas, is_plain, shared_index
from eoskit._system.specifications import MASS_POWERS
from eoskit._system.system import System


class Arguments(NamedTuple):
    specs: dict[str, Any]
    z: Array
    #: Of the pandas objects among them, or None.
    labels: Any


def _with_rows(z: Any) -> list[Any]:
    """What may have an index of states. That of a lone Series runs over the components."""
    if isinstance(z, Mapping):
        return _with_rows(z["mass"]) if list(z) == ["mass"] else list(z.values())
    return [z] if is_pandas(z, "DataFrame") else []


def _aligned_z(z: Any, index: Any) -> Any:
    if isinstance(z, Mapping):
        inner = _aligned_z if list(z) == ["mass"] else aligned
        return {name: inner(value, index) for name, value in z.items()}
    return aligned(z, index) if is_pandas(z, "DataFrame") else z


def arguments(
    system: System, specs: Mapping[str, Any], z: Any, basis: str = "molar", normalise: Normalise | None = None
) -> Arguments:
    """A value whose unit is on the other basis is brought to that of the call."""
    if z is None and all(map(is_plain, specs.values())):
        return Arguments(dict(specs), system.fractions(None), None)
    index = shared_index([*specs.values(), *_with_rows(z)])
    fractions = system.fractions(z if index is None else _aligned_z(z, index), normalise)
    found = dict(specs)
    for key, value in specs.items():
        if not is_plain(value):
            numbers, own = in_si(aligned(value, index), key)
            if key == "q" and own == "mass":
                raise EoskitError("q is a molar fraction")
            if key in MASS_POWERS and own not in (None, basis):
                mass = system.molar_mass(fractions)
                numbers = numbers * mass ** (MASS_POWERS[key] * (1 if own == "mass" else -1))
            found[key] = numbers if numbers.ndim else float(numbers)
    return Arguments(found, fractions, index)
