"""What all cubics share: a form takes an alpha function, a mixing rule and a translation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from eoskit._base.arrays import Array, Scalar, Vector
from eoskit._base.errors import ConfigError, MissingDataError
from eoskit._base.limits import STANDARD_PRESSURE
from eoskit._compiler.calculus import root, slope
from eoskit._components.component import Component
from eoskit._contracts.models import EquationOfState, MixingRule, Part
from eoskit._contracts.parameters import Parameter

__all__ = [
    "AlphaFunction",
    "CubicEquation",
    "CubicMixingRule",
    "CubicParameters",
    "VanDerWaalsFamily",
    "attraction_integral",
    "quadratic_mixture",
    "soave_alpha",
]

_STANDARD_T = 519.67 / 1.8  # 60 degF
_SERIES_RADIUS = 0.05
_SERIES_TERMS = 18  # enough for fourth derivatives at that radius


class CubicParameters(NamedTuple):
    """Arrays over the components, or one mixture's values: a for n^2 moles, b and c for n."""

    a: Any
    b: Any
    c: Any


class AlphaFunction(Part, ABC):
    """a / a(Tc) of one component. Its constants are its `options`."""

    #: The forms that it fits, and in words what they have that others lack.
    fits: ClassVar[tuple[type[EquationOfState], ...]] = (EquationOfState,)
    needs: ClassVar[str] = ""

    def constants(self, component: Component, equation: "CubicEquation") -> dict[str, Any]:
        """The settings, with any defaults that depend on the component. A fit starts from these."""
        return self.settings

    @abstractmethod
    def __call__(self, Tr: Scalar, component: Component, equation: "CubicEquation") -> Scalar:
        """The value at the reduced temperature Tr, in numpy."""


