"""Numbers with units, converted to SI."""

import contextlib
import functools
import numbers
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np

from eoskit._base.errors import EoskitError, suggest, unknown
from eoskit._base.limits import GAS_CONSTANT, STANDARD_PRESSURE
from eoskit._base.notes import note
from eoskit._config import spellings


class Dimension(NamedTuple):
    name: str
    unit: str
    common: tuple[str, ...]  # offered when a unit is wrong
    mass_unit: str | None = None  # for what can be given per kilogram too
    is_difference: bool = False  # so 5 degC is 5 K


TEMPERATURE = Dimension("temperature", "K", ("K", "degC", "degF", "degR"))
PRESSURE = Dimension("pressure", "Pa", ("Pa", "kPa", "MPa", "bar", "mbar", "barg", "atm", "psi", "psig"))
DENSITY = Dimension("density", "mol/m**3", ("mol/m3", "mol/L", "kg/m3"), "kg/m**3")
VOLUME = Dimension("volume", "m**3/mol", ("m3/mol", "L/mol", "m3/kg"), "m**3/kg")
ENERGY = Dimension("energy", "J/mol", ("J/mol", "kJ/mol", "J/kg", "kJ/kg"), "J/kg")
ENTROPY = Dimension("entropy", "J/(mol K)", ("J/(mol K)", "J/(kg K)", "kJ/(kg K)"), "J/(kg K)")
HEAT_CAPACITY = Dimension("molar heat capacity", "J/(mol K)", ("J/(mol K)", "kJ/(kmol K)"))
MOLAR_MASS = Dimension("molar mass", "kg/mol", ("kg/mol", "g/mol", "kg/kmol"))
FRACTION = Dimension("fraction", "", ("%", "mol %", "mass %"))
SPECIFICATIONS = {
    "T": TEMPERATURE,
    "P": PRESSURE,
    "rho": DENSITY,
    "q": FRACTION,
    "h": ENERGY,
    "s": ENTROPY,
    "u": ENERGY,
}
# What an output's unit can be chosen for. z stands for every composition.
QUANTITIES = SPECIFICATIONS | {
    "g": ENERGY,
    "cp": ENTROPY,
    "cv": ENTROPY,
    "v": VOLUME,
    "w": Dimension("speed", "m/s", ("m/s", "ft/s")),
    "joule_thomson": Dimension("Joule-Thomson coefficient", "K/Pa", ("K/Pa", "K/bar")),
    "z": FRACTION,
    "viscosity": Dimension("viscosity", "Pa s", ("Pa s", "mPa s", "cP", "µPa s")),
    "conductivity": Dimension("conductivity", "W/(m K)", ("W/(m K)", "mW/(m K)", "Btu/(h ft degF)")),
    "surface_tension": Dimension("surface tension", "N/m", ("N/m", "mN/m", "dyn/cm")),
    "kinematic_viscosity": (_DIFFUSIVITY := Dimension("diffusivity", "m**2/s", ("m2/s", "mm2/s", "cSt"))),
    "thermal_diffusivity": _DIFFUSIVITY,
    "isothermal_compressibility": Dimension("compressibility", "1/Pa", ("1/Pa", "1/bar", "1/MPa")),
    "expansivity": Dimension("expansivity", "1/K", ("1/K", "1/degR")),
    "flow": Dimension("flow", "mol/s", ("kg/s", "kg/h", "lb/h", "kmol/h", "Sm3/h"), "kg/s"),
    "power": Dimension("power", "W", ("W", "kW", "MW", "hp", "Btu/h")),
}
# The keys of each row have the units of its place in the systems.
_IN_SYSTEMS = {
    "T": ("degC", "degF"),
    "P": ("bar", "psia"),
    "rho": ("kg/m3", "lb/ft3"),
    "v": ("m3/kg", "ft3/lb"),
    "h u g": ("kJ/kg", "Btu/lb"),
    "s cp cv": ("kJ/(kg K)", "Btu/(lb degR)"),
    "w": ("m/s", "ft/s"),
    "joule_thomson": ("K/bar", "degR/psi"),
    "viscosity": ("mPa s", "cP"),
    "conductivity": ("W/(m K)", "Btu/(h ft degR)"),
    "surface_tension": ("mN/m", "dyn/cm"),
    "kinematic_viscosity thermal_diffusivity": ("mm2/s", "ft2/h"),
    "isothermal_compressibility": ("1/bar", "1/psi"),
    "expansivity": ("1/K", "1/degR"),
    "flow": ("kg/s", "lb/h"),
    "power": ("kW", "Btu/h"),
}
SYSTEMS: dict[str, dict[str, str]] = {"SI": {}} | {
    name: {key: row[k] for keys, row in _IN_SYSTEMS.items() for key in keys.split()}
    for k, name in enumerate(("metric", "US"))
}


