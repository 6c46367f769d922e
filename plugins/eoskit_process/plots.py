"""A process on the P-h and T-s diagrams."""

import contextlib
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from eoskit import Curve, EoskitError, Plot, State, Task
from eoskit.tasks import fluid_name
from eoskit_process.chain import EXCHANGERS, Chain

_AXES = {"T": ("T [K]", 1.0), "P": ("P [MPa]", 1e6), "h": ("h [kJ/kg]", 1e3), "s": ("s [kJ/(kg K)]", 1e3)}
_POINTS, _MOST_COMPONENTS = 120, 5  # the isolines of a larger mixture take too long


def _way(chain: Chain) -> Iterator[State]:
    """Exchangers and valves are followed. A machine is a straight line, since only its ends are known."""
    yield chain.points[0].state
    for (_, inlet, *_), (step, outlet, *_) in pairwise(chain.points):
        if step.kind in (*EXCHANGERS, "throttle"):
            P, h = np.geomspace(inlet.P, outlet.P, _POINTS), np.linspace(inlet.h, outlet.h, _POINTS)
            states = chain.package.flash(P=P, h=h, z=inlet.z, errors="mask")
            yield from states[states.ok]
        yield outlet


def diagram(task: Task, chain: Chain, y: str, x: str, case: str) -> Plot:
    """In the task's units. Without the diagrams' plugin, or an envelope, the steps are drawn alone."""

    def values(states: list[State], key: str) -> Any:
        header, scale = _AXES[key]
        return task.output_units.convert(
            header, [getattr(s if key in "TP" else s.mass, key) / scale for s in states]
        )[1]

    package, states, way = chain.package, [point.state for point in chain.points], list(_way(chain))
    curves: list[Curve] = []
    if len(package.components) <= _MOST_COMPONENTS:
        keys = {
            "z": states[0].z,
            "P_min": min(1e5, 0.5 * min(state.P for state in states)),
            "units": task.output_units.given,
        }
        with contextlib.suppress(EoskitError):
            curves += package.run(f"{y}{x}-diagram".lower(), **keys).plots[0].curves
    curves.append(Curve("process", values(way, x), values(way, y), "path"))
    for number, state in enumerate(states[: -1 if chain.is_closed else None], start=1):
        curves.append(Curve("states", values([state], x), values([state], y), "mark", f"({number})"))
    labels = (task.output_units.convert(_AXES[key][0], 0.0)[0] for key in (x, y))
    title = f"{fluid_name(package, states[0].z)}: {y}-{x} diagram ({package.model.eos.name}){case}"
    return Plot(title, next(labels), next(labels), curves, y == "P")
