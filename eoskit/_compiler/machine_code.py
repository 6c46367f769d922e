"""The kinds of kernel."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from eoskit._base.presence import COUNT, HIGH_KEY, LOW_KEY, RANKS
from eoskit._compiler import absent
from eoskit._compiler.codegen import Writer
from eoskit._compiler.graph import Depends, Node, ancestors, frontier
from eoskit._compiler.kernel import Kernel, assembled

_LANES = 8
_Item = TypeVar("_Item")


class Skipping(NamedTuple):
    """To skip absent components: the number of all, the most in one guard, and each output's guard."""

    size: int
    width: int
    wanted: Sequence[int]


def _guarded(writer: Writer, items: Iterable[tuple[int, _Item]]) -> Iterator[_Item]:
    """Puts what the caller writes for each item under its guard. Neighbours share the first test."""

    def nested(chosen: Iterable[tuple[list[int], _Item]], depth: int) -> Iterator[_Item]:
        for own, group in groupby(chosen, lambda each: each[0][depth : depth + 1]):
            if not own:
                for _, item in group:
                    writer.forget()
                    yield item
                continue
            present = writer.emit(f"fcmp oge double {writer.load('%presence', RANKS + own[0])}, 0.0")
            label = len(writer.lines)
            writer.lines += [f"br i1 {present}, label %with{label}, label %past{label}", f"with{label}:"]
            writer.block_start = len(writer.lines)
            yield from nested(group, depth + 1)
            writer.lines += [f"br label %past{label}", f"past{label}:"]
            writer.block_start = len(writer.lines)

    yield from nested(((absent.components_of(guard), item) for guard, item in items), 0)
    writer.forget()


def _make_room(writer: Writer, blocks: Sequence[absent.Block]) -> dict[Node, int]:
    """Blocks pass their results through the memo. It is zeroed when other components go absent."""
    keys, places = writer.memo_size, {}
    end = keys + 2
    for node in (node for block in blocks for node in block.results):
        places[node], end = end, end + (writer.lanes if node.depends == Depends.DIRECTION else 1)
    now = [writer.load("%presence", key) for key in (LOW_KEY, HIGH_KEY)]
    low, high = (
        writer.emit(f"fcmp oeq double {key}, {writer.load('%memo', keys + k)}") for k, key in enumerate(now)
    )
    writer.lines += [f"br i1 {writer.emit(f'and i1 {low}, {high}')}, label %zeroed, label %zero", "zero:"]
    start = writer.emit(f"getelementptr double, ptr %memo, i64 {keys}")
    writer.declarations.add("declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)")
    writer.lines.append(f"call void @llvm.memset.p0.i64(ptr {start}, i8 0, i64 {8 * (end - keys)}, i1 false)")
    for k, key in enumerate(now):
        writer.store(key, "%memo", keys + k)
    writer.lines += ["br label %zeroed", "zeroed:"]
    writer.memo_size = end
    return places


def _write_blocks(
    writer: Writer, blocks: Iterable[absent.Block], places: dict[Node, int], stored: dict[Node, int]
) -> None:
    for results in _guarded(writer, blocks):
        writer.compute(results, stored)
        for node in results:
            writer.store(writer.recall(node, stored), "%memo", places[node], writer.kind_of(node))
        stored |= {node: places[node] for node in results}


def _write_outputs(
    writer: Writer, outputs: Sequence[Node], skipping: Skipping | None, stored: dict[Node, int], row: int = 0
) -> None:
    """To `out`, or with the length of a `row` as vectors to the columns from `%block` on."""
    positions = defaultdict(list)
    for position, guard in enumerate(skipping.wanted if skipping else [0] * len(outputs)):
        positions[guard].append(position)
    for own in _guarded(writer, sorted(positions.items())) if skipping else positions.values():
        writer.compute([outputs[position] for position in own], stored)
        for position in own:
            value = writer.recall(outputs[position], stored)
            if row:
                writer.store(writer.in_lanes(outputs[position]), "%block", position * row, writer.vector)
            else:
                writer.store(value, "%out", position)


