"""The families of terms in a residual Helmholtz energy. A row of a fluid file holds a family's arguments."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eoskit import Scalar
from eoskit_helmholtz.tables import Rows, Table

# Keeps 0 times infinity out of the derivatives at the critical point itself, where cv diverges.
_NEXT_TO_CRITICAL = 1e-60


class Decay(NamedTuple):
    """The factor exp(-g delta^p - eta (delta - epsilon)^2 - beta (delta - gamma))."""

    g: float = 0.0
    p: float = 0.0
    eta: float = 0.0
    epsilon: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0

    def __call__(self, delta: Scalar) -> Scalar:
        g, p, eta, epsilon, beta, gamma = self
        return np.exp(-g * delta**p - eta * (delta - epsilon) ** 2 - beta * (delta - gamma))


#: factor * delta^d * decay(delta). Terms that share the last two are gathered, which saves most of the work.
Term = tuple[Scalar, float, Decay]


def power(tau: Scalar, delta: Scalar, n: float, t: float, d: float) -> Term:
    return n * tau**t, d, Decay()


def exponential(tau: Scalar, delta: Scalar, n: float, t: float, d: float, p: float) -> Term:
    return double_exponential(tau, delta, n, t, d, 1.0, p, 0.0, 0.0)


def double_exponential(
    tau: Scalar, delta: Scalar, n: float, t: float, d: float, g: float, p: float, k: float, m: float
) -> Term:
    """By convention an exponent p or m of 0 drops its part."""
    return n * tau**t * (np.exp(-k * tau**m) if m else 1.0), d, Decay(g, p) if p else Decay()


def gaussian(
    tau: Scalar,
    delta: Scalar,
    n: float,
    t: float,
    d: float,
    eta: float,
    epsilon: float,
    beta: float,
    gamma: float,
) -> Term:
    return n * tau**t * np.exp(-beta * (tau - gamma) ** 2), d, Decay(eta=eta, epsilon=epsilon)


def gao(
    tau: Scalar,
    delta: Scalar,
    n: float,
    t: float,
    d: float,
    eta: float,
    epsilon: float,
    beta: float,
    gamma: float,
    b: float,
) -> Term:
    """The associating terms of ammonia. Their eta is negative."""
    return n * tau**t * np.exp(1 / (beta * (tau - gamma) ** 2 + b)), d, Decay(eta=-eta, epsilon=epsilon)


def gerg(
    tau: Scalar,
    delta: Scalar,
    n: float,
    t: float,
    d: float,
    eta: float,
    epsilon: float,
    beta: float,
    gamma: float,
) -> Term:
    return n * tau**t, d, Decay(eta=eta, epsilon=epsilon, beta=beta, gamma=gamma)


def non_analytic(
    tau: Scalar,
    delta: Scalar,
    n: float,
    a: float,
    b: float,
    beta: float,
    A: float,
    B: float,
    C: float,
    D: float,
) -> Term:
    # As powers of |delta - 1| rather than of its square, whose derivatives would be 0 times infinity.
    away = np.abs(delta - 1)
    theta = 1 - tau + A * away ** (1 / beta)
    distance = theta * theta + B * away ** (2 * a) + _NEXT_TO_CRITICAL
    return n * np.exp(-D * (tau - 1) ** 2) * np.exp(b * np.log(distance)), 1.0, Decay(eta=C, epsilon=1.0)


FAMILIES: dict[str, Callable[..., Term]] = {
    family.__name__: family
    for family in (power, exponential, double_exponential, gaussian, gao, gerg, non_analytic)
}
COLUMNS = {name: list(inspect.signature(family).parameters)[2:] for name, family in FAMILIES.items()}


@dataclass(frozen=True, eq=False)
class Residual:
    """A sum of terms, by family."""

    rows: Mapping[str, Rows]

    @classmethod
    def read(cls, table: Table) -> "Residual":
        rows = {name: table.rows(name, columns) for name, columns in COLUMNS.items()}
        if not any(rows.values()):
            raise table.error("power", "there must be at least one term, of any family")
        return cls(rows)

    @classmethod
    def weighted_sum(cls, parts: Iterable[tuple[float, "Residual"]]) -> "Residual":
        """Terms that differ only in their coefficients become one."""
        families: dict[str, dict[tuple[float, ...], float]] = defaultdict(lambda: defaultdict(float))
        for weight, part in parts:
            for name, rows in part.rows.items():
                for row in rows:
                    families[name][row[1:]] += weight * row[0]
        return cls({name: tuple((n, *rest) for rest, n in own.items()) for name, own in families.items()})

    def __call__(self, tau: Scalar, delta: Scalar) -> Scalar:
        factors: dict[Decay, dict[float, Scalar]] = defaultdict(lambda: defaultdict(float))
        for name, rows in self.rows.items():
            for row in rows:
                factor, d, decay = FAMILIES[name](tau, delta, *row)
                factors[decay][d] += factor
        return sum(
            decay(delta) * sum(factor * delta**d for d, factor in by_power.items())
            for decay, by_power in factors.items()
        )
