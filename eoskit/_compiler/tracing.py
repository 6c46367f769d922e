"""Stand-ins for floats and arrays that record what numpy code does with them."""

from __future__ import annotations

import contextlib
import math
import operator
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from eoskit._base.errors import EoskitError, PluginError
from eoskit._compiler.graph import FUNCTIONS, Graph, Node

_ONLY_NUMPY = (
    "Write it with numpy's arithmetic, powers, exp, log and circular or hyperbolic functions, "
    "and an inner equation with eoskit.root. scipy works on constants only"
)

_ACTIVE: ContextVar[Graph | None] = ContextVar("graph", default=None)


class UntraceableError(Exception):
    """Not a TypeError or ValueError, which numpy would catch and reword."""


def as_node(graph: Graph, value: Any) -> Node:
    node = value.node if isinstance(value, Traced) else graph.lift(value)
    if node.graph is not graph:
        raise UntraceableError("a traced value was kept from another call; store only constants")
    return graph.select(node, graph.one, graph.zero) if node.is_condition else node


def _condition(graph: Graph, value: Any) -> Node:
    if isinstance(value, Traced) and value.node.is_condition:
        return value.node
    return graph.negate(graph.apply("eq", as_node(graph, value), graph.zero))


def _apply(op: str, *args: Node) -> Node:
    return args[0].graph.apply(op, *args)


def _if_less(a: Node, b: Node, then: Node | float, otherwise: Node | float) -> Node:
    return a.graph.select(_apply("lt", a, b), a.graph.lift(then), a.graph.lift(otherwise))


def _function(op: str) -> Callable[[Node], Node]:
    return lambda x: _apply(op, x)


# Each ufunc as an operation on nodes.
_NUMERIC: dict[Any, Callable[..., Node]] = {
    **{ufunc: _function(op) for op, ufunc in FUNCTIONS.items()},
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.float_power: operator.pow,
    np.negative: operator.neg,
    np.positive: lambda x: x,
    np.conjugate: lambda x: x,
    np.absolute: _function("fabs"),
    np.square: lambda x: x * x,
    np.reciprocal: lambda x: 1 / x,
    np.exp2: lambda x: _apply("exp", x * math.log(2)),
    np.log2: lambda x: _apply("log", x) / math.log(2),
    np.log10: lambda x: _apply("log", x) / math.log(10),
    np.hypot: lambda x, y: (x * x + y * y) ** 0.5,
    np.minimum: lambda x, y: _if_less(y, x, y, x),
    np.maximum: lambda x, y: _if_less(x, y, y, x),
    np.sign: lambda x: _if_less(x, x.graph.zero, -1, _if_less(x.graph.zero, x, 1, 0)),
    np.less: lambda x, y: _apply("lt", x, y),
    np.less_equal: lambda x, y: _apply("le", x, y),
    np.greater: lambda x, y: _apply("lt", y, x),
    np.greater_equal: lambda x, y: _apply("le", y, x),
    np.equal: lambda x, y: _apply("eq", x, y),
    np.not_equal: lambda x, y: x.graph.negate(_apply("eq", x, y)),
}
_LOGICAL: dict[Any, Callable[..., Node]] = {
    np.logical_and: Graph.both,
    np.bitwise_and: Graph.both,
    np.logical_or: Graph.either,
    np.bitwise_or: Graph.either,
    np.logical_not: Graph.negate,
    np.invert: Graph.negate,
}


def _graph_of(values: Sequence[Any]) -> Graph | None:
    return next((value.node.graph for value in values if isinstance(value, Traced)), None)


def _scalar(ufunc: Any, *values: Any) -> Any:
    graph = _graph_of(values)
    if graph is None:
        return ufunc(*values)
    if ufunc in _LOGICAL:
        return Traced(_LOGICAL[ufunc](graph, *(_condition(graph, value) for value in values)))
    return Traced(_NUMERIC[ufunc](*(as_node(graph, value) for value in values)))


def _select(*values: Any) -> Any:
    graph, (condition, a, b) = _graph_of(values), values
    if graph is None:
        return a if condition else b
    return Traced(graph.select(_condition(graph, condition), as_node(graph, a), as_node(graph, b)))


def _plain(value: Any) -> Any:
    """`value` as numpy's own object array, which does not dispatch back here."""
    return np.array(value, dtype=object) if isinstance(value, Traced | TracedArray) else value


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(TracedArray) if value.ndim else value.item()
    return value


