"""The reducing and departure functions of the multi-fluid model."""

import functools
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import eoskit
from eoskit import Scalar, Vector
from eoskit.multifluid import MultiFluidRule, Reduced
from eoskit_helmholtz.library import data_file
from eoskit_helmholtz.model import ESTIMATES, Helmholtz, equation_of
from eoskit_helmholtz.tables import Table
from eoskit_helmholtz.terms import FAMILIES, Residual

_BOTH_ABSENT = 1e-60  # keeps 0 / 0 out of a pair of absent components
_SHARED = {
    "F": eoskit.Parameter("The weight of the departure function.", default=1.0),
    "departure": eoskit.Parameter(
        "A library function's name, or a table of terms as in [residual].", kind=object
    ),
    "source": eoskit.Parameter("Chooses among the library's sets for the pair.", kind=str),
    "estimate": eoskit.Parameter(
        "Estimates the pair, in place of the library's set.", kind=str, choices=tuple(ESTIMATES)
    ),
}


def _geometric(a: float, b: float) -> float:
    return float((a * b) ** 0.5)


def _lorentz(a: float, b: float) -> float:
    return float((a ** (1 / 3) + b ** (1 / 3)) ** 3 / 8)


@functools.cache
def _library_departure(name: str) -> Residual:
    functions = data_file("departures.toml")
    if name not in functions:
        raise eoskit.ConfigError.unknown("departure function", name, functions, "departure")
    return Residual.read(Table(functions[name], ["citation", *FAMILIES]))


def _departure(value: Any) -> Residual:
    return (
        _library_departure(value)
        if isinstance(value, str)
        else Residual.read(Table(value, FAMILIES, "departure"))
    )


def _library_set(first: str, second: str, source: str | None) -> dict[str, Any] | None:
    """The values for that order of the two CAS numbers."""
    pairs = data_file("pairs.toml")["pairs"]
    swapped = f"{first} {second}" not in pairs
    sets = {
        each["source"]: each
        for each in pairs.get(f"{second} {first}" if swapped else f"{first} {second}", [])
    }
    if source is not None and source not in sets:
        raise eoskit.ConfigError.unknown("source for this pair", source, sets, "source")
    if not sets:
        return None
    return in_order(sets[source or next(iter(sets))], swapped)


def in_order(values: Mapping[str, Any], swapped: bool) -> dict[str, Any]:
    return {key: 1 / value if swapped and key.startswith("beta") else value for key, value in values.items()}


class _Rule(MultiFluidRule):
    fits: ClassVar[tuple[type[eoskit.EquationOfState], ...]] = (Helmholtz,)
    options = {
        "estimate": eoskit.Parameter(
            "Estimates the pairs that the library lacks.", kind=str, choices=tuple(ESTIMATES)
        )
    }

    @abstractmethod
    def convert(
        self, values: Mapping[str, Any], T: Sequence[float], v: Sequence[float]
    ) -> dict[str, float] | None:
        """This rule's parameters for those of the other, or None if it cannot express them."""

    def look_up(
        self, first: eoskit.Component, second: eoskit.Component, given: Mapping[str, Any]
    ) -> dict[str, tuple[Any, str]]:
        if "departure" in given:
            _departure(given["departure"])
        one, two = equation_of(first), equation_of(second)
        names, own = f"{first.name} + {second.name}", self.pair_parameters.keys() - _SHARED.keys()
        if one is two and not given:
            given = {"estimate": "lorentz-berthelot"}  # exact, for two forms of one fluid
        values = _library_set(first.CAS or one.CAS, second.CAS or two.CAS, given.get("source"))
        if estimate := given.get("estimate", None if values else self.settings["estimate"]):
            values = {"xi": 0.0, "zeta": 0.0} if estimate == "linear" else {"gamma_T": 1.0, "gamma_v": 1.0}
            source = ESTIMATES[estimate]
        elif values is not None:
            source = data_file("pairs.toml")["sources"][values.pop("source")]
        elif given.keys() & own:
            values, source = {}, ""
        else:
            raise eoskit.ConfigError(
                f"the library has no parameters for {names}",
                advice="Give them, or ask for an estimate: "
                f'estimate = "linear" in that pair\'s entry, or for all such pairs '
                f'mixing_rule = {{ name = "{self.name}", estimate = "linear" }}',
            )
        if not (isinstance(F := given.get("F", 0.0), float) and F == 0) and "departure" not in values | dict(
            given
        ):
            raise eoskit.ConfigError(f"{names} has no departure function for it to weigh", "F")
        if values and not values.keys() & own and not own <= given.keys():
            states = (one.T_reducing, two.T_reducing), (1 / one.rho_reducing, 1 / two.rho_reducing)
            if (converted := self.convert(values, *states)) is None:
                raise eoskit.ConfigError(
                    f"the parameters of {names} are asymmetric, so they need kunz-wagner"
                )
            values |= converted
        return {key: (value, source) for key, value in values.items() if key in self.pair_parameters}

    def departures(self, T: Scalar, x: Vector) -> list[tuple[Scalar, Reduced]]:
        weights: dict[Residual, Scalar] = defaultdict(float)
        for pair in self.interactions.pairs:
            if "departure" in pair.values:
                weights[_departure(pair.values["departure"])] += x[pair.i] * x[pair.j] * pair.at("F", T)
        return [(weight, function) for function, weight in weights.items()]


