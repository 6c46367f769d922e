"""The largest models, in a thread with a Windows program's stack. An overflow ends the process."""

import os
import subprocess
import sys

import pytest

CODE = """
import sys, threading
import eoskit
from scaling import oil, reference_fluids

def flash():
    package = {model}
    state = package.flash(T=330.0, P=2e5)
    print(len(state.phases), round(package.flash(T=state.T, rho=state.rho).P))
    plain = package.phase(T=500.0, rho=20.0).residual.cp
    package.model.count_states(10**7, state.z)
    in_lanes = package.phase(T=[500.0] * 4, rho=20.0).residual.cp
    print(len(package.model._folds), abs(in_lanes / plain - 1).max() < 1e-11)

threading.stack_size(2**20)
threading.Thread(target=flash).start()
"""


@pytest.mark.parametrize("model", ["oil(100)", "reference_fluids(60)"])
def test_a_flash_needs_less_than_a_megabyte(model):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", CODE.format(model=model)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout.split()) == (0, ["2", "200000", "1", "True"]), done.stderr
