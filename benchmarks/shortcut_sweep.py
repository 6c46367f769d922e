"""Holds the flash's shortcuts against the full flash. Exits with 1 if an answer differs by 1e-9.

A package first learns from states like those that it is tested on. Half of them lie within 1e-7 to 0.1 in
ln P of a place where the phases change, or their labels do. The rest are uniform in T and ln P.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

import eoskit
from eoskit_equilibrium.status import SOLVED

PAIRS = [("T", "P"), ("P", "h"), ("P", "s"), ("T", "rho"), ("T", "q"), ("P", "q")]


class Feed(NamedTuple):
    components: Any
    model: dict[str, Any]
    T: tuple[float, float]
    P: tuple[float, float] = (1e5, 2e7)


def _cubic(*pairs: tuple[str, str, float]) -> dict[str, Any]:
    """The kij are of a plausible size, and are not data."""
    return {"eos": "pr", "interactions": [{"pair": [a, b], "kij": kij} for a, b, kij in pairs]}


_REFERENCE = {"eos": "helmholtz"}
_GAS = {"methane": 0.943, "ethane": 0.027, "propane": 0.0123, "hexane": 0.0037, "nitrogen": 0.014}
_WET = {"methane": 0.9, "butane": 0.098, "water": 0.002}
_STEPS = [{"from": 200, "to": 290, "value": 0.0}, {"from": 290, "to": 400, "value": 0.01}]
FEEDS = {
    "R134a": Feed("R134a", _REFERENCE, (200, 450)),
    "CO2": Feed("CO2", _REFERENCE, (220, 400)),
    "water": Feed("water", _REFERENCE, (274, 900), (1e3, 5e7)),
    "R410A": Feed("R410A", _REFERENCE, (230, 400)),
    "R407C": Feed("R407C", _REFERENCE, (230, 400)),
    "air": Feed("air", _REFERENCE, (70, 200)),
    "an azeotrope": Feed({"CO2": 0.68, "ethane": 0.32}, _REFERENCE, (230, 320)),
    "lean gas": Feed(_GAS, _cubic(), (150, 300)),
    "wet gas": Feed(_WET, _cubic(("water", "methane", 0.48), ("water", "butane", 0.48)), (240, 380)),
    "wet gas, to below its liquid": Feed(
        {"methane": 0.9597, "propane": 0.04, "water": 3e-4}, _REFERENCE, (205, 320)
    ),
    "wet CO2": Feed({"CO2": 0.96, "nitrogen": 0.038, "water": 0.002}, _REFERENCE, (245, 350)),
    "two liquids": Feed({"methanol": 0.5, "hexane": 0.5}, _cubic(("methanol", "hexane", 0.05)), (280, 520)),
    "sour gas": Feed({"methane": 0.5, "H2S": 0.5}, _cubic(("methane", "H2S", 0.08)), (170, 330)),
    "CO2 flood": Feed({"CO2": 0.85, "methane": 0.05, "C16": 0.1}, _cubic(("CO2", "C16", 0.1)), (260, 400)),
    "hydrogen blend": Feed({"hydrogen": 0.3, "methane": 0.6, "propane": 0.1}, _cubic(), (120, 300)),
    "a step in kij": Feed("R410A", _cubic(("R32", "R125", _STEPS)), (240, 360)),
    "butanol + water": Feed({"1-butanol": 0.2, "water": 0.8}, {"eos": "pcp-saft"}, (290, 500), (1e4, 5e6)),
}


class Differences(NamedTuple):
    #: States with other phases or labels, or that only the full flash solves.
    wrong: int
    largest: float
    #: Of the states that took a shortcut.
    share: float


def in_full(components: Any, **model: Any) -> eoskit.PropertyPackage:
    return eoskit.package(components, **model, solvers={"flash": {"name": "michelsen", "shortcuts": False}})


def _kinds(states: eoskit.States) -> Any:
    count = sum(np.isfinite(phase.rho) for phase in states.phases)
    return 2 * count + (states.q > 0)


def _crowded(full: eoskit.PropertyPackage, feed: Feed, count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(0)
    T, low, high = random.uniform(*feed.T, 400), *random.uniform(*np.log(feed.P), (2, 400))

    def kinds(ln_P: Any) -> Any:
        return _kinds(full.flash(T=T, P=np.exp(ln_P), errors="mask"))

    differs = kinds(low) != kinds(high)
    T, low, high = T[differs], low[differs], high[differs]
    first = kinds(low)
    for _ in range(27):
        is_same = kinds(middle := (low + high) / 2) == first
        low, high = np.where(is_same, middle, low), np.where(is_same, high, middle)
    chosen, is_near = random.integers(len(T), size=count), random.random(count) < 0.5
    near = low[chosen] + random.choice([-1, 1], count) * 10 ** random.uniform(-7, -1, count)
    ln_P = np.where(is_near, near, random.uniform(*np.log(feed.P), count))
    return np.where(is_near, T[chosen], random.uniform(*feed.T, count)), np.exp(ln_P)


def share_of_shortcuts(package: eoskit.PropertyPackage, given: dict[str, Any]) -> float:
    """The full flash leaves a count of solutions in the place of the second specification."""
    solver = package._system.solver("flash", eoskit.FlashRequest(tuple(given)))  # noqa: SLF001
    (surveyor,), specs = solver._idle, np.column_stack(list(given.values()))  # noqa: SLF001
    before, z, rows = (
        specs[:, 1].copy(),
        np.tile(package.z / package.z.sum(), (len(specs), 1)),
        package.model.new_rows(len(specs)),
    )
    solver._call(solver._for_model(True), specs, z, rows, surveyor.address)(0.0, 0.0)  # noqa: SLF001
    return float(np.mean((specs[:, 0] == SOLVED) & (specs[:, 1] == before) & (before != 1)))


def differences(feed: Feed, pair: tuple[str, ...], learnt: int, tested: int) -> Differences:
    package, full = eoskit.package(feed.components, **feed.model), in_full(feed.components, **feed.model)
    T, P = _crowded(full, feed, learnt + tested)
    states = full.flash(T=T, P=P, errors="mask")
    given = {key: getattr(states, key)[states.ok] for key in pair}
    if "q" in pair:
        # Above a line's end, a refusal would take most of the time.
        kept = np.flatnonzero(states.ok & (states.q * (1 - states.q) > 0))
        given = {pair[0]: getattr(states, pair[0])[kept], "q": kept % 2.0}
    tested = min(tested, len(given[pair[0]]) // 2)
    for start in range(tested, len(given[pair[0]]), 500):
        package.flash(**{key: values[start : start + 500] for key, values in given.items()}, errors="mask")
    given = {key: values[:tested] for key, values in given.items()}
    ours, theirs = (each.flash(**given, errors="mask") for each in (package, full))
    wrong = theirs.ok & (_kinds(ours) != _kinds(theirs))
    # A liquid's pressure at a given density is the difference of far larger terms.
    scales = {
        "T": theirs.T,
        "P": theirs.P + 1e-3 * theirs.rho * theirs.T,
        "rho": theirs.rho,
        "q": 1,
        "s": 8.3,
    }
    misses = [abs(getattr(ours, key) - getattr(theirs, key)) / scale for key, scale in scales.items()]
    largest = np.nanmax(np.array(misses)[:, ~wrong])
    return Differences(int(wrong.sum()), float(largest), share_of_shortcuts(package, given))


def main() -> int:
    faults = 0
    for name, feed in FEEDS.items():
        if not any(word in name for word in sys.argv[1:] or [""]):
            continue
        is_slow = isinstance(feed.components, dict) and feed.model["eos"] != "pr"
        is_narrow = isinstance(feed.components, str) and name not in ("R134a", "CO2", "water")
        for pair in PAIRS if is_narrow else PAIRS[:4]:
            found = differences(feed, pair, 15_000 if is_slow else 60_000, 5000)
            faults += found.wrong + (found.largest > 1e-9)
            print(
                f"{name}; {', '.join(pair)}: {found.wrong} wrong, differences to {found.largest:.0e}, "
                f"{found.share:.0%} by a shortcut",
                flush=True,
            )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
