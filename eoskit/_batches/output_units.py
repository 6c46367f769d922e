"""Turns columns, axes and notes from the units that they name into those that the config asks for."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from eoskit._base.errors import EoskitError
from eoskit._config import units
from eoskit._results.style import Curve, symbol
from eoskit._results.task import Plot, Result

_JOINED = "|".join(key for key in units.QUANTITIES if "_" in key)
_HEADER = re.compile(rf"({_JOINED}|[A-Za-z]+[0-9]?)([_ ].*?)??(?: \[(.*)\])?")
_LEVEL = re.compile(rf"(?<![\w.])(?:({units.NUMBER}) to )?({units.NUMBER}) (K|MPa|Pa)(?![\w/]| s\b)")
_ALIASES = {"work": "h", "heat": "h", "duty": "power"}
_DIFFERENCE = re.compile(r"glide|superheat|subcooling")
# What a system makes of any other column, by its SI unit.
_BY_UNIT = {
    "Pa": {"metric": "bar", "US": "psi"},
    "W": {"metric": "kW", "US": "Btu/h"},
    "J/kg": {"metric": "kJ/kg", "US": "Btu/lb"},
    "J/m3": {"metric": "kJ/m3", "US": "Btu/ft3"},
    "m3/s": {"metric": "m3/h", "US": "ft3/min"},
    "kg/m3": {"US": "lb/ft3"},
    "MJ/kg": {"US": "Btu/lb"},
    "MJ/m3": {"US": "Btu/ft3"},
    "J/mol": {"US": "Btu/lbmol"},
    "J/(mol K)": {"US": "Btu/(lbmol degR)"},
    "mol/m3": {"US": "lbmol/ft3"},
    "m3/mol": {"US": "ft3/lbmol"},
    "dm³/mol": {"US": "ft3/lbmol"},
    "K": {"US": "degR"},
}


class OutputUnits:
    """The units that a user has asked for. A task gives SI, and the host converts its tables and plots."""

    def __init__(self, given: Mapping[str, str]) -> None:
        #: As `PropertyPackage.run` takes them.
        self.given, self._system = dict(given), given.get("system", "SI")
        self.chosen = units.SYSTEMS[self._system] | {k: unit for k, unit in given.items() if k != "system"}
        self.scales = {key: units.scale_of(unit, units.QUANTITIES[key]) for key, unit in self.chosen.items()}
        #: That of a table which could have either.
        self.basis = "molar" if self._system == "SI" else "mass"

    def _change(self, header: str) -> tuple[str, units.Scale, units.Scale] | None:
        """The new header, and the scales of the old and the new unit."""
        match = _HEADER.fullmatch(header)
        if match is None or "deviation" in header:
            return None
        name, rest, unit = match.groups(default="")
        key = "z" if re.fullmatch(r"[xyz][234]?", name) and rest.startswith("_") else _ALIASES.get(name, name)
        if key in self.chosen and (unit or key in "zq"):
            try:
                own, wanted = units.scale_of(unit, units.QUANTITIES[key]), self.scales[key]
            except EoskitError:
                return None
            if (own.basis == "mass") == (wanted.basis == "mass"):
                return f"{name}{rest} [{self.chosen[key]}]", own, wanted
        if (new := _BY_UNIT.get(unit, {}).get(self._system)) and (unit != "K" or _DIFFERENCE.search(header)):
            plain = re.sub("([a-z])[3³]", r"\1**3", unit)
            return (
                f"{name}{rest} [{new}]",
                units.Scale(),
                units.scale_of(new, units.Dimension(unit, plain, ())),
            )
        return None

    def convert(self, header: str, values: Any) -> tuple[str, Any]:
        """A column stays as it is if its unit is of another kind, or on the other basis."""
        if (change := self._change(header)) is None:
            return header, values
        return change[0], change[2].from_si(change[1].to_si(np.asarray(values, dtype=float)))

    def revert(self, header: str, shown: Any) -> Any:
        """The values under that header which `convert` turns into `shown`."""
        change = self._change(header)
        return change[1].from_si(change[2].to_si(np.asarray(shown, dtype=float))) if change else shown

    def text(self, text: str) -> str:
        """With each "250 K", "2 MPa" or "1e5 Pa" in the chosen unit. None of them may be a difference."""

        def restated(match: re.Match[str]) -> str:
            if (key := "T" if match[3] == "K" else "P") not in self.chosen:
                if match[3] == "Pa" and not match[1] and float(match[2]) >= 1e5:
                    return f"{float(match[2]) / 1e6:.7g} MPa"
                return match[0]
            values = self.convert(
                f"{key} [{match[3]}]", [float(each) for each in match.groups()[:2] if each]
            )[1]
            return (
                " to ".join(f"{round(each, 9) + 0:.5g}" for each in values) + f" {symbol(self.chosen[key])}"
            )

        return _LEVEL.sub(restated, text)

    def _relabelled(self, curve: Curve) -> Curve:
        """An isoline has a label such as "250 K", or a number as its tag and a label such as "T [K]"."""
        if _LEVEL.fullmatch(curve.label):
            return curve._replace(label=self.text(curve.label))
        if re.fullmatch(units.NUMBER, curve.tag):
            label, value = self.convert(curve.label, float(curve.tag))
            return curve._replace(label=label, tag=f"{round(float(value), 7) + 0:g}")
        return curve

    def _plot(self, plot: Plot) -> Plot:
        curves = [
            curve._replace(x=self.convert(plot.x_label, curve.x)[1], y=self.convert(plot.y_label, curve.y)[1])
            for curve in (map(self._relabelled, plot.curves) if self.chosen else plot.curves)
        ]
        (x_label, _), (y_label, _) = self.convert(plot.x_label, 0.0), self.convert(plot.y_label, 0.0)
        # A gauge pressure can be negative.
        log_y = plot.log_y and not any(np.any(np.asarray(curve.y) <= 0) for curve in curves)
        return plot._replace(x_label=x_label, y_label=y_label, curves=curves, log_y=log_y)

    def _frame(self, frame: Any) -> Any:
        if frame is None or not self.chosen:
            return frame
        columns = ((str(name), frame[name].to_numpy()) for name in frame)
        return type(frame)(
            dict(self.convert(*c) if c[1].dtype.kind == "f" else c for c in columns), frame.index
        )

    def result(self, result: Result) -> Result:
        frames = {key: self._frame(getattr(result, key)) for key in ("table", "summary", "parameters")}
        return result._replace(**frames, plots=list(map(self._plot, result.plots)))
