"""What multi-fluid Helmholtz models and their mixing rules share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar

from eoskit._base.arrays import Scalar, Vector
from eoskit._compiler.chain import chain
from eoskit._compiler.tracing import constant_of
from eoskit._contracts.models import EquationOfState, MixingRule

__all__ = ["MultiFluidEquation", "MultiFluidRule", "Reduced"]

#: A dimensionless Helmholtz energy as a function of tau and delta.
Reduced = Callable[[Scalar, Scalar], Scalar]


class MultiFluidEquation(EquationOfState):
    """Each fluid's own equation at the mixture's tau = Tr / T and delta = rho vr, plus a departure."""

    mixing_rule: "MultiFluidRule"

    @abstractmethod
    def reducing_state(self, i: int) -> tuple[float, float]:
        """The temperature and molar volume that reduce the equation of component `i`."""

    @abstractmethod
    def pure_residual(self, i: int) -> Reduced: ...

    def reducing(self, T: Scalar, x: Vector) -> tuple[Scalar, Scalar]:
        temperatures, volumes = zip(*map(self.reducing_state, range(len(x))), strict=True)
        return self.mixing_rule.reducing(T, x, temperatures, volumes)

    def gathered(self, parts: list[tuple[float, Reduced]]) -> list[tuple[Scalar, Reduced]]:
        """The same weighted sum in fewer functions, where the compiler folds a fixed composition."""
        return list(parts)

    def residual_helmholtz(self, T: Scalar, V: Scalar, n: Vector) -> Scalar:
        total = n.sum()
        x = n / total
        Tr, vr = self.reducing(T, x)
        tau, delta = Tr / T, total * vr / V
        parts = [(x[i], self.pure_residual(i)) for i in range(len(x))] + self.mixing_rule.departures(T, x)
        fixed = [
            (value, function) for weight, function in parts if (value := constant_of(weight)) is not None
        ]
        if len(fixed) == len(parts) > 1:
            parts = self.gathered([part for part in fixed if part[0]])
        return total * sum(weight * chain(function, tau, delta) for weight, function in parts)


class MultiFluidRule(MixingRule):
    fits: ClassVar[tuple[type[EquationOfState], ...]] = (MultiFluidEquation,)
    needs = "a multi-fluid Helmholtz model"

    @abstractmethod
    def reducing(
        self, T: Scalar, x: Vector, temperatures: Sequence[float], volumes: Sequence[float]
    ) -> tuple[Scalar, Scalar]:
        """Tr and vr of the mole fractions `x`, from those of the components."""

    def departures(self, T: Scalar, x: Vector) -> list[tuple[Scalar, Reduced]]:
        """Functions that add to the residual energy, each with its weight."""
        return []