def dimension_of(unit: str) -> Dimension:
    """Of an SI unit per mole. A value may then be per kilogram too, and its `basis` says so."""
    known = {each.unit.replace("**", "^"): each for each in QUANTITIES.values()}
    return known.get(unit) or Dimension(unit, unit, (unit,))


NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*")
# pint evaluates any arithmetic in a unit, so only names with small powers reach it.
_UNIT = re.compile(r"(?:1/)?(?:(?:[^\W\d]|[°%])++(?:(?:\^|\*\*)?-?[0-9](?![0-9]))?|[/*·() ])++")
_LARGEST = 1e300
_REALS: Any = numbers.Real
_MISLEADING = {"mPa": "MPa", "Mbar": "mbar"}
# Each means different things in different trades.
_AMBIGUOUS = {"tons?": "tonne, short_ton or long_ton", "[Mm]B(?:tu|TU)": "kBtu or MMBtu"}
# Moles of ideal gas at 1 atm, and at 15 degC, 0 degC and 60 degF. The trade's M is a thousand.
_PER_KELVIN = STANDARD_PRESSURE / GAS_CONSTANT
_STANDARD_VOLUMES = {
    "standard_cubic_metre": _PER_KELVIN / 288.15,
    "normal_cubic_metre": _PER_KELVIN / 273.15,
} | {f"{'M' * k}scf": 1e3**k * 0.3048**3 * _PER_KELVIN * 1.8 / 519.67 for k in range(3)}
_CALORIE = "a calorie is read as 4.184 J; for the steam tables' 4.1868 J write cal_it or kcal_it"


class Quantity(NamedTuple):
    """An SI value or array. `basis` is "mass" or "molar" if its unit said so, and else None."""

    value: Any
    basis: str | None = None


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    standard = (f"{name} = {moles!r} mol" for name, moles in _STANDARD_VOLUMES.items())
    for definition in ("lbmol = 453.59237 mol", "MMBtu = 1e6 Btu", *standard):
        registry.define(definition)
    return registry


class Scale(NamedTuple):
    """What a unit is in SI."""

    factor: float = 1.0
    offset: float = 0.0
    basis: str | None = None

    def to_si(self, value: Any) -> Any:
        return value * self.factor + self.offset

    def from_si(self, value: Any) -> Any:
        own = (value - self.offset) / self.factor
        return np.round(own, 11) if self.offset else own  # or -40 degC comes back as -39.99999999999997


#: By unit and SI unit, the scales that are not worth a second for loading pint.
COMMON_SCALES = {
    **{(unit, "Pa"): Scale(size, 0.0, "molar") for unit, size in (("kPa", 1e3), ("bar", 1e5), ("MPa", 1e6))},
    **{(unit, unit): Scale(1.0, 0.0, "molar") for unit in ("K", "Pa")},
    ("degC", "K"): Scale(1.0, 273.15, "molar"),
    ("g/mol", "kg/mol"): Scale(1e-3, 0.0, "molar"),
}


def _by_pint(unit: str, dimension: Dimension) -> Scale | None:
    zero, one = (_registry().Quantity(value, unit) for value in (0.0, 1.0))
    for target, basis in ((dimension.unit, "molar"), (dimension.mass_unit, "mass")):
        if target is not None and zero.is_compatible_with(target):
            return Scale((one - zero).m_as(target), zero.m_as(target), basis if target else None)
    return None


def scale_of(unit: str, dimension: Dimension) -> Scale:
    scale = _scale_of(unit, dimension)
    if re.search(r"(?i)cal(?!_)", unit) and "pascal" not in unit.casefold():
        note(_CALORIE)
    return scale._replace(offset=0.0) if dimension.is_difference else scale


def _for_pint(unit: str) -> str:
    """Its own barrel has 31.5 gallons."""
    for letter, name in (("S", "standard"), ("N", "normal")):
        unit = re.sub(rf"\b([kM]?){letter}m\^?3\b", rf"\1{name}_cubic_metre", unit)
    unit = re.sub(r"(?i)\b(m{0,2})scf(d?)\b", lambda m: f"{m[1].upper()}scf" + "/day" * len(m[2]), unit)
    return re.sub(r"\b(bbl|barrels?)\b", "oil_barrel", re.sub(r"(?<=[A-Za-z])(-?[0-9])", r"**\1", unit))


