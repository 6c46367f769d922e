"""Heating values, relative density and the Wobbe index by the method of ISO 6976."""

import csv
import functools
import re
from collections.abc import Sequence
from importlib.resources import files

import numpy as np

import eoskit
from eoskit import Array, Component

WATER = "7732-18-5"
CELSIUS, ATMOSPHERE, _R = 273.15, 101325.0, 8.314462618
METERING, COMBUSTION = (0.0, 15.0, 15.55, 20.0), (0.0, 15.0, 15.55, 20.0, 25.0)  # degC
_M_AIR, _Z_AIR = 28.96546e-3, (0.999419, 0.999595, 0.999601, 0.999645)
_ALKANES = ("109-66-0", "110-54-3", "142-82-5", "111-65-9", "111-84-2", "124-18-5")
_LATENT = 0.36e6  # J/kg, about that of the alkanes from hexane to decane at 25 degC


@functools.cache
def _table() -> dict[str, dict[str, str]]:
    lines = files("eoskit_petroleum").joinpath("data", "iso6976.csv").read_text(encoding="utf-8").splitlines()
    return {row["CAS"]: row for row in csv.DictReader(line for line in lines if line[0] != "#")}


def _listed(CAS: str, symbol: str, places: Sequence[float], t: float) -> float:
    return float(np.interp(t, places, [float(_table()[CAS][f"{symbol}{place:g}"]) for place in places]))


def _constants(component: Component, metering: float, combustion: float) -> tuple[float, float, float]:
    """The gross heating value, the moles of water that it forms, and the summation factor. NaN if unknown."""
    if component.CAS in _table():
        atoms = re.search(r"H(?![a-z])(\d*)", component.formula or "")
        gross = 1e3 * _listed(component.CAS, "H", COMBUSTION, combustion)
        return (
            gross,
            int(atoms[1] or 1) / 2 if atoms else 0.0,
            _listed(component.CAS, "s", METERING, metering),
        )
    if (SG := component.parameters.get("SG")) is None:
        return np.nan, np.nan, np.nan
    # Cragoe, NBS Misc. Publ. 97 (1929), for the liquid. The factor is that of the alkane of its molar mass.
    gross, hydrogen = 4184 * (12400 - 2100 * SG**2) + _LATENT, 0.26 - 0.15 * SG
    carbons = (1e3 * component.M - 2.016) / 14.027
    factor = np.interp(carbons, range(5, 11), [_listed(CAS, "s", METERING, metering) for CAS in _ALKANES])
    return gross * component.M, hydrogen * component.M / 2.016e-3, float(factor)


class Combustion:
    """The temperatures are in degC, and the pressure is that of the metering."""

    def __init__(self, components: Sequence[Component], metering: float, combustion: float, P: float) -> None:
        self._components, self._P, self._T = components, P, metering + CELSIUS
        self._constants = np.array([_constants(each, metering, combustion) for each in components])
        self._latent = 1e3 * _listed(WATER, "H", COMBUSTION, combustion)
        self._Z_air = 1 - P / ATMOSPHERE * (1 - float(np.interp(metering, METERING, _Z_AIR)))

    def __call__(self, z: Array) -> dict[str, float]:
        """Of the real gas, in SI."""
        held = np.flatnonzero(z)
        for i in held[np.isnan(self._constants[held, 0])].tolist():
            raise eoskit.MissingDataError(f"ISO 6976's table here lacks {self._components[i].name}")
        gross, water, summation = map(float, z[held] @ self._constants[held])
        M, Z = (
            float(z[held] @ [self._components[i].M for i in held.tolist()]),
            1 - self._P / ATMOSPHERE * summation**2,
        )
        if Z < 0.9:
            raise eoskit.NoSolutionError("ISO 6976 is for gases, and this one's Z would be below 0.9")
        rho, relative, net = (
            self._P / (Z * _R * self._T),
            M / _M_AIR * self._Z_air / Z,
            gross - water * self._latent,
        )
        found = {"gross": gross * rho, "net": net * rho, "wobbe": gross * rho / relative**0.5}
        return found | {
            "relative": relative,
            "Z": Z,
            "M": M,
            "rho": rho * M,
            "molar": gross,
            "molar_net": net,
        }
