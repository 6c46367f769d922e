"""tc-PR for polar and associating mixtures: van der Waals' rule, with local compositions on top."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from eoskit import Component, ConfigError, Parameter, Scalar, TemperatureFunction, Vector
from eoskit.cubic import CubicMixingRule, CubicParameters, VanDerWaalsFamily, quadratic_mixture
from eoskit_srk_pr.predictive import GroupRule, TranslatedConsistent, group_kij
from eoskit_srk_pr.tables import table

_OWN_ALPHA = "our own fit to PCP-SAFT by Esper et al., doi:10.1021/acs.iecr.3c02255"
_OWN_PAIRS = {
    "measured_pairs.csv": "our own fit to the data of Jaubert et al., Ind. Eng. Chem. Res. 59 (2020) 14981",
    "local_pairs.csv": "our own fit to PCP-SAFT by Rehner et al., doi:10.1007/s10765-023-03290-3",
}


class LocalComposition(TranslatedConsistent):
    """tc-PR, with our own pairs for polar and associating mixtures."""

    name, default_mixing_rule = "tc-pr-nrtl", "tc-pr-nrtl"

    @classmethod
    def known_parameters(cls, name: str, CAS: str | None) -> dict[str, tuple[Any, str]]:
        row = table("local_alpha.csv", "CAS").get(frozenset([CAS]), {})
        return super().known_parameters(name, CAS) | {key: (float(v), _OWN_ALPHA) for key, v in row.items()}


class LocalRule(CubicMixingRule):
    """Van der Waals' rule, plus NRTL's excess energy by covolume at infinite pressure."""

    name, fits, needs = "tc-pr-nrtl", (TranslatedConsistent,), "tc-pr, to which its pairs are fitted"
    citation = "after M.-J. Huron and J. Vidal, Fluid Phase Equilibria 3 (1979) 255"
    equation: VanDerWaalsFamily
    component_parameters = GroupRule.component_parameters
    pair_parameters = {
        "kij": Parameter("Weakens the attraction between the two.", default=0.0),
        "tau_12": Parameter("NRTL's tau of the first and second of the pair.", default=0.0),
        "tau_21": Parameter("The same for the other order.", default=0.0),
        "alpha": Parameter("NRTL's non-randomness.", default=0.2),
    }

    def look_up(
        self, first: Component, second: Component, given: Mapping[str, Any]
    ) -> dict[str, tuple[Any, str]]:
        """A pair without a fit gets E-PPR78's kij, if that has its groups."""
        orders = {f"{first.CAS} {second.CAS}": ("12", "21"), f"{second.CAS} {first.CAS}": ("21", "12")}
        for (name, source), (key, order) in product(_OWN_PAIRS.items(), orders.items()):
            if row := table(name, "CAS").get(frozenset([key])):
                known = {"alpha": (float(row["alpha"]), source)}
                return known | {
                    f"tau_{ours}": (
                        TemperatureFunction(float(row[f"a_{its}"]), 0, float(row[f"c_{its}"])),
                        source,
                    )
                    for ours, its in zip(order, ("12", "21"), strict=True)
                }
        with suppress(ConfigError):
            return {} if given else group_kij(first, second)
        return {}

    def mix(self, T: Scalar, n: Vector, pure: CubicParameters) -> CubicParameters:
        a, b, c = quadratic_mixture(n, pure, self.interactions.matrix("kij", T))
        tau, room = self.interactions.matrix("tau_12", T, mirror="tau_21"), n * pure.b
        G = np.exp(-self.interactions.matrix("alpha", T) * tau)
        excess = n @ ((room @ (tau * G)) / (room @ G))
        return CubicParameters(
            a - b * self.equation.R * T * excess / self.equation.attraction(1.0, 1.0), b, c
        )
