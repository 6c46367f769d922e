"""The kernels of a model. `eoskit.native` documents what each one writes.

F is A_res / (R T) for n moles in the volume 1 / rho. Derivatives in T and rho are logarithmic
(T d/dT, rho d/drho), which keeps them of the order of F even at densities of 1e-100.
"""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from itertools import product
from typing import Any, TypeVar

from eoskit._base.disk import explain_wait
from eoskit._base.limits import STANDARD_PRESSURE
from eoskit._compiler import absent
from eoskit._compiler.differentiate import forward, gradient, scaled_slope
from eoskit._compiler.graph import Depends, Graph, Node, ancestors
from eoskit._compiler.keeping import fingerprint, kept
from eoskit._compiler.kernel import Kernel
from eoskit._compiler.lanes import compile_in_lanes
from eoskit._compiler.lower import lower
from eoskit._compiler.machine_code import Skipping, compile_in_two, compile_jacobian, compile_values
from eoskit._compiler.properties import IdealGasNodes, phase_properties
from eoskit._compiler.tracing import trace
from eoskit._contracts.models import EquationOfState

_Made = TypeVar("_Made", Kernel, tuple[Kernel, Kernel])
_SLOW = 4000  # nodes


def _on_disk(build: Callable[["Kernels"], _Made]) -> "cached_property[_Made]":
    """For what follows from the residual energy and the maximum density alone."""

    @wraps(build)
    def read(self: "Kernels") -> _Made:
        return self._kept([self._fingerprint, build.__name__], lambda: self._explained(build))

    return cached_property(read)


