"""Ammonia + water by Tillner-Roth and Friend, with the coefficients of the IAPWS guideline G4-01."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import eoskit
from eoskit import Array, Scalar, Vector
from eoskit.multifluid import MultiFluidRule, Reduced
from eoskit_helmholtz.equation import Equation
from eoskit_helmholtz.ideal import EquationIdealGas, IdealPart
from eoskit_helmholtz.library import find_equation
from eoskit_helmholtz.model import AMMONIA, WATER, OwnEquations
from eoskit_helmholtz.terms import Residual

_R, _T_IDEAL, _RHO_IDEAL = 8.314471, 500.0, 15000.0
_RANGE = eoskit.Range(166.0, 700.0, 40e6)  # from the lowest eutectic
_TRACE = 1e-60  # keeps the second derivatives finite in pure water
_EINSTEIN = ((0.012436, 1.666), (0.97315, 4.578), (1.2795, 10.018), (0.96956, 11.964), (0.24873, 35.6))
_FLUIDS = {
    WATER: ("Wagner2002", IdealPart(-7.720435, 8.649358, 3.00632, einstein=_EINSTEIN)),
    AMMONIA: (
        "TillnerRoth1993",
        IdealPart(
            -16.444285, 4.036946, -1.0, power=((10.69955, 1 / 3), (-1.775436, -1.5), (0.82374034, -1.75))
        ),
    ),
}
# Rows of n, t, d and p, for each power of ammonia's fraction.
_TERMS = (
    (
        (-1.855822e-2, 1.5, 4, 0),
        (5.258010e-2, 0.5, 5, 1),
        (3.552874e-10, 6.5, 15, 1),
        (5.451379e-6, 1.75, 12, 1),
        (-5.998546e-13, 15, 12, 1),
        (-3.687808e-6, 6, 15, 2),
    ),
    (
        (0.2586192, -1, 4, 1),
        (-1.368072e-8, 4, 15, 1),
        (1.226146e-2, 3.5, 4, 1),
        (-7.181443e-2, 0, 5, 1),
        (9.970849e-2, -1, 6, 2),
        (1.0584086e-3, 8, 10, 2),
        (-0.1963687, 7.5, 6, 2),
    ),
    ((-0.7777897, 4, 2, 2),),
)
_DEPARTURES = [Residual({"exponential": rows}) for rows in _TERMS]


def _triple_line(x: Array) -> Array:
    pieces = [
        273.16 * (1 - 0.3439823 * x - 1.3274271 * x**2 - 274.973 * x**7),
        193.549 * (1 - 4.987368 * (x - 0.5) ** 2),
        194.38 * (1 - 4.886151 * (x - 2 / 3) ** 2 + 10.37298 * (x - 2 / 3) ** 3),
    ]
    richest = 195.495 * (1 - 0.323998 * (1 - x) - 15.8756 * (1 - x) ** 4)
    return np.select([x <= 0.33367, x <= 0.58396, x <= 0.81473], pieces, richest)


def _is_ammonia(components: Sequence[eoskit.Component]) -> Array:
    return np.array([each.CAS == AMMONIA for each in components], dtype=float)


class AmmoniaWater(OwnEquations):
    """Ammonia + water (IAPWS G4-01). `helmholtz` stands for it, given just these two."""

    name, default_mixing_rule = "ammonia-water", "tillner-roth-friend"
    examples = ("ammonia", "water")
    citation = "R. Tillner-Roth and D. G. Friend, J. Phys. Chem. Ref. Data 27 (1998) 63"

    @classmethod
    @functools.cache
    def own_equation(cls, CAS: str | None) -> Equation | None:
        if CAS is None or CAS not in _FLUIDS:
            return None
        name, part = _FLUIDS[CAS]
        pure = find_equation(CAS, {"equation": name})
        ideal = EquationIdealGas(part, _R, _T_IDEAL, _RHO_IDEAL, _RANGE[:2])
        return pure and replace(pure, R=_R, ideal_gas=ideal)

    @classmethod
    def known_parameters(cls, name: str, CAS: str | None) -> dict[str, tuple[Any, str]]:
        """The solution stays liquid far below the melting lines of its components."""
        known = super().known_parameters(name, CAS)
        return known and known | {"melting_line": (None, "")}

    def refuse(self, component: eoskit.Component) -> None:
        raise eoskit.MissingDataError(f"{self.name} has only those two components, and not {component.name}")

    def valid_range(self, i: int) -> eoskit.Range:
        return _RANGE

    def covers(self, T: Array, P: Array, x: Array, is_vapour: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.asarray(is_vapour | (T * (1 + 1e-9) >= _triple_line(x @ _is_ammonia(self.components))))

    def why_not_covered(self) -> str:
        return "the solution would freeze"


class TillnerRothFriend(MultiFluidRule):
    """The reducing and departure functions of ammonia + water."""

    name, fits, needs = "tillner-roth-friend", (AmmoniaWater,), "the equations of ammonia-water"
    citation = AmmoniaWater.citation

    def _cross(self, x: Vector, exponent: float) -> Scalar:
        ammonia = x @ _is_ammonia(self.components)
        return ammonia - (ammonia + _TRACE) ** (1 + exponent)

    def reducing(
        self, T: Scalar, x: Vector, temperatures: Sequence[float], volumes: Sequence[float]
    ) -> tuple[Scalar, Scalar]:
        ammonia = x @ _is_ammonia(self.components)
        squares = {AMMONIA: ammonia**2, WATER: (1 - ammonia) ** 2}

        def mixed(values: Sequence[float], k: float, exponent: float) -> Scalar:
            own = {each.CAS or "": value for each, value in zip(self.components, values, strict=True)}
            pure = sum(squares[CAS] * value for CAS, value in own.items())
            return pure + k * sum(own.values()) * self._cross(x, exponent)

        return mixed(temperatures, 0.9648407, 1.125455), mixed(volumes, 1.2395117, 0.8978069)

    def departures(self, T: Scalar, x: Vector) -> list[tuple[Scalar, Reduced]]:
        ammonia = x @ _is_ammonia(self.components)
        return [(self._cross(x, 0.5248379) * ammonia**k, each) for k, each in enumerate(_DEPARTURES)]
