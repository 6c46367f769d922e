"""Critical points and critical loci as tasks."""

import eoskit
from eoskit.tasks import Finding
from eoskit_diagrams.common import P_MAX, joined, names, need_components, title


class CriticalPoints(eoskit.Task):
    """Every critical point of a composition."""

    name = "critical-points"
    options = {"z": eoskit.Task.COMPOSITION}

    def run(self) -> eoskit.Result:
        import pandas

        points = self.package.critical_points(self.settings["z"])
        columns = ["T [K]", "P [Pa]", "rho [mol/m3]", "kind", "stable", "in_range"]
        table = pandas.DataFrame(
            [(p.T, p.P, p.rho, p.kind, p.stable, p.in_range) for p in points], columns=columns
        )
        return eoskit.Result(table, notes=[] if points else ["this composition has no critical point"])


class CriticalLocus(eoskit.Task):
    """The critical locus of a binary, from both pure ends."""

    name = "critical-locus"
    options = {"P_max": P_MAX}

    def check(self) -> None:
        need_components(self.package, 2)

    def run(self) -> eoskit.Result:
        import pandas

        branches, (first, second) = (
            self.package.critical_locus(P_max=self.settings["P_max"]),
            names(self.package),
        )
        parts, notes = [], []
        for states, end in branches:
            origin = first if states.z[0, 0] else second
            columns: dict[str, object] = {
                f"z_{first}": states.z[:, 0],
                f"z_{second}": states.z[:, 1],
                "T [K]": states.T,
            }
            columns |= {"P [Pa]": states.P, "rho [mol/m3]": states.rho, "in_range": states.in_range}
            parts.append(({"from": origin}, pandas.DataFrame(columns)))
            notes.append(
                Finding(
                    self.output_units.text(
                        f"the branch from {origin} ends at {states.T[-1]:.6g} K, where {end}"
                    )
                )
            )
        table = joined(parts)
        fraction = f"mole fraction of {first}"
        axes = {
            fraction: table[f"z_{first}"],
            "T [K]": table["T [K]"],
            "P [MPa]": table["P [Pa]"] / 1e6,
            "v [dm³/mol]": 1e3 / table["rho [mol/m3]"],
        }
        pure = axes[fraction].isin([0, 1])
        plots = []
        for x, y in (("T [K]", "P [MPa]"), (fraction, "T [K]"), (fraction, "v [dm³/mol]")):
            curves = []
            for (labels, _), branch in zip(parts, branches, strict=True):
                own = table["from"] == labels["from"]
                curves.append(eoskit.Curve(f"from {labels['from']}", axes[x][own], axes[y][own]))
                if branch.cause == "critical end point":
                    curves.append(
                        eoskit.Curve("critical end point", axes[x][own][-1:], axes[y][own][-1:], "mark")
                    )
            marks = eoskit.Curve("pure critical points", axes[x][pure], axes[y][pure], "mark")
            plots.append(eoskit.Plot(title(self.package, "critical locus"), x, y, [marks, *curves]))
        return eoskit.Result(table, plots, notes)
