"""Kernels that run several states at once, one in each lane of the processor's vectors."""

import math
import struct
from collections.abc import Mapping, Sequence
from itertools import accumulate

from eoskit._base.limits import LANES
from eoskit._compiler import exponential
from eoskit._compiler.codegen import TEMPLATES, Writer
from eoskit._compiler.graph import COMPARISONS, Depends, Node
from eoskit._compiler.kernel import Kernel, assembled

_FLOATS, _INTEGERS, _TRUTHS = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i1"))
_MOST_ON_STACK = 16_000  # floats. A thread may have only 1 MB.
_TERMS = 11  # of atanh's series; the next is below 1e-18


def _each(value: float) -> str:
    return f"splat (double {exponential.literal(value)})"


def _bits(value: float) -> int:
    return int(struct.unpack("q", struct.pack("d", value))[0])


class _LaneWriter(Writer):
    """`n` has a vector for T, for rho and for each amount, and `out` gets one for each output."""

    fewest_exponentials, states = 1, LANES

    def kind_of(self, node: Node) -> str:
        return _TRUTHS if node.is_condition else _FLOATS

    def storage(self) -> tuple[list[str], list[str]]:
        *starts, total = accumulate(self.arrays.values(), initial=0)
        if total <= _MOST_ON_STACK:
            return super().storage()
        self.declarations |= {"declare ptr @malloc(i64)", "declare void @free(ptr)"}
        places = [
            f"{name} = getelementptr double, ptr %heap, i64 {start}"
            for name, start in zip(self.arrays, starts, strict=True)
        ]
        return [f"%heap = call ptr @malloc(i64 {8 * total})", *places], ["call void @free(ptr %heap)"]

    def _exponentials(self, nodes: Sequence[Node], stored: Mapping[Node, int]) -> None:
        place = self.array(padded := -(-len(nodes) * LANES // exponential.LANES) * exponential.LANES)
        self.store("zeroinitializer", place, padded - LANES, _FLOATS)
        for k, node in enumerate(nodes):
            self._in_order(node.args, stored)
            self.store(self.recall(node.args[0], stored), place, k * LANES, _FLOATS)
        self.lines.append(f"call void @exponentials(ptr {place}, i64 {padded})")
        self.declarations.add(exponential.definition())
        self.waiting |= {node: (place, k * LANES) for k, node in enumerate(nodes)}

    def _logarithm(self, x: str) -> str:
        """With x = 2^k (1 + f) and s = f / (2 + f), it is k ln 2 + 2 atanh(s), where 2 s = f - s f."""

        def real(op: str, a: str, b: str) -> str:
            return self.emit(f"f{op} contract {_FLOATS} {a}, {b}")

        def whole(op: str, a: str, b: int) -> str:
            return self.emit(f"{op} {_INTEGERS} {a}, splat (i64 {b})")

        def where(comparison: str, bound: float, a: str, b: str) -> str:
            test = self.emit(f"fcmp {comparison} {_FLOATS} {x}, {_each(bound)}")
            return self.emit(f"select {_TRUTHS} {test}, {_FLOATS} {a}, {_FLOATS} {b}")

        lowest, normal = _bits(0.5**0.5), where("olt", 1e-300, real("mul", x, _each(2.0**60)), x)
        bits = whole("add", self.emit(f"bitcast {_FLOATS} {normal} to {_INTEGERS}"), _bits(1.0) - lowest)
        high, low = whole("lshr", bits, 52), whole("and", bits, 2**52 - 1)
        k, m = (
            self.emit(f"bitcast {_INTEGERS} {whole('add', part, offset)} to {_FLOATS}")
            for part, offset in ((high, _bits(2.0**52)), (low, lowest))
        )
        k = real("sub", k, where("olt", 1e-300, _each(2.0**52 + 1083), _each(2.0**52 + 1023)))
        f = real("sub", m, _each(1.0))
        s = real("div", f, real("add", f, _each(2.0)))
        square, series = real("mul", s, s), _each(0.0)
        for n in range(_TERMS, 0, -1):
            series = real("mul", real("add", series, _each(2 / (2 * n + 1))), square)
        rest = real("sub", f, real("mul", s, real("sub", f, series)))
        value = where("ueq", math.inf, x, real("add", real("mul", k, _each(math.log(2))), rest))
        return where("oeq", 0.0, _each(-math.inf), where("olt", 0.0, _each(math.nan), value))

    def _lane_by_lane(self, function: str, args: Sequence[str]) -> str:
        self.declarations.add(f"declare double @{function}({', '.join(['double'] * len(args))})")
        result = "poison"
        for lane in range(LANES):
            own = [self.emit(f"extractelement {_FLOATS} {arg}, i32 {lane}") for arg in args]
            value = self.emit(f"call double @{function}({', '.join(f'double {each}' for each in own)})")
            result = self.emit(f"insertelement {_FLOATS} {result}, double {value}, i32 {lane}")
        return result

    def _operation(self, node: Node) -> str:
        if node.op == "result":
            return self._result(node)
        if node in self.waiting:
            return self.load(*self.waiting.pop(node), _FLOATS)
        op, args = node.op, [self.names[arg] for arg in node.args]
        if op == "constant":
            return _each(node.value)
        if op == "truth":
            return f"splat (i1 {int(node.value)})"
        if op == "input":
            place = {Depends.TEMPERATURE: 0, Depends.DENSITY: 1}.get(node.depends, 2 + int(node.value))
            return self.load("%n", place * LANES, _FLOATS)
        if op in ("sqrt", "fabs"):
            self.declarations.add(f"declare {_FLOATS} @llvm.{op}.v{LANES}f64({_FLOATS})")
            return self.emit(f"call {_FLOATS} @llvm.{op}.v{LANES}f64({_FLOATS} {args[0]})")
        if op in COMPARISONS:
            return self.emit(f"fcmp o{op} {_FLOATS} {args[0]}, {args[1]}")
        if op in TEMPLATES:
            words = {"kind": _FLOATS, "truth": _TRUTHS, "one": _each(1.0), "true": "splat (i1 true)"}
            return self.emit(TEMPLATES[op].format(*args, **words))
        return self._logarithm(args[0]) if op == "log" else self._lane_by_lane(op, args)


def compile_in_lanes(outputs: Sequence[Node]) -> Kernel:
    writer = _LaneWriter(outputs)
    writer.compute(outputs, {})
    for k, node in enumerate(outputs):
        writer.store(writer.recall(node, {}), "%out", k * LANES, _FLOATS)
    return assembled(writer)