class CubicEquation(EquationOfState):
    """A cubic with a = Omega_a alpha (R Tc)^2 / Pc, b = Omega_b R Tc / Pc and c = Omega_c R Tc / Pc."""

    default_mixing_rule = "van-der-waals"
    mixing_rule: "CubicMixingRule"
    options: ClassVar[Mapping[str, Parameter]] = {
        "alpha": Parameter("The alpha function of the components that name none.", kind=AlphaFunction)
    }
    component_parameters: ClassVar[Mapping[str, Parameter]] = {
        "alpha": Parameter("Its alpha function, with that function's constants.", kind=AlphaFunction),
        "translation": Parameter("Peneloux's c, by which its volume is smaller.", unit="m^3/mol"),
        "liquid_volume": Parameter(
            "At 60 degF and 1 atm. It sets the translation, unless that is given.",
            unit="m^3/mol",
            positive=True,
        ),
    }

    def __init__(
        self,
        components: Sequence[Component],
        R: float | None = None,
        mixing_rule: MixingRule | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(components, R, mixing_rule, settings)
        # Before any tracing, so that the kernels get plain numbers.
        self._to_liquid_volume = {
            each: self._standard_volume(i) - each.parameters["liquid_volume"]
            for i, each in enumerate(self.components)
            if "liquid_volume" in each.parameters and "translation" not in each.parameters
        }

    @abstractmethod
    def omegas(self, component: Component) -> Sequence[Scalar]:
        """Omega_a, Omega_b and Omega_c. A cubic of two parameters has Omega_c = 0."""

    @abstractmethod
    def helmholtz(self, RT: Scalar, V: Scalar, n: Vector, mixture: CubicParameters) -> Scalar:
        """A_res / (R T) of the mole numbers `n`, before any translation."""

    def m(self, component: Component) -> Scalar:
        """The form's own constant for Soave's alpha function."""
        raise MissingDataError(f"{self.name} has no alpha constant for {component.name}; give it in `alpha`")

    def alpha(self, component: Component, Tr: Scalar) -> Scalar:
        """The form's own a / a(Tc)."""
        return soave_alpha(self.m(component), Tr)

    def beta(self, component: Component, Tr: Scalar) -> Scalar:
        """b / b(Tc)."""
        return 1.0

    def least_volume(self, mixture: CubicParameters) -> Scalar:
        """Where the pressure has its pole."""
        return mixture.b

    def translation(self, component: Component) -> Scalar:
        return component.parameters.get("translation", self._to_liquid_volume.get(component, 0.0))

    def _standard_volume(self, i: int) -> Scalar:
        """Of the pure liquid, before any translation."""
        own, n, RT = self.components[i], np.eye(len(self.components))[i], self.R * _STANDARD_T
        a, b, c = (n @ (each + np.zeros(len(n))) for each in self.critical_parameters)
        pure = CubicParameters(
            a * self._chosen_alpha(own, _STANDARD_T / own.Tc), b * self.beta(own, _STANDARD_T / own.Tc), c
        )
        least = self.least_volume(pure)

        def errors(unknowns: Vector) -> list[Scalar]:
            V = least * (1 + np.exp(unknowns[0]))
            by_V = slope(lambda V: self.helmholtz(RT, V, n, pure), V)
            return [(STANDARD_PRESSURE / RT - 1 / V + by_V) * (V - least)]

        return least * (1 + np.exp(root(errors, [-3.0], longest=0.5)[0]))

    @cached_property
    def critical_parameters(self) -> CubicParameters:
        omega_a, omega_b, omega_c = map(np.stack, zip(*map(self.omegas, self.components), strict=True))
        RTc = self.R * np.array([c.Tc for c in self.components])
        volume = RTc / np.array([c.Pc for c in self.components])
        return CubicParameters(omega_a * RTc * volume, omega_b * volume, omega_c * volume)

    def _chosen_alpha(self, component: Component, Tr: Scalar) -> Scalar:
        function = component.parameters.get("alpha", self.settings.get("alpha"))
        if function is None:
            return self.alpha(component, Tr)
        if not isinstance(self, function.fits):
            raise ConfigError(
                f"the alpha function {function.name!r} does not fit {self.name!r}: it needs {function.needs}"
            )
        return function(Tr, component, self)

    def mixture(self, T: Scalar, n: Vector) -> CubicParameters:
        a, b, c = self.critical_parameters
        alpha = np.stack([self._chosen_alpha(each, T / each.Tc) for each in self.components])
        beta = np.stack([self.beta(each, T / each.Tc) for each in self.components])
        return self.mixing_rule.mix(T, n, CubicParameters(a * alpha, b * beta, c))

    def _shift(self, n: Vector) -> Scalar:
        return n @ np.stack([self.translation(component) for component in self.components])

    def residual_helmholtz(self, T: Scalar, V: Scalar, n: Vector) -> Scalar:
        shift = self._shift(n)
        return self.helmholtz(self.R * T, V + shift, n, self.mixture(T, n)) - n.sum() * np.log1p(shift / V)

    def max_density(self, T: Scalar, x: Vector) -> Scalar:
        return 1 / (self.least_volume(self.mixture(T, x)) - self._shift(x))


class VanDerWaalsFamily(CubicEquation):
    """P = RT / (v - b) - a / ((v + delta_1 b) (v + delta_2 b))"""

    deltas: ClassVar[tuple[float, float]]

    def attraction(self, V: Scalar, b: Scalar) -> Scalar:
        """The integral of b / ((V + delta_1 b) (V + delta_2 b)) from V to infinity."""
        delta_1, delta_2 = self.deltas
        share = b / (V + delta_2 * b)
        return (
            share
            if math.isclose(delta_1, delta_2)
            else np.log1p((delta_1 - delta_2) * share) / (delta_1 - delta_2)
        )

    def helmholtz(self, RT: Scalar, V: Scalar, n: Vector, mixture: CubicParameters) -> Scalar:
        a, b, _ = mixture
        return -n.sum() * np.log1p(-b / V) - a / (RT * b) * self.attraction(V, b)


class CubicMixingRule(MixingRule):
    fits: ClassVar[tuple[type[EquationOfState], ...]] = (CubicEquation,)
    needs = "a cubic"

    @abstractmethod
    def mix(self, T: Scalar, n: Vector, pure: CubicParameters) -> CubicParameters:
        """The parameters of the mole numbers `n`."""


def quadratic_mixture(n: Vector, pure: CubicParameters, kij: Array) -> CubicParameters:
    """Van der Waals' rule: quadratic in a, with a_ij = (1 - kij) sqrt(a_i a_j), and linear in b and c."""
    weights = n * np.sqrt(pure.a)
    # In this form a pair with kij = 0 costs nothing once compiled.
    a = weights.sum() ** 2 - 2 * (weights @ np.triu(kij) @ weights)
    return CubicParameters(a, n @ pure.b, n @ pure.c)


def soave_alpha(m: Scalar, Tr: Scalar) -> Scalar:
    """Soave, Chem. Eng. Sci. 27 (1972) 1197."""
    return (1 + m * (1 - np.sqrt(Tr))) ** 2


def attraction_integral(V: Scalar, u: Scalar, w: Scalar) -> Scalar:
    """The integral of 1 / (V^2 + u V + w) from V to infinity, smooth for either sign of u^2 - 4 w."""
    middle = V + u / 2
    t = (u * u / 4 - w) / middle**2
    series: Scalar = 0.0
    for k in reversed(range(_SERIES_TERMS)):
        series = series * t + 1 / (2 * k + 1)
    # Each closed form gets an argument that is harmless where it is not the one in use.
    real, imaginary = np.sqrt(np.maximum(t, _SERIES_RADIUS)), np.sqrt(np.maximum(-t, _SERIES_RADIUS))
    closed = np.where(t > 0, np.arctanh(real) / real, np.arctan(imaginary) / imaginary)
    return np.where(np.abs(t) <= _SERIES_RADIUS, series, closed) / middle
