"""Writes a model's expression graph as Pyomo expressions."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr

from eoskit._compiler.graph import Node, ancestors

# Pyomo evaluates a shared expression again at each use, which for a deep model takes minutes.
_MOST_REPEATED = 400
_ITERATIONS = 100

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "mul": operator.mul,
    "neg": operator.neg,
    "pow": operator.pow,
    "reciprocal": lambda x: 1 / x,
    "fabs": abs,
    "cbrt": lambda x: x * (x * x) ** (-1 / 3),
    "expm1": lambda x: pyo.exp(x) - 1,
    "log1p": lambda x: pyo.log(1 + x),
    "lt": operator.lt,
    "le": operator.le,
    "eq": operator.eq,
}


def _select(condition: Node, a: Any, b: Any, done: Mapping[Node, Any]) -> Any:
    """Solvers take comparisons only, so connectives become nested choices."""
    if condition.op == "not":
        return _select(condition.args[0], b, a, done)
    if condition.op in ("and", "or"):
        first, second = condition.args
        inner = _select(second, a, b, done)
        return _select(first, inner, b, done) if condition.op == "and" else _select(first, a, inner, done)
    return pyo.Expr_if(IF=_OPERATIONS[condition.op](*(done[arg] for arg in condition.args)), THEN=a, ELSE=b)


def _add_variable(block: Any, value: float, scale: float) -> int:
    """Of the order of 1. Its equation comes later."""
    number = len(block.inner)
    block.inner[number], block.inner_scale[number] = value / scale, scale
    return number


def _define(block: Any, number: int, expression: Any) -> None:
    block.inner_value[number] = expression
    block.inner_equation[number] = (
        block.inner[number] == block.inner_value[number] / block.inner_scale[number]
    )


def _lifted(block: Any, expression: Any) -> Any:
    """A variable with its equation, unless this is a branch that has no value here."""
    try:
        value = pyo.value(expression)
    except (ArithmeticError, ValueError):
        return None
    if not (isinstance(value, float) and math.isfinite(value)):
        return None
    _define(block, number := _add_variable(block, value, abs(value) or 1.0), expression)
    return block.inner_scale[number] * block.inner[number]


def _solved(node: Node, done: Mapping[Node, Any], block: Any) -> list[Any]:
    """The unknowns of a model's inner equation, as variables at which Newton's step is zero."""
    loop, _ = node.graph.results[int(node.value)]
    size, first = len(loop.unknowns), len(block.inner)
    numbers = [_add_variable(block, pyo.value(done[start]), 1.0) for start in node.args[:size]]
    unknowns = [block.inner[number] for number in numbers]
    inputs = dict(
        zip((*loop.unknowns, *loop.captured), (*unknowns, *map(done.get, node.args[size:])), strict=True)
    )
    for number, step in zip(numbers, _translated(loop.steps, inputs, block), strict=True):
        block.inner_equation[number] = step == 0
    block.inner_loops[first] = size, len(block.inner)
    _iterate(block, first)
    return unknowns


def _translated(outputs: Sequence[Node], inputs: Mapping[Node, Any], block: Any) -> list[Any]:
    nodes, done = ancestors(outputs, known=inputs), dict(inputs)
    uses, sizes = Counter(arg for node in nodes for arg in node.args), dict.fromkeys(inputs, 1)
    loops: dict[tuple[object, ...], list[Any]] = {}
    for node in nodes:
        sizes[node] = 1 + sum(sizes[arg] for arg in node.args)
        if node.op == "constant":
            done[node] = node.value
        elif node.op == "result":
            place = node.graph.results[int(node.value)][1]
            if (key := (node.value - place, node.args)) not in loops:
                loops[key] = _solved(node, done, block)
            done[node], sizes[node] = loops[key][place], 1
        elif not node.is_condition:
            if node.op == "select":
                value = _select(node.args[0], done[node.args[1]], done[node.args[2]], done)
            else:
                value = (_OPERATIONS.get(node.op) or getattr(pyo, node.op))(*(done[arg] for arg in node.args))
            if (
                sizes[node] * (uses[node] - 1) > _MOST_REPEATED
                and (lifted := _lifted(block, value)) is not None
            ):
                value, sizes[node] = lifted, 1
            done[node] = value
    return [done[output] for output in outputs]


def translate(outputs: Sequence[Node], inputs: Mapping[Node, Any], block: Any) -> list[Any]:
    """The `inputs` must have values. Long expressions that are used often become variables of `block`."""
    block.inner = pyo.Var(pyo.NonNegativeIntegers, dense=False)
    block.inner_scale = pyo.Param(pyo.NonNegativeIntegers, mutable=True, within=pyo.Reals)
    block.inner_value = pyo.Expression(pyo.NonNegativeIntegers)
    block.inner_equation = pyo.Constraint(pyo.NonNegativeIntegers)
    #: By its first unknown, the number of a loop's unknowns and the end of its variables.
    block.inner_loops = {}
    found = _translated(outputs, inputs, block)
    if block.inner_loops:
        refresh(block)
    return found


def _size(expression: Any, block: Any) -> float:
    """Its magnitude if no terms cancelled, as they do at the root of an inner equation."""
    if isinstance(expression, numeric_expr.SumExpression | numeric_expr.NegationExpression):
        return max(_size(term, block) for term in expression.args)
    if isinstance(expression, numeric_expr.ProductExpression):
        return math.prod(_size(factor, block) for factor in expression.args)
    if getattr(expression, "parent_component", bool)() is block.inner:
        return max(1.0, abs(float(expression.value)))
    return abs(float(pyo.value(expression)))


def _refresh(block: Any, number: int, end: int) -> None:
    while number < end:
        if number in block.inner_loops:
            _iterate(block, number)
            number = block.inner_loops[number][1]
            continue
        value = pyo.value(expression := block.inner_value[number].expr)
        scale = (_size(expression, block) if block.inner_loops else abs(value)) or 1.0
        block.inner[number], block.inner_scale[number] = value / scale, scale
        number += 1


def _iterate(block: Any, first: int) -> None:
    size, end = block.inner_loops[first]
    numbers = range(first, first + size)
    _refresh(block, first + size, end)
    for _ in range(_ITERATIONS):
        steps = [pyo.value(block.inner_equation[number].body) for number in numbers]
        for number, step in zip(numbers, steps, strict=True):
            block.inner[number].set_value(block.inner[number].value - step / max(1.0, *map(abs, steps)))
        _refresh(block, first + size, end)
        if max(map(abs, steps)) < 1e-10:
            break


def refresh(block: Any) -> None:
    """Make those variables fit new values of the inputs."""
    _refresh(block, 0, len(block.inner))
