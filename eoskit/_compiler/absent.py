"""Finds the work that a kernel can skip while a component is absent.

A node is idle if it is then zero, as a product with that amount is, or if all that reads it is idle.
Its guard is the set of up to two components that must be present for it to run, as the bits of a number.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from eoskit._compiler.graph import Depends, Node, ancestors

# A smaller model is quicker without the branches.
_FEWEST_COMPONENTS, _FEWEST_NODES = 12, 2000
# With less for each pair, as in a cubic, a branch costs more than the work that it skips.
_FEWEST_NODES_IN_PAIR = 4


class Block(NamedTuple):
    """Nodes of one guard that other blocks read. What only they need is computed with them."""

    guard: int
    results: list[Node]


def components_of(guard: int) -> list[int]:
    """From the last to the first."""
    return [i for i in reversed(range(guard.bit_length())) if guard >> i & 1]


def best_width(outputs: Sequence[Node], size: int) -> int:
    """The most components that a guard should have; 0 if skipping would not pay."""
    if size < _FEWEST_COMPONENTS or (count := len(ancestors(outputs))) < _FEWEST_NODES:
        return 0
    return 2 if count >= _FEWEST_NODES_IN_PAIR * size**2 else 1


def _zeros(nodes: Iterable[Node], size: int) -> dict[Node, int]:
    """For each node, the components that each make it zero by their absence."""
    zeros: dict[Node, int] = {}
    for node in nodes:
        own = [zeros[arg] for arg in node.args]
        if node.op == "input" and node.depends in (Depends.AMOUNTS, Depends.DIRECTION):
            # After the amounts may come a change in each, and then other inputs.
            zeros[node] = 1 << int(node.value) % size if node.value < 2 * size else 0
        elif node.op in ("add", "select"):
            zeros[node] = own[-2] & own[-1]
        else:
            zeros[node] = own[0] | own[-1] if node.op in ("mul", "neg") else 0
    return zeros


def regrouped(outputs: Sequence[Node], size: int) -> list[Node]:
    """With the terms of each long sum gathered by component, so that the additions have guards too."""
    nodes, graph = ancestors(outputs), outputs[0].graph
    zeros, uses = _zeros(nodes, size), Counter([*outputs, *(arg for node in nodes for arg in node.args)])
    partial = {
        arg
        for node in nodes
        if node.op == "add"
        for arg in node.args
        if arg.op == "add" and uses[arg] == 1 and arg.depends == node.depends
    }
    done: dict[Node, Node] = {}
    for node in nodes:
        if node.op != "add":
            done[node] = graph.remade(node, tuple(done[arg] for arg in node.args))
        elif node not in partial:
            groups, pending = defaultdict(list), list(node.args)
            while pending:
                if (term := pending.pop()) in partial:
                    pending += term.args
                else:
                    groups[term.depends, zeros[term].bit_length()].append(done[term])
            done[node] = graph.sum([graph.sum(groups[key]) for key in sorted(groups)])
    return [done[output] for output in outputs]


def guards(
    outputs: Sequence[Node], wanted: Sequence[int], size: int, width: int, given: Collection[Node]
) -> dict[Node, int]:
    """Of each node. `wanted` says when each output is read, and the result says so of the `given` nodes."""
    zeros, found = _zeros(ancestors(outputs), size), dict[Node, int]()
    for output, guard in zip(outputs, wanted, strict=True):
        found[output] = found.get(output, guard) & guard
    for node in reversed(ancestors(outputs, known=given)):
        guard = 0 if node.op == "result" else found[node] | zeros[node]  # one loop gives them all
        while guard.bit_count() > width:
            guard &= guard - 1
        found[node] = guard
        for arg in node.args:
            found[arg] = found.get(arg, guard) & guard
    return found


def _is_free(node: Node) -> bool:
    """Whether each block may as well write it again."""
    return not node.args and node.depends != Depends.DIRECTION


def blocks(outputs: Sequence[Node], guard_of: Mapping[Node, int], given: Collection[Node]) -> list[Block]:
    """In an order that respects the graph: rounds over the guards, and the directions after all else."""
    places: dict[Node, tuple[bool, int, int, int]] = {}
    shared = set(outputs)
    for node in ancestors(outputs, known=given):
        if not _is_free(node):
            wide, guard = node.depends == Depends.DIRECTION, guard_of[node]
            order = (guard.bit_count(), guard)
            before = [places[arg] for arg in node.args if arg in places and places[arg][0] == wide]
            turn = max([each[1] + (each[2:] > order) for each in before], default=0)
            places[node] = place = (wide, turn, *order)
            shared.update(arg for arg in node.args if places.get(arg, place) != place)
    results = defaultdict(list)
    for node, place in places.items():
        if node in shared:
            results[place].append(node)
    return [Block(place[-1], results[place]) for place in sorted(results)]
