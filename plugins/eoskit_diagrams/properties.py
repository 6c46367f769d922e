"""P-h and T-s diagrams of a pure fluid or a blend, per kilogram."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

import eoskit
from eoskit_diagrams.common import joined, round_values, title

if TYPE_CHECKING:
    import pandas

_POINTS = 150
_KEYS = {"T": "T [K]", "P": "P [Pa]", "h": "h [J/kg]", "s": "s [J/(kg K)]", "rho": "rho [kg/m3]"}
_AXES = {"T": ("T [K]", 1.0), "P": ("P [MPa]", 1e6), "h": ("h [kJ/kg]", 1e3), "s": ("s [kJ/(kg K)]", 1e3)}
_AXES["rho"] = _KEYS["rho"], 1.0
_SHARED = {
    "z": eoskit.Task.COMPOSITION,
    "q": eoskit.Parameter("Lines of constant vapour fraction.", kind=list, default=(0.2, 0.4, 0.6, 0.8)),
    "P_min": eoskit.Parameter("The lowest pressure.", unit="Pa", default=5e4, positive=True),
    "rho": eoskit.Parameter("The isochores.", kind=list, unit="kg/m^3", positive=True),
}


def _table(*parts: eoskit.States) -> pandas.DataFrame:
    import pandas

    solved = (states[states.ok] for states in parts)
    columns = (
        {h: getattr(s if k in "TP" else s.mass, k) for k, h in _KEYS.items()}
        | {"q": s.q, "in_range": s.in_range}
        for s in solved
    )
    return pandas.concat(map(pandas.DataFrame, columns), ignore_index=True)


class _Diagram(eoskit.Task):
    axes: ClassVar[tuple[str, str]]

    def check(self) -> None:
        if not all(0 < q < 1 for q in self.settings["q"]):
            raise eoskit.ConfigError("each must be between 0 and 1", "q")

    def isolines(self, dome: pandas.DataFrame) -> Iterator[tuple[str, str, pandas.DataFrame]]:
        """The family, tag and table of each."""
        raise NotImplementedError

    def line(self, key: str, value: float, along: str, values: Any) -> pandas.DataFrame:
        """With its corners on the dew and bubble lines."""
        common = {key: value, "z": self.settings["z"], "errors": "mask", "basis": "mass"}
        corners = [] if key == "rho" else [self.package.flash(**common, q=[0.0, 1.0])]
        table = _table(self.package.flash(**common, **{along: values}), *corners)
        inside = table[_KEYS[along]].between(
            min(values) * (1 - 1e-9 * np.sign(min(values))), max(values) * (1 + 1e-9)
        )
        order = [_KEYS["rho"]] if along == "P" else [_KEYS[along]]
        return table[inside & table["in_range"]].sort_values(order, ignore_index=True)

    def run(self) -> eoskit.Result:
        envelope = self.package.envelope(**{key: self.settings[key] for key in ("z", "q", "P_min")})
        dome = _table(*(branch.states for branch in envelope.branches))
        lines = [("saturation", "", _table(branch.states)) for branch in envelope.branches]
        lines += [("q", f"{q:g}", _table(line.states)[::-1]) for q, line in envelope.lines.items()]
        lines += self.isolines(dome)
        (x, (x_label, x_scale)), (y, (y_label, y_scale)) = ((_KEYS[key], _AXES[key]) for key in self.axes)
        curves = [
            eoskit.Curve(family, t[x] / x_scale, t[y] / y_scale, "thin" if tag else "line", tag)
            for family, tag, t in lines
        ]
        for point in envelope.critical_points:
            place = (getattr(point if key in "TP" else point.mass, key) / _AXES[key][1] for key in self.axes)
            curves.append(eoskit.Curve("critical point", *place, style="mark"))  # type: ignore[misc]
        plot = eoskit.Plot(
            title(self.package, "-".join(self.axes[::-1]) + " diagram", self.settings["z"]),
            x_label,
            y_label,
            curves,
            self.axes[1] == "P",
        )
        table = joined(
            [({"curve": family, "value": tag}, part.reset_index(drop=True)) for family, tag, part in lines]
        )
        return eoskit.Result(
            table,
            [plot],
            []
            if envelope.closed
            else [self.output_units.text(f"the envelope ends where {envelope.branches[0].end}")],
        )

    def chosen(self, key: str, low: float, high: float, count: int = 14) -> Sequence[float]:
        """The user's isolines, or round ones. A `count` of 0 is for a logarithmic quantity."""
        header, scale = _AXES[key]
        return self.settings[key] or [
            scale * each for each in round_values(self, header, low / scale, high / scale, count)
        ]

    def isochores(
        self, dome: pandas.DataFrame, hottest: float
    ) -> Iterator[tuple[str, str, pandas.DataFrame]]:
        """From the boundary into the gas."""
        T, rho = dome[_KEYS["T"]], dome[_KEYS["rho"]]
        for value in self.chosen("rho", 1.5 * rho.min(), rho[T.idxmax()], 0):
            line = self.line("rho", value, "T", np.linspace(T.min(), hottest, _POINTS))
            yield _AXES["rho"][0], f"{value:.12g}", line[(line["q"] == 1) | (line[_KEYS["T"]] > T.max())]


class PressureEnthalpy(_Diagram):
    """The P-h diagram, with isotherms, isentropes, isochores and lines of constant vapour fraction."""

    name, axes = "ph-diagram", ("h", "P")
    options = {
        **_SHARED,
        "T": eoskit.Parameter("The isotherms.", kind=list, unit="K", positive=True),
        "s": eoskit.Parameter("The isentropes.", kind=list, unit="J/(kg K)"),
    }

    def isolines(self, dome: pandas.DataFrame) -> Iterator[tuple[str, str, pandas.DataFrame]]:
        T, P, s = (dome[_KEYS[key]] for key in "TPs")
        pressures = np.geomspace(P.min(), 2.5 * P.max(), _POINTS)
        for value in self.chosen("T", T.min(), 1.2 * T.max()):
            yield "T [K]", f"{value:.12g}", self.line("T", value, "P", pressures)
        for value in self.chosen("s", s[P.idxmax()], 1.15 * s.max() - 0.15 * s.min()):
            line = self.line("s", value, "P", pressures)
            yield "s [kJ/(kg K)]", f"{value / 1e3:.12g}", line[line[_KEYS["T"]] < 1.25 * T.max()]
        yield from self.isochores(dome, 1.25 * T.max())


class TemperatureEntropy(_Diagram):
    """The T-s diagram, with isobars and lines of constant vapour fraction."""

    name, axes = "ts-diagram", ("s", "T")
    options = {**_SHARED, "P": eoskit.Parameter("The isobars.", kind=list, unit="Pa", positive=True)}

    def isolines(self, dome: pandas.DataFrame) -> Iterator[tuple[str, str, pandas.DataFrame]]:
        T, P, s = (dome[_KEYS[key]] for key in "TPs")
        entropies = np.linspace(s.min(), 1.4 * s.max() - 0.4 * s.min(), 2 * _POINTS)
        for value in self.chosen("P", P.min(), 3 * P.max(), 0):
            line = self.line("P", value, "s", entropies)
            yield "P [MPa]", f"{value / 1e6:.12g}", line[line[_KEYS["T"]] < 1.2 * T.max()]
        yield from self.isochores(dome, 1.2 * T.max()) if self.settings["rho"] else ()
