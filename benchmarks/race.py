"""Times eoskit beside a peer on the same states, and compares their answers."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from eoskit import CompiledModel
from eoskit_equilibrium.shortcuts.survey import Surveyor

#: Computes every state, and gives a row of numbers for each, NaN where it failed.
Route = Callable[[], Any]


class Race(NamedTuple):
    workload: str
    peer: str
    #: The fastest of them counts.
    theirs: Sequence[Route]
    scalar: Route
    array: Route | None
    #: The least ratios wanted of a call per state and of an array call.
    targets: tuple[float | None, float | None]
    tolerance: float = 1e-6
    #: For routes whose results cannot be compared row by row: the largest relative difference.
    difference: Callable[[Any, Any], float] | None = None
    #: Solves other states of the same kind, from which eoskit learns its shortcuts.
    learn: Callable[[], None] | None = None


class Workload:
    """Seeded states, by quantity: those that are timed, and others to learn from."""

    def __init__(
        self,
        name: str,
        peer: str,
        draw: Callable[..., dict[str, Any]],
        count: int,
        others: int,
        tolerance: float = 1e-6,
    ) -> None:
        self.name, self.peer, self.tolerance = name, peer, tolerance
        self.states, self.others = (draw(np.random.default_rng(k), n) for k, n in enumerate((count, others)))

    def race(
        self,
        what: str,
        keys: Sequence[str],
        ours: Callable[..., Any],
        theirs: Callable[..., Any],
        goals: tuple[float | None, float | None],
        their_array_call: Route | None = None,
    ) -> Race:
        """Both functions take those quantities of a state and give a tuple. Ours takes arrays too."""
        timed, others = ([states[key] for key in keys] for states in (self.states, self.others))
        rows = rows_of(*timed)
        width = len(ours(*rows[0]))

        def learn() -> None:
            or_nan(ours, rows_of(*others), width)()
            for start in range(0, len(others[0]), len(rows)):
                ours(*(column[start : start + len(rows)] for column in others))

        peer = [or_nan(theirs, rows, width), *filter(None, [their_array_call])]
        routes = peer, or_nan(ours, rows, width), lambda: ours(*timed)
        return Race(f"{self.name}: {what}", self.peer, *routes, goals, self.tolerance, learn=learn)


def rows_of(*columns: Any) -> list[tuple[Any, ...]]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


HEADER = (
    "| Workload | Peer | Peer, µs | A call per state, µs | Ratio (goal) | Array call, µs | Ratio (goal) "
    "| Failures: ours, theirs | Largest difference | Building, s |\n" + "|---" * 10 + "|"
)


def or_nan(function: Callable[..., Any], inputs: Sequence[Any], width: int) -> Route:
    """A route that calls `function` for each state. It adds the same small cost to either side."""

    def route() -> list[Any]:
        rows = []
        for each in inputs:
            try:
                rows.append(function(*each))
            except Exception:  # the peers raise no narrower kind
                rows.append((math.nan,) * width)
        return rows

    return route


def medians(routes: Sequence[Route], seconds: float) -> list[float]:
    """The routes take turns, so that a slow spell of the machine hits them all."""
    times: list[list[float]] = [[] for _ in routes]
    end = time.perf_counter() + seconds
    while len(times[0]) < 5 or time.perf_counter() < end:
        for own, route in zip(times, routes, strict=True):
            start = time.perf_counter()
            route()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _compare(race: Race, theirs: Any, ours: list[Any]) -> tuple[int, int, Any]:
    """The failures on both sides, and the difference for each state."""
    if race.difference:
        return 0, 0, np.array([race.difference(ours[0], theirs)])
    peer = np.array(theirs, dtype=float)
    peer[np.isinf(peer)] = np.nan
    own = np.array([ours[0], *(np.column_stack(columns) for columns in ours[1:])], dtype=float)
    differences = abs(own - peer) / (abs(peer) + 1e-3 * np.nanmax(abs(peer), axis=0))
    failed = np.isnan(own).any(axis=(0, 2)).sum(), np.isnan(peer).any(axis=1).sum()
    return *failed, np.nan_to_num(differences).max(axis=(0, 2))


def _building_time(learn: Callable[[], None]) -> float:
    """Of surveys, and of kernels in lanes."""
    spent = []

    def timed(owner: type, name: str) -> Any:
        method = getattr(owner, name)

        def call(*arguments: Any) -> None:
            start = time.perf_counter()
            method(*arguments)
            spent.append(time.perf_counter() - start)

        return mock.patch.object(owner, name, call)

    with timed(Surveyor, "_survey"), timed(CompiledModel, "_fold"):
        learn()
    return sum(spent)


def run(race: Race, seconds: float) -> tuple[str, bool]:
    """A line of the table, and whether the answers agree and the goals are met."""
    ours = [route for route in (race.scalar, race.array) if route]
    building = f"{_building_time(race.learn):.2f}" if race.learn else ""
    # It learns nothing from the states that are timed.
    with mock.patch.object(Surveyor, "_survey"):
        line, met = _timed(race, ours, seconds)
    return f"{line} {building} |", met


def _timed(race: Race, ours: list[Route], seconds: float) -> tuple[str, bool]:
    results = [route() for route in (*race.theirs, *ours)]  # the warm-up too
    our_failures, their_failures, differences = _compare(race, results[0], results[len(race.theirs) :])
    agree = differences <= race.tolerance
    largest = f"{differences[agree].max(initial=0):.0e}" + f"; {(~agree).sum()} states differ" * (
        not agree.all()
    )
    times = [1e6 * each / len(differences) for each in medians([*race.theirs, *ours], seconds)]
    peer, cells, met = min(times[: len(race.theirs)]), [], True
    for own, target in zip(times[len(race.theirs) :], race.targets, strict=False):
        short = target is not None and peer / own < target
        cells += [
            figure(own),
            f"{figure(peer / own)}" + (f" ({figure(target)}{', missed' * short})" if target else ""),
        ]
        met = met and not short
    cells += [""] * (4 - len(cells))
    cells = [
        race.workload,
        race.peer,
        figure(peer),
        *cells,
        f"{our_failures}, {their_failures}",
        largest,
    ]
    return f"| {' | '.join(cells)} |", met and not our_failures and (
        agree.all() or race.targets == (None, None)
    )