class KunzWagner(_Rule):
    """The reducing functions of GERG-2008, which may be asymmetric."""

    name = "kunz-wagner"
    citation = "O. Kunz and W. Wagner, J. Chem. Eng. Data 57 (2012) 3032"
    pair_parameters = {
        "beta_T": eoskit.Parameter(
            "Asymmetry of Tr; the other order of the pair has its reciprocal.", default=1.0
        ),
        "gamma_T": eoskit.Parameter("Scales the pair's geometric mean of Tr.", default=1.0),
        "beta_v": eoskit.Parameter("Asymmetry of vr.", default=1.0),
        "gamma_v": eoskit.Parameter("Scales the pair's Lorentz mean of vr.", default=1.0),
        **_SHARED,
    }

    def reducing(
        self, T: Scalar, x: Vector, temperatures: Sequence[float], volumes: Sequence[float]
    ) -> tuple[Scalar, Scalar]:
        def mix(pure: Sequence[float], mean: Callable[[float, float], float], suffix: str) -> Scalar:
            total = (x * x) @ pure
            for pair in self.interactions.pairs:
                i, j, beta, gamma = (
                    pair.i,
                    pair.j,
                    pair.at(f"beta_{suffix}", T),
                    pair.at(f"gamma_{suffix}", T),
                )
                share = x[i] * x[j]
                if not (isinstance(beta, float | int) and beta == 1):
                    share = share * (x[i] + x[j]) / (beta * beta * x[i] + x[j] + _BOTH_ABSENT)
                total = total + 2 * beta * gamma * mean(pure[i], pure[j]) * share
            return total

        return mix(temperatures, _geometric, "T"), mix(volumes, _lorentz, "v")

    def convert(self, values: Mapping[str, Any], T: Sequence[float], v: Sequence[float]) -> dict[str, float]:
        return {
            "gamma_T": (sum(T) + values["xi"]) / (2 * _geometric(*T)),
            "gamma_v": (sum(v) + values["zeta"]) / (2 * _lorentz(*v)),
        }


class LemmonJacobsen(_Rule):
    """Linear reducing functions, with a quadratic correction for each pair."""

    name = "lemmon-jacobsen"
    citation = "E. W. Lemmon and R. T Jacobsen, J. Phys. Chem. Ref. Data 33 (2004) 593"
    pair_parameters = {
        "xi": eoskit.Parameter("Adds x_i x_j xi to Tr.", unit="K", default=0.0),
        "zeta": eoskit.Parameter("Adds x_i x_j zeta to vr.", unit="m^3/mol", default=0.0),
        **_SHARED,
    }

    def reducing(
        self, T: Scalar, x: Vector, temperatures: Sequence[float], volumes: Sequence[float]
    ) -> tuple[Scalar, Scalar]:
        def correction(name: str) -> Scalar:
            return sum(x[pair.i] * x[pair.j] * pair.at(name, T) for pair in self.interactions.pairs)

        return x @ temperatures + correction("xi"), x @ volumes + correction("zeta")

    def convert(
        self, values: Mapping[str, Any], T: Sequence[float], v: Sequence[float]
    ) -> dict[str, float] | None:
        if values.get("beta_T", 1) != 1 or values.get("beta_v", 1) != 1:
            return None
        return {
            "xi": 2 * values["gamma_T"] * _geometric(*T) - sum(T),
            "zeta": 2 * values["gamma_v"] * _lorentz(*v) - sum(v),
        }
