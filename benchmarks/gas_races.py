"""GERG-2008 for a pipeline gas beside pyaga8, and a gas's envelope by two models."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyaga8

import eoskit
from race import Race, Workload, or_nan
from scaling import GERG

# By pyaga8's names.
GAS = {"methane": 0.9067, "nitrogen": 0.0313, "carbon_dioxide": 0.0047, "ethane": 0.0453, "propane": 0.0083}
GAS |= {"isobutane": 0.001, "n_butane": 0.0016, "isopentane": 0.0003, "n_pentane": 0.0004, "hexane": 0.0004}


def _composition(z: Any) -> Any:
    composition = pyaga8.Composition()
    for name, share in zip(GAS, z, strict=True):
        setattr(composition, name, share)
    return composition


def pipeline_races() -> Iterator[Race]:
    names, feed = [name.removeprefix("n_").replace("_", " ") for name in GAS], np.array(list(GAS.values()))
    package, peer = eoskit.package(names, eos="gerg-2008", z=feed), pyaga8.Gerg2008()

    def draw(random: Any, count: int) -> dict[str, Any]:
        z = feed * random.uniform(0.5, 1.5, (count, len(feed)))
        T, P = random.uniform(270, 350, count), random.uniform(1e6, 12e6, count)
        return {"T": T, "P": P, "z": z / z.sum(axis=1, keepdims=True)}

    def theirs(T: float, P: float, composition: Any = None) -> Any:
        if composition:
            peer.set_composition(composition)
        peer.temperature, peer.pressure = T, P / 1e3
        peer.calc_density(0)
        peer.calc_properties()
        return 1e3 * peer.d, peer.w

    def ours(T: Any, P: Any) -> Any:
        state = package.flash(T=T, P=P)
        return state.rho, state.w

    def imposed(T: Any, P: Any, z: Any) -> Any:
        state = package.flash(T=T, P=P, z=z, phase="vapour")
        return state.rho, state.w

    load = Workload("Pipeline gas, `gerg-2008`", "pyaga8", draw, 2000, 30_000)
    peer.set_composition(_composition(feed))
    yield load.race("rho, w from T, P", "TP", ours, theirs, (1.2, 2))
    rows = [
        (T, P, _composition(z))
        for T, P, z in zip(*(each.tolist() for each in load.states.values()), strict=True)
    ]
    race = load.race("the same, imposed, with a composition for each", "TPz", imposed, theirs, (None, 1.5))
    yield race._replace(theirs=[or_nan(theirs, rows, 2)])

    z = dict(zip(names, feed.tolist(), strict=True))
    cubic, reference = (eoskit.package(GERG.split(), eos=eos, z=z) for eos in ("pr", "helmholtz"))

    def in_cricondentherm(one: Any, other: Any) -> float:
        return float(abs(one.cricondentherm.T / other.cricondentherm.T - 1))

    workload = "Its envelope by `helmholtz`, in a package of 21"
    yield Race(
        workload,
        "our `pr`",
        [cubic.envelope],
        reference.envelope,
        None,
        (1 / 30, None),
        0.05,
        in_cricondentherm,
    )
