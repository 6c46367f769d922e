"""An expression graph that shares equal subexpressions and folds constants."""

from __future__ import annotations

import enum
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np


class Depends(enum.IntEnum):
    """The innermost input that a node depends on. Solvers change the later ones more often."""

    NOTHING = 0
    TEMPERATURE = 1
    AMOUNTS = 2
    DENSITY = 3
    DIRECTION = 4


# Functions of one argument, by their names in the C library.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt, "cbrt": np.cbrt, "fabs": np.fabs,
    "exp": np.exp, "expm1": np.expm1, "log": np.log, "log1p": np.log1p,
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh,
}  # fmt: skip
COMPARISONS: dict[str, Callable[..., Any]] = {"lt": np.less, "le": np.less_equal, "eq": np.equal}
OPERATIONS = FUNCTIONS | COMPARISONS | {
    "add": np.add, "mul": np.multiply, "neg": np.negative, "reciprocal": np.reciprocal, "pow": np.power,
}  # fmt: skip
_CONDITIONS = {"truth", "and", "or", "not", *COMPARISONS}


class Node:
    """One operation. `value` is a constant's value, or an input's position in its group."""

    __slots__ = ("args", "depends", "graph", "op", "signature", "value")

    def __init__(self, graph: Graph, op: str, args: tuple[Node, ...], value: float, depends: Depends):
        self.graph, self.op, self.args, self.value, self.depends = graph, op, args, value, depends
        # From its structure alone, so that rounding does not depend on which kernel was built first.
        numbers = (crc32(op.encode()), value if value == value else 0, depends.value)
        self.signature: int = hash((*numbers, *[arg.signature for arg in args]))

    @property
    def is_condition(self) -> bool:
        return self.op in _CONDITIONS

    def __add__(self, other: Node | float) -> Node:
        return self.graph.add(self, self.graph.lift(other))

    def __mul__(self, other: Node | float) -> Node:
        return self.graph.multiply(self, self.graph.lift(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Node:
        return self.args[0] if self.op == "neg" else self.graph.apply("neg", self)

    def __sub__(self, other: Node | float) -> Node:
        return self + -other

    def __rsub__(self, other: float) -> Node:
        return -self + other

    def __truediv__(self, other: Node | float) -> Node:
        # Derivatives divide by the same few numbers again and again, so share the reciprocal.
        return self * self.graph.reciprocal(self.graph.lift(other))

    def __rtruediv__(self, other: float) -> Node:
        return self.graph.reciprocal(self) * other

    def __pow__(self, other: Node | float) -> Node:
        return self.graph.power(self, self.graph.lift(other))


class Loop(NamedTuple):
    """An iteration. `outputs` are the next values of the `unknowns`, and then the error less its bound."""

    unknowns: Sequence[Node]
    #: What the outputs read that no unknown enters.
    captured: Sequence[Node]
    outputs: Sequence[Node]
    #: Newton's, undamped, which are zero at the end.
    steps: Sequence[Node]


class Graph:
    """Makes nodes. Asking twice for the same operation gives the same node."""

    def __init__(self) -> None:
        self.nodes: dict[tuple[object, ...], Node] = {}
        #: For each chain, the function that it is a derivative of, and the order in each argument.
        self.origins: dict[Node, tuple[Node, tuple[int, ...]]] = {}
        self.partials: dict[tuple[Node, tuple[Node, ...], tuple[int, ...]], Node] = {}
        self.adjustable = np.empty(0)
        self.lowered: dict[Node, Node] = {}
        #: By the value of a "result" node, its loop and its place among the unknowns.
        self.results: list[tuple[Loop, int]] = []
        self._labels = 0
        self.zero, self.one = self.lift(0.0), self.lift(1.0)
        self.false, self.true = self._intern("truth", (), 0.0), self._intern("truth", (), 1.0)

    def _intern(
        self, op: str, args: tuple[Node, ...], value: float = 0.0, depends: Depends = Depends.NOTHING
    ) -> Node:
        key = (op, args, value, depends)
        if key not in self.nodes:
            self.nodes[key] = Node(self, op, args, value, max([depends, *(arg.depends for arg in args)]))
        return self.nodes[key]

    def input(self, group: Depends, position: int = 0) -> Node:
        return self._intern("input", (), position, group)

    def stored(self, position: int) -> Node:
        """An entry of `adjustable`. Kernels read it again whenever they start on a new temperature."""
        return self._intern("stored", (), position, Depends.TEMPERATURE)

    def leaf(self, node: Node) -> Node:
        """`node` as a function under a chain sees it: a variable of its own."""
        return self._intern("leaf", (node,))

    def unknown(self) -> Node:
        self._labels += 1
        return self._intern("unknown", (), self._labels, Depends.DENSITY)

    def variable(self, node: Node) -> Node:
        """The same number, under a name that nothing else reads yet."""
        self._labels += 1
        return self._intern("variable", (node,), self._labels, Depends.TEMPERATURE)

    def frozen(self, node: Node) -> Node:
        """The same number, without derivatives."""
        return node if node.depends == Depends.NOTHING else self._intern("frozen", (node,))

    def solved(self, loop: Loop, starts: Sequence[Node]) -> list[Node]:
        """Where the loop ends. They are frozen."""
        first, args = len(self.results), (*starts, *loop.captured)
        self.results += [(loop, k) for k in range(len(starts))]
        return [self._intern("result", args, first + k, Depends.TEMPERATURE) for k in range(len(starts))]

    def chain(self, function: Node, orders: tuple[int, ...], value: Node, logarithms: Sequence[Node]) -> Node:
        """`value`, a derivative of `function` in the `logarithms` of its arguments."""
        if value.op == "constant":
            return value
        node = self._intern("chain", (value, *logarithms))
        self.origins.setdefault(node, (function, orders))
        return node

    def remade(self, node: Node, args: tuple[Node, ...]) -> Node:
        """The same operation on other arguments of the same values."""
        if args == node.args:
            return node
        if node.op == "result":
            return self._intern(node.op, args, node.value, Depends.TEMPERATURE)
        return self._intern(node.op, _ordered(*args) if node.op in ("add", "mul") else args)

    def lift(self, value: Node | float) -> Node:
        return value if isinstance(value, Node) else self._intern("constant", (), float(value))

    def apply(self, op: str, *args: Node) -> Node:
        if any(arg.op != "constant" for arg in args):
            return self._intern(op, args)
        with np.errstate(all="ignore"):
            value = float(OPERATIONS[op](*(arg.value for arg in args)))
        return self._intern("truth" if op in COMPARISONS else "constant", (), value)

    def add(self, a: Node, b: Node) -> Node:
        if a is self.zero or b is self.zero:
            return b if a is self.zero else a
        if a is b:
            return a * 2.0
        return self.apply("add", *_ordered(a, b))

    def sum(self, terms: Sequence[Node]) -> Node:
        """Pairwise, so that the processor can overlap the additions."""
        if len(terms) < 2:
            return terms[0] if terms else self.zero
        half = len(terms) // 2
        return self.sum(terms[:half]) + self.sum(terms[half:])

    def multiply(self, a: Node, b: Node) -> Node:
        a, b = _ordered(a, b)
        if a is self.zero or b is self.zero:
            return self.zero
        if a.op == "neg" or b.op == "neg":
            return -(-a * b) if a.op == "neg" else -(a * -b)
        if a.op == "constant":
            if abs(a.value) == 1:
                return b if a.value > 0 else -b
            if b.op == "mul" and b.args[0].op == "constant":
                return b.args[1] * (a.value * b.args[0].value)
        elif (b.op == "reciprocal" and b.args[0] is a) or (a.op == "reciprocal" and a.args[0] is b):
            return self.one
        elif b.op == "mul" and b.args[0].op == "constant" and b.args[1].op == "pow":
            # The derivatives of a power differ by constants only, so they can share this product.
            return (a * b.args[1]) * b.args[0]
        return self.apply("mul", a, b)

    def reciprocal(self, a: Node) -> Node:
        return a.args[0] if a.op == "reciprocal" else self.apply("reciprocal", a)

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent.op != "constant":
            return self.apply("exp", exponent * self.apply("log", base))
        p = exponent.value
        if p in (0, 1):
            return base if p else self.one
        if p in (-1, 0.5):
            return self.reciprocal(base) if p < 0 else self.apply("sqrt", base)
        return self.apply("pow", base, exponent)

    def select(self, condition: Node, a: Node, b: Node) -> Node:
        if condition is self.true or a is b:
            return a
        return b if condition is self.false else self._intern("select", (condition, a, b))

    def negate(self, a: Node) -> Node:
        if a.op == "truth":
            return self.false if a.value else self.true
        return a.args[0] if a.op == "not" else self._intern("not", (a,))

    def both(self, a: Node, b: Node) -> Node:
        return self._connect("and", a, b, neutral=self.true)

    def either(self, a: Node, b: Node) -> Node:
        return self._connect("or", a, b, neutral=self.false)

    def _connect(self, op: str, a: Node, b: Node, neutral: Node) -> Node:
        if a is neutral or a is b:
            return b
        if b is neutral:
            return a
        if "truth" in (a.op, b.op) or self.negate(a) is b:
            return self.negate(neutral)
        return self._intern(op, _ordered(a, b))


def _ordered(a: Node, b: Node) -> tuple[Node, Node]:
    """One order for commutative operations, with a constant first."""
    return (a, b) if (a.depends, a.signature) <= (b.depends, b.signature) else (b, a)


def ancestors(
    outputs: Iterable[Node], known: Iterable[Node] = (), stored: Container[Node] = ()
) -> list[Node]:
    """What `outputs` follow from, arguments first, short of `known`, `stored` and the insides of chains."""
    seen, ordered = set(known), []
    pending = [(node, False) for node in reversed(list(outputs))]
    # Depth first, which keeps each value close to its uses and so in a register.
    while pending:
        node, ready = pending.pop()
        if ready:
            ordered.append(node)
        elif node not in seen and node not in stored:
            seen.add(node)
            pending.append((node, True))
            pending += [(arg, False) for arg in node.args[: 0 if node.op == "chain" else None : -1]]
    return ordered


def frontier(outputs: Sequence[Node], level: Depends) -> list[Node]:
    """The numbers that depend on nothing past `level` and that the rest of the work reads."""
    found: dict[Node, None] = {}
    seen: set[Node] = set()
    pending = list(outputs)
    while pending:
        node = pending.pop()
        if node in seen or node.depends == Depends.NOTHING:
            continue
        seen.add(node)
        if node.depends <= level and not node.is_condition:
            found[node] = None
        else:
            pending.extend(node.args)
    return list(found)
