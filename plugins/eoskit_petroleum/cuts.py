"""A component that is known by its gravity, and its molar mass or boiling point."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

import eoskit
from eoskit import Array, Component, ConfigError, Parameter
from eoskit_petroleum.correlations import KESLER_LEE, TWU, Cut, twu

_WATER = 999.016  # kg/m3 at 60 degF
_THETAS = math.log(50), math.log(1400)  # the n-alkanes that span Twu's correlation
_GRAVITIES, _MOST_CUTS = (0.55, 1.25), 30
_WARMEST = 1000.0  # K, short of the top of the heat capacity's parabola


def _characterised(given: Mapping[str, Any]) -> Cut:
    """A boiling point comes before a molar mass, and a constant that is given before its estimate."""
    from scipy.optimize import brentq

    if not _GRAVITIES[0] <= (SG := given["SG"]) <= _GRAVITIES[1]:
        raise ConfigError("it is a liquid's density over water's, from {} to {}".format(*_GRAVITIES), "SG")
    if (key := next((key for key in ("Tb", "M") if key in given), None)) is None:
        raise ConfigError('a cut needs its molar mass or its boiling point too, as in M = "218 g/mol"', "SG")
    low, high = (getattr(twu(theta, SG), key) for theta in _THETAS)
    if not low <= given[key] <= high:
        span = f"{low:.0f} to {high:.0f} K" if key == "Tb" else f"{1e3 * low:.0f} to {1e3 * high:.0f} g/mol"
        raise ConfigError(f"at this gravity, the correlation for cuts holds from {span}", key)
    theta = brentq(lambda theta: getattr(twu(theta, SG), key) - given[key], *_THETAS, xtol=1e-14)
    return twu(theta, SG)._replace(**{key: given[key] for key in Cut._fields if key in given})


def _distribution(M: float, lightest: float, count: int) -> tuple[Array, Array]:
    """Mole fractions and molar masses of equal masses, by Whitson's exponential (SPE J. 23 (1983) 683)."""
    from scipy.special import lambertw

    scale = M - lightest
    start = M / scale
    # The mass beyond the reduced molar mass y is (start + y) exp(-y) / start.
    beyond = 1 - np.arange(1, count) / count
    edges = np.r_[0.0, -lambertw(-beyond * start * math.exp(-start), -1).real - start]
    moles = -np.diff(np.r_[np.exp(-edges), 0.0])
    return moles, M / count / moles


class PetroleumCuts(eoskit.ComponentSource):
    """Estimates the constants of a cut from its gravity, and splits a plus fraction."""

    name, citation = "petroleum", f"{TWU}; {KESLER_LEE}"
    component_parameters = {
        "SG": Parameter(
            "A cut's specific gravity at 60 degF. It needs M or Tb too.", positive=True, defines=True
        ),
        "Tb": Parameter("A cut's normal boiling point.", unit="K", positive=True, defines=True),
        "cuts": Parameter("Splits a plus fraction into so many of equal mass.", kind=int),
    }

    def look_up(self, name: str, CAS: str | None, given: Mapping[str, Any]) -> dict[str, tuple[Any, str]]:
        if "SG" not in given:
            for key in given.keys() & {"Tb", "cuts"}:
                raise ConfigError("a cut needs its specific gravity SG too", key)
            return {}
        cut = _characterised(given)
        known: dict[str, tuple[Any, str]] = {key: (getattr(cut, key), TWU) for key in ("Tb", "M", "Tc", "Pc")}
        return known | {
            "omega": (cut.omega, KESLER_LEE),
            "cp0": (eoskit.HeatCapacityPolynomial(cut.heat_capacity, (0.0, _WARMEST)), KESLER_LEE),
            "liquid_volume": (cut.M / (_WATER * cut.SG), "its specific gravity"),
        }

    def split(self, component: Component) -> list[tuple[dict[str, Any], float]]:
        if (count := component.parameters.get("cuts", 1)) == 1:
            return []
        from scipy.optimize import brentq

        if not 0 < count <= _MOST_CUTS:
            raise ConfigError(f"expected 1 to {_MOST_CUTS}, not {count}", "cuts")
        for key in (key for key in ("Tc", "Pc", "omega", "cp0") if component.source(key) == "given"):
            raise ConfigError("each of the cuts gets its own, so leave this out", key)
        carbons = re.search(r"(?i)\bC ?(\d+)", component.name)
        first = int(carbons[1]) if carbons else 6 if "hexane" in component.name.lower() else 7
        if not 66 < (lightest := 14 * first - 6) < 1e3 * component.M - 1:
            raise ConfigError(
                f"a plus fraction from C{first} on starts at {lightest} g/mol. To split it, "
                "that must be above 66 g/mol and below its M",
                "cuts",
            )
        moles, masses = _distribution(1e3 * component.M, lightest, count)

        def gravities(factor: float) -> Array:
            """Søreide's (doctoral thesis, Trondheim 1989)."""
            return np.asarray(0.2855 + factor * (masses - 66) ** 0.13)

        factor = brentq(
            lambda f: (1 / gravities(f)).mean() - 1 / component.parameters["SG"], 0.05, 1, xtol=1e-15
        )
        return [
            ({"name": f"{component.name} cut {k + 1}", "CAS": False, "M": f"{M!r} g/mol", "SG": SG}, share)
            for k, (M, SG, share) in enumerate(np.c_[masses, gravities(factor), moles].tolist())
        ]