def _dispatch_ufunc(self: Any, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    (out,) = options.pop("out", (None,))
    if ufunc is np.matmul or (method != "__call__" and ufunc in (np.add, np.multiply)):
        loop = ufunc
    elif ufunc in _NUMERIC or ufunc in _LOGICAL:
        loop = np.frompyfunc(lambda *values: _scalar(ufunc, *values), ufunc.nin, 1)
        options.pop("dtype", None)
    else:
        raise UntraceableError(f"the function {ufunc.__name__} is not supported. {_ONLY_NUMPY}")
    result = _wrapped(getattr(loop, method)(*map(_plain, inputs), **options))
    if out is None:
        return result
    if out.dtype != object:
        raise UntraceableError("an array of floats cannot be changed in place; write a = a + b for a += b")
    out[...] = result
    return out


def _dispatch_function(self: Any, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
    if func is np.where and len(args) == 3:
        return _wrapped(np.frompyfunc(_select, 3, 1)(*map(_plain, args)))
    if func is np.clip and len(args) == 3:
        value, low, high = args
        value = value if low is None else np.maximum(value, low)
        return value if high is None else np.minimum(value, high)
    # numpy's own implementation works on arrays of objects, and reaches us again through its ufuncs.
    return _wrapped(np.ndarray.__array_function__(np.empty(0), func, (np.ndarray,), args, kwargs))


class TracedArray(np.ndarray[Any, Any]):
    """An array of traced values."""

    __array_ufunc__ = _dispatch_ufunc
    __array_function__ = _dispatch_function


def _operator(ufunc: Any, reflected: bool = False) -> Callable[..., Any]:
    def method(self: Traced, *other: Any) -> Any:
        values = (*other, self) if reflected else (self, *other)
        if all(isinstance(value, Traced | float | int) for value in other):
            return _scalar(ufunc, *values)
        return ufunc(*values)

    return method


class Traced:
    """A float whose value is not known yet."""

    __slots__ = ("node",)
    __array_ufunc__ = _dispatch_ufunc
    __array_function__ = _dispatch_function

    def __init__(self, node: Node) -> None:
        self.node = node

    __add__, __radd__ = _operator(np.add), _operator(np.add, True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, True)
    __and__ = __rand__ = _operator(np.logical_and)
    __or__ = __ror__ = _operator(np.logical_or)
    __neg__, __pos__ = _operator(np.negative), _operator(np.positive)
    __abs__, __invert__ = _operator(np.absolute), _operator(np.logical_not)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __eq__, __ne__ = _operator(np.equal), _operator(np.not_equal)

    def __deepcopy__(self, memo: Any) -> Traced:
        return self

    def __bool__(self) -> bool:
        if self.node.op in ("truth", "constant"):
            return bool(self.node.value)
        raise UntraceableError(
            "Python cannot branch on a traced value. Write np.where(condition, a, b) for `if`, "
            "np.minimum and np.maximum for min and max, & and | for `and` and `or`, "
            "and np.stack for an np.array of traced values that is compared"
        )

    def __float__(self) -> NoReturn:
        raise UntraceableError(
            "a traced value cannot become a float. Write np.log for math.log and so on, "
            "and build arrays with np.stack rather than by filling an array of floats"
        )


# On a plain array of objects, np.log(a) calls the method `log` of each element.
for _ufunc in _NUMERIC:
    setattr(Traced, _ufunc.__name__, _operator(_ufunc))


def adjustable(values: Any) -> tuple[Graph, list[Traced]]:
    """A graph, and stand-ins for numbers that can change after its kernels are built."""
    graph = Graph()
    graph.adjustable = np.array(values, dtype=float)
    return graph, [Traced(graph.stored(position)) for position in range(len(values))]


def constant_of(value: object) -> float | None:
    """The number, if it is traced and depends on nothing."""
    return value.node.value if isinstance(value, Traced) and value.node.op == "constant" else None


def as_traced(nodes: Sequence[Node]) -> Any:
    return _wrapped(np.array([Traced(node) for node in nodes]))


def active_graph() -> Graph | None:
    """That of the function that is being traced, if one is."""
    return _ACTIVE.get()


@contextlib.contextmanager
def tracing(graph: Graph) -> Iterator[None]:
    token = _ACTIVE.set(graph)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _ACTIVE.reset(token)


def trace(function: Callable[..., Any], *inputs: Node | Sequence[Node]) -> Node:
    """Call `function` on stand-ins for `inputs`, and return the node of its result."""
    first = inputs[0]
    graph = first.graph if isinstance(first, Node) else first[0].graph
    values = [Traced(item) if isinstance(item, Node) else as_traced(item) for item in inputs]
    name = getattr(function, "__qualname__", repr(function))
    try:
        with tracing(graph):
            result = _wrapped(function(*values))
        if result is None or np.ndim(result):
            raise UntraceableError(f"it must return one number, not {type(result).__name__}")
        return as_node(graph, result)
    except EoskitError:
        raise
    except Exception as error:
        cause = error.__cause__ if isinstance(error.__cause__, UntraceableError) else error
        reason = str(cause) if isinstance(cause, UntraceableError) else f"{type(cause).__name__}: {cause}"
        if any("scipy" in Path(frame.filename).parts for frame in traceback.extract_tb(error.__traceback__)):
            reason = f"scipy cannot take a traced value. {_ONLY_NUMPY}"
        raise PluginError(f"{name} cannot be compiled{_authors_line(error)}: {reason}") from error


def _authors_line(error: Exception) -> str:
    ours = (Path(__file__).parents[1], Path(np.__file__).parent)
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if not any(path.is_relative_to(folder) for folder in ours) and "scipy" not in path.parts:
            return f" ({frame.filename}, line {frame.lineno})"
    return ""
