"""A flash of many states: checks the rows, and hands them to the solver in chunks."""

from __future__ import annotations

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eoskit._base.arrays import Array
from eoskit._base.errors import EoskitError
from eoskit._base.rows import PHASE_COUNT, row_size
from eoskit._compiler.solver import Solver
from eoskit._results.solved import Results
from eoskit._results.state import State, States
from eoskit._results.views import results_of
from eoskit._system.specifications import MASS_POWERS, Rows, broadcast, request_for
from eoskit._system.system import System

_PATIENCE = 0.02  # seconds between returns to Python, where Ctrl-C is noticed
_FIRST_CHUNK, _LARGEST_FIRST_CHUNK, _LARGEST_CHUNK = 32, 4096, 16384
# Once it has freed so large a block, glibc keeps smaller ones, and a call's arrays cost no page faults.
np.empty(2**21)


def start_rows(system: System, start: object, shape: tuple[int, ...]) -> Array:
    if not isinstance(start, State | States) or results_of(start).system is not system:
        raise EoskitError("start must be a state that this package has solved")
    rows, own = results_of(start).rows, results_of(start).shape or ()
    if own not in ((), shape):
        raise EoskitError(f"start must be one state, or states of the shape {shape}, not {own}")
    return np.broadcast_to(rows, (math.prod(shape), rows.shape[1]))


def _solve(solver: Solver, arrays: list[Array], threads: int, to_the_end: bool) -> dict[int, EoskitError]:
    """Each thread takes the next chunk, of a size that suits the pace of its last one."""
    count, lock, failures = len(arrays[0]), threading.Lock(), dict[int, EoskitError]()
    taken, known, key = 0, solver.model.shared, (__name__, id(solver))  # the size that suited it last

    def work() -> None:
        nonlocal taken
        size = known.get(key, _FIRST_CHUNK)
        try:
            while to_the_end or not failures:
                with lock:
                    start = taken
                    end = taken = min(start + size, start + (count - start) // threads + _FIRST_CHUNK, count)
                if start == end:
                    break
                began = time.perf_counter()
                failed = solver.solve_rows(*(values[start:end] for values in arrays))
                failures.update({start + row: error for row, error in failed.items()})
                pace = _PATIENCE / (time.perf_counter() - began + 1e-9)
                size = min(int((end - start) * min(pace, 32)) + 1, _LARGEST_CHUNK)
                known[key] = min(size, _LARGEST_FIRST_CHUNK)
        except BaseException:
            taken = count  # the other threads stop too
            raise

    if threads == 1:
        work()
    else:
        with ThreadPoolExecutor(threads - 1) as pool:
            helpers = [pool.submit(work) for _ in range(threads - 1)]
            work()
            for helper in helpers:
                helper.result()
    return failures


def flash_rows(
    system: System, solver: Solver, given: Rows, basis: str, mask: bool, start: object, threads: int
) -> States:
    shape, first, second, z, failures = given
    valid: Any = np.delete(np.arange(len(z)), list(failures)) if failures else slice(None)
    arrays = [first[valid], second[valid], z[valid]]
    for k, key in enumerate(solver.request.pair):
        if key in MASS_POWERS:
            arrays[k] = system.on_solvers_scale(key, arrays[k], arrays[2], basis)
    rows = solved = np.empty((len(arrays[0]), row_size(system.size)))
    if start is None:
        solved[:, PHASE_COUNT] = np.nan
    else:
        solved[:] = start_rows(system, start, shape)[valid]
    failed = _solve(solver, [*arrays, solved], threads, mask) if mask or not failures else {}
    if failed:
        solved[list(failed)] = np.nan
    if failures:
        rows = system.model.new_rows(len(z))
        rows[valid], failed = solved, {int(valid[row]): error for row, error in failed.items()}
    failures |= failed
    if failures and not mask:
        row = min(failures)
        raise type(failures[row])(
            f"row {', '.join(map(str, np.unravel_index(row, shape or (1,))))}: {failures[row]}"
        )
    return States(Results(system, rows, z, shape, failures))


def flash_many(system: System, z: Array, errors: str = "raise", **specs: ArrayLike) -> States:
    """For the host's own use: molar specifications, in the order of T, P, rho, q, h, s and u."""
    solver = system.solver("flash", request_for(tuple(specs), None, None))
    return flash_rows(system, solver, broadcast(specs, z), "molar", errors == "mask", None, 1)
