"""Writes a graph as LLVM IR.

Every kernel is `void kernel(double T, double rho, double *n, double *out, double *memo, double *presence)`.
"""

from collections.abc import Mapping, Sequence

from eoskit._base.presence import RANKS
from eoskit._compiler import exponential, iteration
from eoskit._compiler.graph import COMPARISONS, FUNCTIONS, Depends, Node, ancestors, frontier

_ARGUMENTS = "double %T, double %rho, ptr %n, ptr %out, ptr %memo, ptr %presence"
#: The variable that holds the address of a graph's adjustable parameters, which differs in each process.
ADJUSTABLE = "eoskit_adjustable"
_INTRINSICS = {"sqrt", "fabs", "exp", "log", "pow"}
# Past this many operations, optimising takes seconds and gains little.
_LARGEST_OPTIMISED = 22_000
_FIRST_BLOCK, _LONGEST_BLOCK = 1500, 400  # in instructions
TEMPLATES = {
    "add": "fadd contract {kind} {0}, {1}",
    "mul": "fmul contract {kind} {0}, {1}",
    "neg": "fneg contract {kind} {0}",
    "reciprocal": "fdiv {kind} {one}, {0}",
    "select": "select {truth} {0}, {kind} {1}, {kind} {2}",
    "and": "and {truth} {0}, {1}",
    "or": "or {truth} {0}, {1}",
    "not": "xor {truth} {0}, {true}",
}


def _exponentials_by_stage(nodes: Sequence[Node]) -> list[list[Node]]:
    """Those of one stage do not depend on each other."""
    depths: dict[Node, int] = {}
    stages: dict[int, list[Node]] = {}
    for node in nodes:
        depths[node] = max([depths.get(arg, 0) for arg in node.args], default=0) + (node.op == "exp")
        if node.op == "exp":
            stages.setdefault(depths[node], []).append(node)
    return [stages[depth] for depth in sorted(stages)]


