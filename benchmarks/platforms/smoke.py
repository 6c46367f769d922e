"""Flashes of each family of solver. Given a file that it printed elsewhere, it fails if they differ."""

import json
import sys
from pathlib import Path

import numpy as np

import eoskit

pure = eoskit.package("R134a", eos="helmholtz")
cubic = eoskit.package(["methane", "propane"], eos="pr", z=[0.7, 0.3])
blend = eoskit.package("R407C", eos="helmholtz")
states = [pure.flash(T=300.0, P=1e5), cubic.flash(T=250.0, P=3e6), blend.flash(T=280.0, q=0.0)]
# So many take the shortcuts, and the kernels in lanes.
states += pure.flash(T=np.linspace(200, 450, 60_000), P=1e6)[::20_000]
found = [[state.T, state.P, state.rho, state.h, state.s, state.q] for state in states]
if len(sys.argv) == 1:
    print(json.dumps(found))
else:
    expected = np.array(json.loads(Path(sys.argv[1]).read_bytes()))
    largest = (abs(found - expected) / (abs(expected) + 1e-3)).max()
    print(f"The largest difference is {largest:.0e}")
    sys.exit(int(not largest < 1e-9))
