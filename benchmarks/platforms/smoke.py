"""Flashes of each family of solver. Given a file that it printed elsewhere, it fails if they differ."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

import eoskit
from eoskit.tasks import adjustable

MANY = [{"name": f"cut {k}", "CAS": False, "Tc": 200 + 4 * k, "Pc": 4e6, "omega": 0.1} for k in range(100)]


def with_kij(values: Any) -> dict[str, Any]:
    pair = ["methane", "propane"]
    return {
        "components": pair,
        "eos": "pr",
        "z": [0.7, 0.3],
        "interactions": {"pair": pair, "kij": values[0]},
    }


caloric = []
pure = eoskit.package("R134a", eos="helmholtz")
cubic = eoskit.package(["methane", "propane"], eos="pr", z=[0.7, 0.3])
blend = eoskit.package("R407C", eos="helmholtz")
states = [pure.flash(T=300.0, P=1e5), cubic.flash(T=250.0, P=3e6), blend.flash(T=280.0, q=0.0)]
# So many take the shortcuts, and the kernels in lanes.
states += pure.flash(T=np.linspace(200, 450, 60_000), P=1e6)[::20_000]
# An inner equation in lanes, and so many components that the kernel's values lie on the heap.
for names, eos in ((["water", "ethanol"], "cpa"), (MANY, "pr")):
    package = eoskit.package(names, eos=eos, z=np.full(len(names), 1 / len(names)))
    package.model.count_states(10**7, package.z)
    residual = package.flash(T=np.linspace(500, 600, 8), P=1e5, phase="vapour").residual
    caloric += [residual.h[-1], residual.s[0], residual.cp[1]]
# Kernels that read a parameter from memory.
twin, adjust = adjustable(cubic, with_kij, np.zeros(1))
adjust(np.array([0.05]))
states.append(twin.flash(T=250.0, P=3e6))
found = [[state.T, state.P, state.rho, state.h, state.s, state.q] for state in states]
found.append(caloric)
if len(sys.argv) == 1:
    print(json.dumps(found))
else:
    expected = np.array(json.loads(Path(sys.argv[1]).read_bytes()))
    largest = (abs(found - expected) / (abs(expected) + 1e-3)).max()
    print(f"The largest difference is {largest:.0e}")
    sys.exit(int(not largest < 1e-9))