class Writer:
    """The text of one function, written a block at a time."""

    #: That are worth computing in lanes.
    fewest_exponentials = 3
    #: That it computes at once.
    states = 1

    def __init__(self, outputs: Sequence[Node], lanes: int = 1, name: str = "void @kernel") -> None:
        self.adjustable = outputs[0].graph.adjustable
        # Only a long job gets lanes, and that pays for the wait.
        self.optimised = self.states > 1 or len(ancestors(outputs)) < _LARGEST_OPTIMISED
        self.lines = [f"define {name}({_ARGUMENTS}) nounwind {{"]
        self.block_start = 0
        self.slots: dict[Node, str] = {}
        #: The size of each local array, in floats.
        self.arrays: dict[str, int] = {}
        self.waiting: dict[Node, tuple[str, int]] = {}
        self.declarations: set[str] = set()
        self.names: dict[Node, str] = {}
        self.splats: dict[Node, str] = {}
        self.loops: dict[tuple[float, tuple[Node, ...]], str] = {}
        self.memo_size = 0
        self.lanes, self.vector = lanes, f"<{lanes} x double>"

    def array(self, size: int) -> str:
        self.arrays[name := f"%array{len(self.arrays)}"] = size
        return name

    def storage(self) -> tuple[list[str], list[str]]:
        """The instructions that make the arrays, and those that end them."""
        return [
            f"{name} = alloca double, i64 {size}, align {min(8 * (size & -size), 32)}"
            for name, size in self.arrays.items()
        ], []

    def definition(self) -> str:
        (head, *body), (start, end) = self.lines, self.storage()
        return "\n".join([head, *start, *body, *end, "ret void", "never:", "ret void", "}"])

    def text(self) -> str:
        definition = self.definition()  # it may add declarations
        return "\n".join([definition, *sorted(self.declarations)])

    def emit(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def load(self, base: str, offset: int, kind: str = "double") -> str:
        address = self.emit(f"getelementptr double, ptr {base}, i64 {offset}")
        return self.emit(f"load {kind}, ptr {address}, align 8")

    def kind_of(self, node: Node) -> str:
        return "i1" if node.is_condition else self.vector if node.depends == Depends.DIRECTION else "double"

    def forget(self) -> None:
        """For the end of a branch, whose values do not reach the code after it."""
        for known in (self.names, self.waiting, self.slots, self.splats, self.loops):
            known.clear()

    def store(self, value: str, base: str, offset: int, kind: str = "double") -> None:
        address = self.emit(f"getelementptr double, ptr {base}, i64 {offset}")
        self.lines.append(f"store {kind} {value}, ptr {address}, align 8")

    def compute(self, outputs: Sequence[Node], stored: Mapping[Node, int]) -> None:
        """Write the instructions for `outputs`. The `stored` nodes are read from the memo."""
        for stage in _exponentials_by_stage(ancestors(outputs, self.names, stored)):
            if len(stage) >= self.fewest_exponentials:
                self._exponentials(stage, stored)
        self._in_order(outputs, stored)

    def _new_block(self) -> None:
        """Values pass on through the stack, since LLVM's time for registers grows as their number squared.

        The branch is always taken, and only keeps LLVM from joining the blocks again.
        """
        self.block_start, label = len(self.lines), f"block{len(self.lines)}"
        self.lines += [
            f"br i1 {self.emit('icmp ne ptr %out, null')}, label %{label}, label %never",
            f"{label}:",
        ]
        self.splats.clear()

    def _in_order(self, outputs: Sequence[Node], stored: Mapping[Node, int]) -> None:
        for node in ancestors(outputs, self.names, stored):
            if self.optimised and len(self.lines) > max(self.block_start + _LONGEST_BLOCK, _FIRST_BLOCK):
                self._new_block()
            for arg in node.args:
                self.recall(arg, stored)
            self.names[node] = self._operation(node)

    def _exponentials(self, nodes: Sequence[Node], stored: Mapping[Node, int]) -> None:
        """All in one call. Each is read from the stack only where it is used."""
        arguments, lanes = [node.args[0] for node in nodes], exponential.LANES
        self._in_order(arguments, stored)
        place = self.array(count := -(-len(nodes) // lanes) * lanes)
        for start in range(0, count, lanes):
            vector, kind = "zeroinitializer", f"<{lanes} x double>"
            for lane, argument in enumerate(arguments[start : start + lanes]):
                vector = self.emit(
                    f"insertelement {kind} {vector}, double {self.recall(argument, stored)}, i32 {lane}"
                )
            self.store(vector, place, start, kind)
        self.lines.append(f"call void @exponentials(ptr {place}, i64 {count})")
        self.declarations.add(exponential.definition())
        self.waiting |= {node: (place, position) for position, node in enumerate(nodes)}

    def recall(self, node: Node, stored: Mapping[Node, int]) -> str:
        """Its name in this block."""
        name, kind = self.names.get(node), self.kind_of(node)
        if name is not None and (name[:2] != "%v" or node.is_condition or int(name[2:]) >= self.block_start):
            return name
        if name is None or node in stored:
            self.names[node] = self.load("%memo", stored[node], kind)
        else:
            if node not in self.slots:
                self.slots[node] = self.array(
                    self.lanes if node.depends == Depends.DIRECTION else self.states
                )
                self.lines[int(name[2:])] += f"\nstore {kind} {name}, ptr {self.slots[node]}, align 8"
            self.names[node] = self.emit(f"load {kind}, ptr {self.slots[node]}, align 8")
        return self.names[node]

    def splat(self, value: str, kind: str) -> str:
        vector = f"<{self.lanes} x {kind}>"
        first = self.emit(f"insertelement {vector} poison, {kind} {value}, i32 0")
        return self.emit(
            f"shufflevector {vector} {first}, {vector} poison, <{self.lanes} x i32> zeroinitializer"
        )

    def in_lanes(self, node: Node) -> str:
        if node.depends == Depends.DIRECTION:
            return self.names[node]
        if node not in self.splats:
            self.splats[node] = self.splat(self.names[node], "double")
        return self.splats[node]

    def _input(self, node: Node) -> str:
        if node.depends == Depends.AMOUNTS:
            return self.load("%n", int(node.value))
        if node.depends == Depends.DIRECTION:
            rank = self.splat(self.load("%presence", RANKS + int(node.value)), "double")
            own = self.emit(f"fcmp oeq {self.vector} %columns, {rank}")
            return self.emit(f"uitofp <{self.lanes} x i1> {own} to {self.vector}")
        return "%T" if node.depends == Depends.TEMPERATURE else "%rho"

    def _result(self, node: Node) -> str:
        """The loop's step is a function of its own, whose memo holds the unknowns and what it captures."""
        loop, place = node.graph.results[int(node.value)]
        key, size = (node.value - place, node.args), len(loop.unknowns)
        kind, width = self.kind_of(node), self.states
        if key not in self.loops:
            name = f"@step{key[0]:.0f}"
            stored = {own: k * width for k, own in enumerate((*loop.unknowns, *loop.captured))}
            step = type(self)(loop.outputs, name=f"internal void {name}")
            step.compute(loop.outputs, stored)
            for k, output in enumerate(loop.outputs):
                step.store(step.recall(output, stored), "%out", k * width, kind)
            self.declarations |= {step.definition(), iteration.definition(width), *step.declarations}
            room = self.array((len(stored) + size + 1) * width)
            for k, arg in enumerate(node.args):
                self.store(self.names[arg], room, k * width, kind)
            self.lines.append(f"call void @iterate(ptr {name}, ptr {room}, i64 {size}, i64 {len(stored)})")
            self.loops[key] = room
        return self.load(self.loops[key], place * width, kind)

    def _operation(self, node: Node) -> str:
        op = node.op
        if op == "result":
            return self._result(node)
        if node in self.waiting:
            return self.load(*self.waiting.pop(node))
        if op == "constant":
            return exponential.literal(node.value)
        if op == "truth":
            return "true" if node.value else "false"
        if op == "stored":
            self.declarations.add(f"@{ADJUSTABLE} = global ptr null, align 8")
            return self.load(self.emit(f"load ptr, ptr @{ADJUSTABLE}, align 8"), int(node.value))
        if op == "input":
            return self._input(node)
        wide = node.depends == Depends.DIRECTION
        kind = self.vector if wide else "double"
        args = [self.in_lanes(a) if wide and not a.is_condition else self.names[a] for a in node.args]
        if op in FUNCTIONS or op == "pow":
            function = f"@llvm.{op}.f64" if op in _INTRINSICS else f"@{op}"
            self.declarations.add(f"declare double {function}({', '.join(['double'] * len(args))})")
            return self.emit(f"call double {function}({', '.join(f'double {arg}' for arg in args)})")
        if op in COMPARISONS:
            return self.emit(f"fcmp o{op} double {args[0]}, {args[1]}")
        return self.emit(TEMPLATES[op].format(*args, kind=kind, truth="i1", one="1.0", true="true"))

    def remember_temperature_terms(self, outputs: Sequence[Node]) -> dict[Node, int]:
        """Compute what depends on T alone only when T differs from memo[0], the last one."""
        stored = {node: slot for slot, node in enumerate(frontier(outputs, Depends.TEMPERATURE), start=1)}
        same = self.emit(f"fcmp oeq double %T, {self.load('%memo', 0)}")
        self.lines += [f"br i1 {same}, label %body, label %refresh", "refresh:"]
        self.store("%T", "%memo", 0)
        self.compute(list(stored), {})
        for node, slot in stored.items():
            self.store(self.recall(node, {}), "%memo", slot)
        self.lines += ["br label %body", "body:"]
        self.forget()
        self.memo_size = 1 + len(stored)
        return stored
