"""Pyomo blocks that hold a model's own equations, so that any solver for smooth problems takes them.

Each is made from a state that eoskit has solved, which also gives its starting values. All is SI and
per mole, and compositions are indexed by the components' names.
"""

from typing import cast

import numpy as np
import pyomo.environ as pyo

import eoskit
from eoskit._calculations.scalar_flash import flash_one
from eoskit._config.composition import normalised
from eoskit._results.views import results_of
from eoskit._system.specifications import checked
from eoskit._system.system import System
from eoskit.flowsheet._expressions import refresh
from eoskit.flowsheet._flash import add_flash, move_flash
from eoskit.flowsheet._phase import add_equilibrium, add_phase, add_totals, set_free

__all__ = ["equilibrium_block", "flash_block", "initialise", "state_block", "verify"]


def _block(system: System) -> pyo.Block:
    block = pyo.Block(concrete=True)
    block.eoskit_system = system
    block.components = pyo.Set(initialize=[c.name for c in system.components])
    block.T, block.P = pyo.Var(bounds=(1e-3, None)), pyo.Var(bounds=(0, None))
    block.z = pyo.Var(block.components, bounds=(0, 1))
    return block


def _system_of(state: eoskit.State | eoskit.Phase) -> System:
    if not isinstance(state, eoskit.State | eoskit.Phase) or np.ndim(state.T):
        raise eoskit.EoskitError(f"a block starts from one state, not from {state!r}")
    return results_of(state).system


def state_block(state: eoskit.State | eoskit.Phase) -> pyo.Block:
    """One phase: the variables T, P, z and ln_rho, and the expressions rho, Z, h, s and ln_phi.

    One equation fixes the density, on the branch that it starts on. The fractions z must sum to 1.
    """
    block = _block(_system_of(state))
    block.ln_rho = pyo.Var()
    _move(block, state)
    add_phase(block, block.eoskit_system, block.T, block.P, block.z)
    return block


def equilibrium_block(state: eoskit.State) -> pyo.Block:
    """A vapour and a liquid: the variables T, P, q, z, y and x, and the expressions K, h, s and rho.

    The blocks `vapour` and `liquid` hold each one's properties. Given z, two degrees of freedom are left.
    """
    system = _system_of(state)
    block = _block(system)
    names = block.components
    block.q, block.y, block.x = (
        pyo.Var(bounds=(0, 1)),
        pyo.Var(names, bounds=(0, 1)),
        pyo.Var(names, bounds=(0, 1)),
    )
    vapour, liquid = block.vapour, block.liquid = pyo.Block(concrete=True), pyo.Block(concrete=True)
    vapour.ln_rho, liquid.ln_rho = pyo.Var(), pyo.Var()
    _move(block, state)
    add_phase(vapour, system, block.T, block.P, block.y)
    add_phase(liquid, system, block.T, block.P, block.x)
    add_equilibrium(block, vapour, liquid, block.z)
    add_totals(block)
    return block


def flash_block(state: eoskit.State) -> pyo.Block:
    """A vapour, a liquid or both, whichever T, P and z give: a phase can appear or vanish during a solve.

    It has the names of `equilibrium_block`, but q cannot be fixed at 0 or 1, which a range of states have.
    """
    block = _block(system := _system_of(state))
    _move_state(block, state)
    add_flash(block, system, (block.T, block.P, block.z), state)
    return block


def _move_state(block: pyo.Block, state: eoskit.State | eoskit.Phase) -> None:
    set_free(block.T, state.T)
    set_free(block.P, state.P)
    set_free(block.z, state.z if isinstance(state, eoskit.State) else state.x)


def _move(block: pyo.Block, state: eoskit.State | eoskit.Phase) -> None:
    phases: tuple[eoskit.Phase, ...] = state.phases if isinstance(state, eoskit.State) else (state,)
    if hasattr(block, "q"):
        if [phase.kind for phase in phases] != ["vapour", "liquid"]:
            raise eoskit.EoskitError(
                f"this block needs a vapour and a liquid, not {state}; try a flash at a given q"
            )
        vapour, liquid = phases
        set_free(block.q, vapour.fraction)
        for own, x, phase in ((block.vapour, block.y, vapour), (block.liquid, block.x, liquid)):
            set_free(own.ln_rho, np.log(phase.rho))
            set_free(x, phase.x)
    elif len(phases) > 1:
        raise eoskit.EoskitError(f"this block holds one phase, not {state}; use equilibrium_block")
    else:
        set_free(block.ln_rho, np.log(state.rho))
    _move_state(block, state)


def initialise(block: pyo.Block, state: eoskit.State | eoskit.Phase) -> None:
    """Move the block's free variables to that state."""
    if hasattr(block, "superheat"):
        _move_state(block, state)
        move_flash(block, results_of(state).system, cast(eoskit.State, state))
        return
    _move(block, state)
    for own in (block.vapour, block.liquid) if hasattr(block, "q") else (block,):
        refresh(own)


def verify(block: pyo.Block, tolerance: float = 1e-6) -> eoskit.State:
    """eoskit's own flash at the block's values. It is an error if the block holds another state.

    The equations alone also allow two identical phases, and a phase that would split.
    """
    T, P, rho = (checked(key, pyo.value(block.component(key))) for key in ("T", "P", "rho"))
    z = normalised(np.maximum([each.value for each in block.z.values()], 0.0))
    # T and P do not fix a boiling pure fluid, and P is too sensitive to a liquid's density.
    state = flash_one(block.eoskit_system, z, T=T, P=P)
    if abs(state.rho / rho - 1) > tolerance:
        state = flash_one(block.eoskit_system, z, T=T, rho=rho)
    # A dense phase has no true label.
    is_lone = (
        hasattr(block, "superheat")
        and len(state.phases) == 1
        and min(block.q.value, 1 - block.q.value) < tolerance
    )
    split = (
        not hasattr(block, "q")
        or hasattr(block, "superheat")
        or pyo.value(block.liquid.ln_rho - block.vapour.ln_rho) ** 2 > tolerance**2
    )
    if (
        abs(state.P / P - 1) > tolerance
        or not split
        or (abs(state.q - pyo.value(getattr(block, "q", state.q))) > tolerance and not is_lone)
    ):
        raise eoskit.ConvergenceError(f"{block.name} is not at the stable equilibrium, which is {state}")
    if not hasattr(block, "q") and tolerance < state.phases[0].fraction < 1 - tolerance:
        raise eoskit.ConvergenceError(f"{block.name} holds one phase, but the stable equilibrium is {state}")
    return state
