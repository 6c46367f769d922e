"""GERG-2008: the multi-fluid model with the standard's own equations and pairs."""

import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import eoskit
from eoskit_helmholtz.equation import Equation
from eoskit_helmholtz.ideal import EquationIdealGas, IdealPart
from eoskit_helmholtz.library import data_file, default_equation
from eoskit_helmholtz.mixing import KunzWagner, in_order
from eoskit_helmholtz.model import OwnEquations
from eoskit_helmholtz.terms import Residual

_R = 8.314472
#: The ideal-gas parts were fitted with this.
IDEAL_R = 8.31451
_STANDARD_T, _STANDARD_P = 298.15, 101325.0
_EXTENDED_RANGE = eoskit.Range(60.0, 700.0, 70e6)


def fluid_of(file: str, component: eoskit.Component, model: str) -> dict[str, Any]:
    """Its entry in a standard's data."""
    if (own := data_file(file)["fluids"].get(component.CAS)) is None:
        raise eoskit.MissingDataError(
            f"{component.name} is none of the 21 components of {model}. Add a trace of it to the most "
            'similar one, or take a model such as "pr78"'
        )
    return dict(own)


def ideal_gas(CAS: str, R: float) -> EquationIdealGas:
    """Jaeschke and Schley's, with h and s zero at 298.15 K and 101325 Pa. Here tau is 1 K / T."""
    own, ratio = data_file("gerg2008.toml")["fluids"][CAS], IDEAL_R / R
    n1, n2, n3 = own["ideal"]
    # ln sinh(a) = a - ln 2 + ln(1 - exp(-2 a)), and cosh has a plus.
    sinh, cosh = (
        [(sign * ratio * n, theta) for n, theta in own[key]] for key, sign in (("sinh", 1), ("cosh", -1))
    )
    part = IdealPart(
        constant=ratio * n1 - math.log(2) * sum(n for n, _ in sinh + cosh),
        tau=ratio * (n2 + _STANDARD_T) - _STANDARD_T + sum(n * theta for n, theta in sinh + cosh),
        log_tau=ratio * (n3 - 1),
        einstein=tuple((n, 2 * theta) for n, theta in sinh),
        generalised_einstein=tuple((n, 2 * theta, 1.0) for n, theta in cosh),
    )
    return EquationIdealGas(part, R, 1.0, _STANDARD_P / (R * _STANDARD_T), (0.0, math.inf))


class GERG2008(OwnEquations):
    """The standard's equation for natural gases, as gas, liquid or both (ISO 20765-2)."""

    name = default_mixing_rule = "gerg-2008"
    citation = KunzWagner.citation

    @classmethod
    @functools.cache
    def own_equation(cls, CAS: str | None) -> Equation | None:
        """The library's equation lends its ancillaries, and its triple point as the end of the range."""
        if CAS is None or (own := data_file("gerg2008.toml")["fluids"].get(CAS)) is None:
            return None
        usual = default_equation(CAS)
        return replace(
            usual,
            name="GERG2008",
            citation=cls.citation,
            M=own["M"] / 1e3,
            R=_R,
            T_reducing=own["T"],
            rho_reducing=1e3 * own["rho"],
            range=_EXTENDED_RANGE._replace(T_min=max(_EXTENDED_RANGE.T_min, usual.range.T_min)),
            residual=Residual({key: tuple(map(tuple, own[key])) for key in ("power", "exponential")}),
            ideal_gas=ideal_gas(CAS, _R),
        )

    def refuse(self, component: eoskit.Component) -> None:
        fluid_of("gerg2008.toml", component, self.name)


class GERGRule(KunzWagner):
    """The 210 pairs of GERG-2008."""

    name, fits, needs, options = "gerg-2008", (GERG2008,), "the equations of gerg-2008", {}
    pair_parameters = {k: p for k, p in KunzWagner.pair_parameters.items() if k not in ("source", "estimate")}

    def look_up(
        self, first: eoskit.Component, second: eoskit.Component, given: Mapping[str, Any]
    ) -> dict[str, tuple[Any, str]]:
        pairs = data_file("gerg2008.toml")["pairs"]
        swapped = f"{first.CAS} {second.CAS}" not in pairs
        values = pairs.get(f"{second.CAS} {first.CAS}" if swapped else f"{first.CAS} {second.CAS}", {})
        return {key: (value, self.citation) for key, value in in_order(values, swapped).items()}
