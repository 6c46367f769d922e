"""PCP-SAFT for polar mixtures, beside FeOs with the same parameters."""

from collections.abc import Iterator
from typing import Any

import feos
import numpy as np
import si_units as si

import eoskit
from race import Race, Workload

MIXTURES = {
    "Ethanol + water": {"ethanol": 0.2, "water": 0.8},
    "Five polar fluids": {"acetone": 0.2, "methanol": 0.2, "ethanol": 0.2, "butanone": 0.1, "water": 0.3},
}


def in_feos(pkg: eoskit.PropertyPackage, **options: Any) -> Any:
    pure, names = [], [feos.Identifier(name=each.name) for each in pkg.components]
    for name, own in zip(names, (each.parameters for each in pkg.components), strict=True):
        site = {"na": own["donors"], "nb": own["acceptors"]}
        site |= {"kappa_ab": own["kappa_ab"], "epsilon_k_ab": own["epsilon_ab"]} if own["kappa_ab"] else {}
        keys = {"m": own["m"], "sigma": 1e10 * own["sigma"], "epsilon_k": own["epsilon"], "mu": own["mu"]}
        pure.append(feos.PureRecord(name, 1.0, **keys, association_sites=[site] * bool(own["acceptors"])))
    pairs = []
    for pair in pkg.model.eos.mixing_rule.interactions.pairs:
        keys = {"k_ij": pair.values["kij"]}
        if "epsilon_ab" in pair.values:
            mean = np.sqrt(np.prod([pkg.components[k].parameters["kappa_ab"] for k in (pair.i, pair.j)]))
            bond = {"kappa_ab": pair.values.get("kappa_ab", mean), "epsilon_k_ab": pair.values["epsilon_ab"]}
            keys["association_sites"] = [bond]
        pairs.append(feos.BinaryRecord(names[pair.i], names[pair.j], **keys))
    return feos.EquationOfState.pcsaft(feos.Parameters.from_records(pure, pairs), **options)


def polar_races(name: str) -> Iterator[Race]:
    package = eoskit.package(MIXTURES[name], eos="pcp-saft")
    flash, peer, z = package.flash, in_feos(package), package.z

    def draw(random: Any, count: int) -> dict[str, Any]:
        T = random.uniform(300, 420, count)
        return {"T": T, "P": flash(T=T, q=random.uniform(0.1, 0.9, count)).P}

    def bubble(T: float) -> Any:
        return (feos.PhaseEquilibrium.bubble_point(peer, T * si.KELVIN, z).vapor.pressure() / si.PASCAL,)

    def split(T: float, P: float) -> Any:
        found = feos.PhaseEquilibrium.tp_flash(peer, T * si.KELVIN, P * si.PASCAL, z * si.MOL)
        return (found.vapor.molefracs[0],)

    load = Workload(f"{name}, `pcp-saft`", "FeOs", draw, 100, 5000, 1e-5)
    yield load.race("bubble point", ("T",), lambda T: (flash(T=T, q=0.0).P,), bubble, (3, 3))
    yield load.race(
        "two-phase T, P", ("T", "P"), lambda T, P: (flash(T=T, P=P).phases[0].x[..., 0],), split, (3, 3)
    )