def _guards(outputs: Sequence[Node], skipping: Skipping, stored: dict[Node, int]) -> dict[Node, int]:
    return absent.guards(outputs, skipping.wanted, skipping.size, skipping.width, stored)


def _blocks(outputs: Sequence[Node], skipping: Skipping, stored: dict[Node, int]) -> list[absent.Block]:
    return absent.blocks(outputs, _guards(outputs, skipping, stored), stored)


def _finished(
    writer: Writer, outputs: Sequence[Node], skipping: Skipping | None, stored: dict[Node, int]
) -> Kernel:
    if skipping:
        blocks = _blocks(outputs, skipping, stored)
        _write_blocks(writer, blocks, _make_room(writer, blocks), stored)
    _write_outputs(writer, outputs, skipping, stored)
    return assembled(writer)


def compile_values(outputs: Sequence[Node], skipping: Skipping | None = None) -> Kernel:
    """A kernel that writes `outputs` to `out`."""
    outputs = absent.regrouped(outputs, skipping.size) if skipping else outputs
    writer = Writer(outputs)
    return _finished(writer, outputs, skipping, writer.remember_temperature_terms(outputs))


def compile_in_two(first: Node, outputs: Sequence[Node], skipping: Skipping | None) -> tuple[Kernel, Kernel]:
    """One kernel writes `first` and all that needs no density to the other's memo. That writes `outputs`."""
    outputs = absent.regrouped(outputs, skipping.size) if skipping else outputs
    given = [first, *frontier(outputs, Depends.AMOUNTS)]
    stored, writer = {node: slot for slot, node in enumerate(given)}, Writer(outputs)
    writer.memo_size, before = len(given), skipping
    if skipping:
        read = _guards(outputs, skipping, stored)
        before = skipping._replace(wanted=[0, *(read[node] for node in given[1:])])
    return compile_values(given, before), _finished(writer, outputs, skipping, stored)


def compile_jacobian(rows: Sequence[Node], skipping: Skipping | None) -> Kernel:
    """A kernel that writes a square matrix. Column j is `rows` along the j-th component that is present.

    It loops over the directions, several at a time in SIMD lanes, so its code is as long as that
    of one matrix-vector product.
    """
    rows = absent.regrouped(rows, skipping.size) if skipping else rows
    lanes = min(len(rows), _LANES)
    writer = Writer(rows, lanes)
    stored = writer.remember_temperature_terms(rows)
    blocks = _blocks(rows, skipping, stored) if skipping else []
    narrow = sum(block.results[0].depends < Depends.DIRECTION for block in blocks)
    if skipping:
        places = _make_room(writer, blocks)
        _write_blocks(writer, blocks[:narrow], places, stored)
    else:
        writer.compute([node for node in ancestors(rows, stored) if node.depends < Depends.DIRECTION], stored)
    # The last pass overlaps the one before, so that no lane writes past a row.
    count = writer.emit(f"fptosi double {writer.load('%presence', COUNT)} to i64")
    few = writer.emit(f"icmp slt i64 {count}, {lanes}")
    last = writer.emit(f"select i1 {few}, i64 0, i64 {writer.emit(f'sub i64 {count}, {lanes}')}")
    writer.lines += ["br label %start", "start:", "br label %loop", "loop:"]
    writer.lines += ["%next = phi i64 [0, %start], [%after, %end]"]
    fits = writer.emit(f"icmp slt i64 %next, {last}")
    first = writer.emit(f"select i1 {fits}, i64 %next, i64 {last}")
    offsets = ", ".join(f"double {lane}.0" for lane in range(lanes))
    leftmost = writer.splat(writer.emit(f"sitofp i64 {first} to double"), "double")
    writer.lines += [f"%columns = fadd {writer.vector} {leftmost}, <{offsets}>"]
    writer.lines += [f"%block = getelementptr double, ptr %out, i64 {first}"]
    if skipping:
        _write_blocks(writer, blocks[narrow:], places, stored)
    _write_outputs(writer, rows, skipping, stored, len(rows))
    writer.lines += ["br label %end", "end:"]
    writer.lines += [f"%after = add i64 %next, {lanes}", f"br i1 {fits}, label %loop, label %done", "done:"]
    return assembled(writer)
