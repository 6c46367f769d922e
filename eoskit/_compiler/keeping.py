"""Keeps what is made from a traced function on disk, under a name that all its numbers and steps enter."""

import functools
import hashlib
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import llvmlite.binding as llvm

from eoskit._base import disk
from eoskit._compiler.graph import Node

_Made = TypeVar("_Made")
_SOURCES = disk.digest_of_sources(*(Path(__file__).parents[1] / name for name in ("_compiler", "_base")))
_WORTH_KEEPING = 0.001  # seconds


def fingerprint(outputs: Sequence[Node]) -> str:
    """The values of adjustable parameters do not enter it."""
    places, waiting, steps = dict[Node, int](), list[Node](), list[object]()

    def place(node: Node) -> int:
        if node not in places:
            places[node] = len(places)
            waiting.append(node)
        return places[node]

    steps.append([place(node) for node in outputs])
    for node in waiting:
        steps.append((node.op, node.value, node.depends.value, *map(place, node.args)))
        if node.op == "result":
            loop, own = node.graph.results[int(node.value)]
            steps.append([own, *([place(each) for each in part] for part in loop)])
    return hashlib.sha256(repr(steps).encode()).hexdigest()


@functools.cache
def _machine() -> tuple[object, ...]:
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    return *processor, llvm.llvm_version_info, sys.version, _SOURCES


def kept(key: Sequence[object], make: Callable[[], _Made]) -> _Made:
    """`make()`, from disk if it was made with the same key before."""
    folders, name = [disk.shared_folder()], hashlib.sha256(repr((key, _machine())).encode()).hexdigest()[:32]
    if (data := disk.read(folders, name)) is not None:
        return pickle.loads(data)  # type: ignore[no-any-return]
    start, made = time.perf_counter(), make()
    if time.perf_counter() - start > _WORTH_KEEPING:
        disk.write(folders, name, pickle.dumps(made))
    return made