@functools.lru_cache(maxsize=1024)
def _scale_of(unit: str, dimension: Dimension) -> Scale:
    if not unit or unit == dimension.unit:
        return Scale(basis="molar" if unit else None)
    unit = unicodedata.normalize("NFKC", unit).replace("\N{MINUS SIGN}", "-").replace("⋅", "·")
    for pattern, choices in _AMBIGUOUS.items():
        if found := re.search(rf"\b{pattern}\b", unit):
            raise EoskitError(f"{found[0]!r} has several meanings. Write {choices}")
    if _MISLEADING.get(unit) in dimension.common:
        raise EoskitError(f"unknown {dimension.name} unit {unit!r}. Did you mean {_MISLEADING[unit]!r}?")
    if (spelling := spellings.look_up(unit)) and (
        scale := COMMON_SCALES.get((spelling.unit, dimension.unit)) or _by_pint(spelling.unit, dimension)
    ):
        return Scale(scale.factor, scale.offset + spelling.offset, spelling.basis or scale.basis)
    try:
        if not (spelling or _UNIT.fullmatch(unit)) or "delta" in unit or "Δ" in unit:
            raise ValueError(unit)
        scale = _by_pint(spelling.unit if spelling else _for_pint(unit), dimension)
    except Exception as error:  # pint's parser raises many kinds
        raise EoskitError(unknown(f"{dimension.name} unit", unit, dimension.common)) from error
    # To pint, a ratio of volumes is a fraction like any other, and so is an angle.
    if scale is None or (dimension == FRACTION and unit not in ("ppm", "percent")):
        raise EoskitError(f"{unit!r} is not a unit of {dimension.name}. {suggest(unit, dimension.common)}")
    return scale


def is_unit(text: str) -> bool:
    for dimension in () if spellings.look_up(text) else SPECIFICATIONS.values():
        with contextlib.suppress(EoskitError):
            return bool(text and _scale_of(text, dimension))
    return bool(spellings.look_up(text))


def fits(unit: str, dimension: Dimension) -> bool:
    try:
        return bool(_scale_of(unit, dimension))
    except EoskitError:
        return False


def has_unit(value: object) -> bool:
    """Whether it is a quantity of pint, or of a library like it."""
    return hasattr(type(value), "units") or hasattr(type(value), "unit")


def of_object(value: Any, dimension: Dimension) -> Quantity:
    """The number or array of such a quantity, in SI."""
    if hasattr(value, "m_as"):  # pint's own registry may have units that ours lacks
        value = value - type(value)(0, value.units) if dimension.is_difference else value
        is_difference = dimension == TEMPERATURE and "delta_" in str(value.units)
        for target, basis in ((dimension.unit, "molar"), (dimension.mass_unit, "mass")):
            if target is not None and value.is_compatible_with(target) and not is_difference:
                by_mass = not target and re.search("gram|pound", str(value.units))
                return Quantity(value.m_as(target), "mass" if by_mass else basis if target else None)
        raise EoskitError(f"{str(value.units)!r} is not a unit of {dimension.name}")
    unit = str(getattr(value, "units", None) or value.unit).replace("deg_", "deg")
    scale = scale_of(unit, dimension)
    return Quantity(scale.to_si(np.asarray(value.value)), scale.basis)


def parse_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, _REALS):
        raise EoskitError(f"expected a number, not {value!r}")
    if not abs(value) < _LARGEST:
        raise EoskitError("expected a finite number")
    return float(value)


def parse(value: object, dimension: Dimension) -> Quantity:
    """A bare number, which is SI, a text such as "4.06 MPa", or a quantity of pint."""
    if has_unit(value):
        number, basis = of_object(value, dimension)
        return Quantity(parse_number(np.asarray(number)[()]), basis)
    if not isinstance(value, str):
        return Quantity(parse_number(value))
    match = _QUANTITY.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise EoskitError(f"expected a number and a unit such as '1 {dimension.common[0]}', not {value!r}")
    if match[2].startswith(","):
        raise EoskitError(f"write {value!r} with a decimal point and without commas")
    scale = scale_of(" ".join(match[2].split()), dimension)
    return Quantity(parse_number(scale.to_si(float(match[1]))), scale.basis)
