"""The compiled functions for one component that Python calls. They follow those for mixtures."""

from collections.abc import Callable

import numpy as np

from eoskit import Array, CompiledModel
from eoskit.native import (
    Model,
    as_model,
    entry,
    expect,
    jit,
    matrix,
    present_only,
    size_of,
    struct_view,
    vector,
)
from eoskit.native.linalg import fill
from eoskit_equilibrium.pure.curve import Fluid, prepare
from eoskit_equilibrium.pure.flash import flash_pure, on_isobar, search
from eoskit_equilibrium.pure.paths import Found, stored
from eoskit_equilibrium.pure.states import write_state
from eoskit_equilibrium.shortcuts.starts import take_shortcuts
from eoskit_equilibrium.solvers.batch import (
    is_solved,
    open_batch,
    report_failure,
    specifications,
    try_shortcuts,
)
from eoskit_equilibrium.status import SOLVED

KERNELS = "thermal", "ideal_gas", "saturation_guess"
as_fluid = struct_view(Fluid)


@jit
def _alone(model: Model, index: int, part: Model) -> Model:
    if model.size == 1:
        return model
    z = vector(model.size)
    fill(model.size, z, 0.0)
    z[index] = 1.0
    return present_only(model, z, part, vector(model.size))


@entry
def prepare_fluid(workspace: Array, index: int, tabulate: bool, memory: Array) -> None:
    fluid = as_fluid(memory)
    fluid.place = index
    prepare(_alone(as_model(workspace), index, Model()), 0, tabulate, fluid)


def prepared_fluid(model: CompiledModel, index: int, tabulate: bool) -> Array:
    memory = np.zeros(size_of(Fluid))
    prepare_fluid(model.workspace(*KERNELS), index, tabulate, memory)
    return memory


@entry
def pure_flashes(call: int, first: float, second: float) -> int:
    batch, found, failures = open_batch(call, first, second, matrix(2)), Found(), 0
    own, every = as_fluid(batch.call.fluid), batch.call.every != 0
    model = _alone(batch.model, own.place, Model())
    if not try_shortcuts(batch):
        return 1
    for r in range(batch.call.size):
        if is_solved(batch, r):
            continue
        spec = batch.specs[r]
        one, two = specifications(batch.call, spec)
        status, state = flash_pure(model, own, one, two, found, every)
        if status != SOLVED:
            report_failure(batch, r, status, state.T)
            failures += 1
            continue
        solutions = max(found.count, 1) if every else 1
        spec[0], spec[1] = SOLVED, solutions
        for k in range(solutions):
            write_state(model, own, stored(found, k) if solutions > 1 else state, batch.rows[r + k])
    return failures


def pure_flashes_for(pair: tuple[str, str]) -> Callable[..., int]:
    if {*pair} & {*"hsu"}:
        expect([on_isobar if pair[0] == "P" else search], [take_shortcuts, on_isobar, search])
    return pure_flashes
