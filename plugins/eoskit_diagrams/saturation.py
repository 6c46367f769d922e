"""The saturation table of a pure fluid or a blend."""

from typing import Any

import numpy as np

import eoskit
from eoskit.tasks import Finding
from eoskit_diagrams.common import round_values, title

_UNITS = {"T": "K", "P": "Pa", "rho": "{}/m3", "h": "J/{}", "s": "J/({} K)", "cp": "J/({} K)"}
_TRANSPORT = {"viscosity": "Pa s", "conductivity": "W/(m K)"}
_LOWEST, _ROWS = 1e4, 30  # Pa, where the usual table starts


class Saturation(eoskit.Task):
    """Liquid and vapour side by side: for a blend, at its bubble point and at its dew point."""

    name = "saturation"
    options = {
        "z": eoskit.Task.COMPOSITION,
        "T": eoskit.Parameter(
            "By default round ones, up to the critical point.", kind=list, unit="K", positive=True
        ),
        "P": eoskit.Parameter("In place of T.", kind=list, unit="Pa", positive=True),
        "basis": eoskit.Parameter(kind=str, default="mass", choices=("mass", "molar")),
        "transport": eoskit.Parameter("Adds the transport properties.", kind=bool, default=False),
    }

    def check(self) -> None:
        if self.settings["T"] and self.settings["P"]:
            raise eoskit.ConfigError("give either this or T", "P")

    def _usual(self) -> list[float]:
        dome = self.package.envelope(self.settings["z"], P_min=_LOWEST)
        if dome.critical is None:
            raise eoskit.ConfigError("give T or P, since this fluid has no critical point to end at", "T")
        states = dome.branches[0].states
        coldest = max(states.T[0], states.T[states.in_range].min(initial=dome.critical.T))
        return round_values(self, "T [K]", coldest, dome.critical.T, _ROWS)

    def _properties(self, sides: dict[str, eoskit.States]) -> dict[str, Any]:
        by_mass, columns = self.settings["basis"] == "mass", {}
        for key in ("rho", "h", "s", "cp", *(_TRANSPORT if self.settings["transport"] else ())):
            unit = (_UNITS | _TRANSPORT)[key].format("kg" if by_mass else "mol")
            for side, states in sides.items():
                phase = states.phases[side == "liquid"]
                columns[f"{key}_{side} [{unit}]"] = getattr(
                    phase.mass if by_mass and key in _UNITS else phase, key
                )
            if key == "h":
                columns[f"h_latent [{unit}]"] = columns[f"h_vapour [{unit}]"] - columns[f"h_liquid [{unit}]"]
        if self.settings["transport"]:
            columns["surface_tension [N/m]"] = sides["liquid"].surface_tension
        return columns

    def run(self) -> eoskit.Result:
        import pandas

        z, (given, found) = self.settings["z"], "PT" if self.settings["P"] else "TP"
        values: Any = {given: np.array(self.settings[given] or self._usual())}
        bubble, dew = (self.package.flash(**values, q=q, z=z, errors="mask") for q in (0.0, 1.0))
        if not (bubble.ok.any() and dew.ok.any()):
            raise eoskit.ConfigError(
                self.output_units.text(str((dew if bubble.ok.any() else bubble).reasons[0])), given
            )
        ends = {"": bubble} if np.count_nonzero(z) == 1 else {"_bubble": bubble, "_dew": dew}
        columns = {f"{given} [{_UNITS[given]}]": values[given]}
        columns |= {f"{found}{end} [{_UNITS[found]}]": getattr(states, found) for end, states in ends.items()}
        if found == "T" and len(ends) > 1:
            columns["glide [K]"] = dew.T - bubble.T
        columns |= self._properties({"liquid": bubble, "vapour": dew})
        errors = [self.output_units.text(a or b) for a, b in zip(bubble.reasons, dew.reasons, strict=True)]
        columns |= {"in_range": bubble.in_range & dew.in_range, "error": errors}
        order = values[given].argsort()
        curves = [
            eoskit.Curve(end[1:] or "saturation", s.T[order], s.P[order] / 1e6) for end, s in ends.items()
        ]
        plot = eoskit.Plot(title(self.package, "saturation", z), "T [K]", "P [MPa]", curves, True)
        boiling = self.package.flash(P=101325.0, q=[0.0, 1.0][: len(ends)], z=z, errors="mask")
        span = " to ".join(f"{T:.5g}" for T in boiling.T)
        notes = [Finding(self.output_units.text(f"at 1 atm it boils at {span} K"))] * bool(
            boiling.in_range.all()
        )
        return eoskit.Result(pandas.DataFrame(columns), [plot] * (len(order) > 1), notes)