class Kernels:
    """Traces a model at once, and builds each kernel on first use. Hold its `lock` to ask for one."""

    def __init__(self, eos: EquationOfState, graph: Graph | None) -> None:
        self._eos, self._graph = eos, graph or Graph()
        self.lock = threading.RLock()
        self._T = self._graph.input(Depends.TEMPERATURE)
        self._rho = self._graph.input(Depends.DENSITY)
        self._n = [self._graph.input(Depends.AMOUNTS, i) for i in range(len(eos.components))]
        self._F = trace(eos.residual_helmholtz, self._T, 1 / self._rho, self._n)
        self._slopes: dict[str, Kernel] = {}
        self._max_density = trace(eos.max_density, self._T, self._n)

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint([self._F, self._max_density, *self._n])

    @cached_property
    def identity(self) -> tuple[str, str] | None:
        """Of all that a workspace's kernels compute. None if its numbers can be adjusted."""
        if self._graph.adjustable.size:
            return None
        return self._fingerprint, fingerprint([*self._ideal_gibbs, *self._saturation_guess])

    def _kept(self, key: Sequence[object], make: Callable[[], _Made]) -> _Made:
        made = kept(key, make)
        for kernel in made if isinstance(made, tuple) else (made,):
            kernel.reading(self._graph.adjustable)
        return made

    def _values(self, traced: list[Node]) -> Kernel:
        return self._kept(["values", fingerprint(traced)], lambda: compile_values(lower(traced)))

    def _explained(self, build: Callable[["Kernels"], _Made]) -> _Made:
        if len(ancestors([self._F])) > _SLOW:
            explain_wait("a large model, which takes some seconds")
        return build(self)

    @cached_property
    def _potentials(self) -> list[Node]:
        return gradient(self._F, self._n)

    @cached_property
    def _guard_width(self) -> int:
        return absent.best_width(lower([self._F]), len(self._n))

    def _skipping(self, common: int, vectors: int = 0) -> Skipping | None:
        """For that many outputs of the mixture, and then that many vectors over the components."""
        size, width = len(self._n), self._guard_width
        return (
            Skipping(size, width, [0] * common + [1 << i for i in range(size)] * vectors) if width else None
        )

    @_on_disk
    def _isotherm_and_pressure(self) -> tuple[Kernel, Kernel]:
        first = scaled_slope(self._F, self._rho)
        second = scaled_slope(first, self._rho)
        third = scaled_slope(second, self._rho)
        limit, *terms = lower([self._max_density, 1 + first, 1 + first + second, second + third])
        return compile_in_two(limit, terms, self._skipping(3))

    @property
    def isotherm(self) -> Kernel:
        """Writes the memo of `pressure`: all that a density iteration need not repeat."""
        return self._isotherm_and_pressure[0]

    @property
    def pressure(self) -> Kernel:
        return self._isotherm_and_pressure[1]

    @_on_disk
    def potentials(self) -> Kernel:
        return compile_values(lower(self._potentials), self._skipping(0, 1))

    @_on_disk
    def potential_slopes(self) -> Kernel:
        slopes = forward(self._potentials, {self._T: self._T})
        return compile_values(lower([*self._thermal, *self._potentials, *slopes]), self._skipping(6, 2))

    @_on_disk
    def hessian(self) -> Kernel:
        directions = {n: self._graph.input(Depends.DIRECTION, i) for i, n in enumerate(self._n)}
        return compile_jacobian(lower(forward(self._potentials, directions)), self._skipping(0, 1))

    @_on_disk
    def third_derivative(self) -> Kernel:
        size = len(self._n)
        *dn, dV = (self._graph.input(Depends.AMOUNTS, size + i) for i in range(size + 1))
        direction = dict(zip(self._n, dn, strict=True)) | {self._rho: -(self._rho * self._rho) * dV}
        third = forward(forward(forward([self._F], direction), direction), direction)
        return compile_values(lower(third), self._skipping(1))

    def _to_second_order(self, F: Node) -> list[Node]:
        T, rho = self._T, self._rho
        F_T, F_rho = scaled_slope(F, T), scaled_slope(F, rho)
        second = [scaled_slope(F_T, T), scaled_slope(F_rho, T), scaled_slope(F_rho, rho)]
        return [F, F_T, F_rho, *second]

    @cached_property
    def _thermal(self) -> list[Node]:
        return self._to_second_order(self._F)

    @_on_disk
    def thermal(self) -> Kernel:
        return compile_values(lower(self._thermal), self._skipping(6))

    @cached_property
    def _ideal_gibbs(self) -> list[Node]:
        return [trace(lambda T, i=i: self._eos.ideal_gibbs(T, i), self._T) for i in range(len(self._n))]

    @cached_property
    def _ideal_gas(self) -> list[IdealGasNodes]:
        T, values = self._T, []
        for g in self._ideal_gibbs:
            h = -scaled_slope(g, T)
            # A missing heat capacity is NaN, which must survive differentiation.
            missing = g.value != g.value
            values.append(IdealGasNodes(*([g] * 3 if missing else [h, h - g, h + scaled_slope(h, T)])))
        return values

    @cached_property
    def ideal_gas(self) -> Kernel:
        return self._kept(
            ["ideal_gas", fingerprint(self._ideal_gibbs)],
            lambda: compile_values(lower([node for own in self._ideal_gas for node in own])),
        )

    def _ideal_mixture(self, x: Sequence[Node]) -> list[Node]:
        """h / RT, s / R and cp / R."""
        graph, terms = self._graph, []
        for share, (h, s, cp) in zip(x, self._ideal_gas, strict=True):
            own = [share * h, share * (s - graph.apply("log", share)), share * cp]
            terms.append(
                [graph.select(graph.apply("lt", graph.zero, share), each, graph.zero) for each in own]
            )
        h, s, cp = map(graph.sum, zip(*terms, strict=True))
        return [h, s - graph.apply("log", self._rho * self._T * (self._eos.R / STANDARD_PRESSURE)), cp]

    def in_lanes(self, z: Sequence[float | None]) -> tuple[Kernel, Kernel] | None:
        """Kernels of the two slopes in rho, and of a whole `Caloric`. The fractions in `z` are folded in.

        A fit gets none, since it starts afresh at each step.
        """

        def build(_: Kernels) -> tuple[Kernel, Kernel]:
            x = [n if given is None else self._graph.lift(given) for n, given in zip(self._n, z, strict=True)]
            thermal = self._to_second_order(trace(self._eos.residual_helmholtz, self._T, 1 / self._rho, x))
            slopes, whole = thermal[2::3], thermal + self._ideal_mixture(x)
            return compile_in_lanes(lower(slopes)), compile_in_lanes(lower(whole))

        return self.identity and kept([self.identity, self._eos.R, z], lambda: self._explained(build))

    @cached_property
    def _properties(self) -> dict[str, Node]:
        masses = [c.M if c.source("M") else math.nan for c in self._eos.components]
        return phase_properties(self._F, self._T, self._rho, self._n, self._eos.R, self._ideal_gas, masses)

    def slopes(self, name: str) -> Kernel:
        """Writes a property of a phase, and then its derivatives in T, rho and each amount."""
        if name not in self._slopes:
            node = self._properties[name]
            self._slopes[name] = compile_values(
                lower([node, *gradient(node, [self._T, self._rho, *self._n])])
            )
        return self._slopes[name]

    def of_phase(self, function: Callable[..., Any], extra: int = 0) -> Kernel:
        """For a function of T, rho and the mole fractions, which `extra` further numbers follow."""
        with self.lock:
            more = [self._graph.input(Depends.AMOUNTS, len(self._n) + k) for k in range(extra)]
            return self._values([trace(function, self._T, self._rho, [*self._n, *more])])

    def expressions(self) -> tuple[list[Node], list[Node]]:
        """The inputs T, rho and n, and in terms of them Z, h, s and the potentials."""
        outputs = [*(self._properties[name] for name in ("Z", "h", "s")), *self._potentials]
        return [self._T, self._rho, *self._n], lower(outputs)

    @cached_property
    def _saturation_guess(self) -> list[Node]:
        guess, every = self._eos.saturation_guess, product(range(len(self._n)), range(3))
        return [trace(lambda T, i=i, k=k: guess(T, i)[k], self._T) for i, k in every]

    @cached_property
    def saturation_guess(self) -> Kernel:
        return self._values(self._saturation_guess)
