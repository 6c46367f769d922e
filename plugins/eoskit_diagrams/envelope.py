"""The phase envelope as a task."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

import eoskit
from eoskit.tasks import Finding
from eoskit_diagrams.common import P_MAX, joined, title

_KINDS = ("dew", "water dew", "hydrocarbon dew", "bubble", "liquid-liquid")


def _curves(branch: eoskit.Branch) -> Iterator[eoskit.Curve]:
    states, kinds = branch.states, branch.kinds
    for kind in _KINDS:
        own = kinds == kind
        if own.any():
            own[1:] |= own[:-1].copy()  # up to where the next kind starts
            own[:-1] |= (kinds[:-1] == "critical") & own[1:]
            yield eoskit.Curve(kind, np.where(own, states.T, np.nan), states.P / 1e6)


def _marks(envelope: eoskit.Envelope) -> Iterator[tuple[str, eoskit.State]]:
    """A wet gas's hydrocarbon line has extremes of its own."""
    yield from (("critical point", point) for point in envelope.critical_points)
    oily = [branch for branch in envelope.branches if "hydrocarbon dew" in branch.kinds]
    for name, key in (("cricondentherm", "T"), ("cricondenbar", "P")):
        if (outer := getattr(envelope, name)) is not None:
            yield name, outer
        peaks = [state for branch in oily if (state := getattr(branch, name)) and _is_oily(branch, state)]
        inner = max(peaks, key=attrgetter(key), default=None)
        if inner is not None and not (outer and outer.T == inner.T):
            yield f"hydrocarbon {name}", inner


def _is_oily(branch: eoskit.Branch, state: eoskit.State) -> bool:
    return bool((branch.kinds[branch.states.T == state.T] != "water dew").any())


class PhaseEnvelope(eoskit.Task):
    """The P-T envelope, with its critical point, its extremes and lines of constant vapour fraction."""

    name = "envelope"
    options = {
        "z": eoskit.Task.COMPOSITION,
        "q": eoskit.Parameter("Vapour fractions to draw lines for.", kind=list, default=()),
        "P_min": eoskit.Parameter("Where the curves start.", unit="Pa", default=1e4, positive=True),
        "P_max": P_MAX,
    }

    def check(self) -> None:
        if not all(0 < q < 1 for q in self.settings["q"]):
            raise eoskit.ConfigError("each must be between 0 and 1", "q")

    def run(self) -> eoskit.Result:
        envelope = self.package.envelope(**self.settings)
        parts: list[tuple[dict[str, object], object]] = []
        curves, notes = list[eoskit.Curve](), []
        for branch in envelope.branches:
            states, end = branch
            parts.append(({"curve": branch.kinds}, states.to_frame(basis=self.output_units.basis)))
            curves += _curves(branch)
            if not envelope.closed:
                notes.append(f"the envelope is open: a branch ends at {states.T[-1]:.6g} K, where {end}")
            if (outside := ~states.in_range).any():
                warmest = states[outside][int(states.T[outside].argmax())]
                notes.append(f"at {warmest.T:.5g} K a line is out of range: {warmest.why_out_of_range}")
        if any(
            not np.allclose(branch.states.z, self.settings["z"], 1e-9, 0)
            for branch in (*envelope.branches[1:], *envelope.lines.values())
        ):
            notes.append("where the model has no liquid water, the inner lines are those of the dry gas")
        for q, line in envelope.lines.items():
            states, end = line
            if len(states):
                parts.append(({"curve": f"q = {q:g}"}, states.to_frame(basis=self.output_units.basis)))
                curves.append(eoskit.Curve(f"q = {q:g}", states.T, states.P / 1e6, "thin"))
            if line.cause != "critical point":
                notes.append(f"the line q = {q:g} ends where {end}")
        notes = list(map(self.output_units.text, notes))
        for label, state in _marks(envelope):
            curves.append(eoskit.Curve(label, state.T, state.P / 1e6, "mark"))
            notes.append(Finding(self.output_units.text(f"{label}: {state.T:.7g} K, {state.P:.7g} Pa")))
        plot = eoskit.Plot(
            title(self.package, "phase envelope", self.settings["z"]), "T [K]", "P [MPa]", curves
        )
        return eoskit.Result(joined(parts), [plot], notes)
