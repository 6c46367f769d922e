"""The task: a chain of steps, for each fluid or model and each value of a swept number."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from eoskit import Array, ConfigError, Curve, Parameter, Plot, PropertyPackage, Result, Task
from eoskit.tasks import composition, located, variant
from eoskit_process import keys
from eoskit_process.chain import MACHINES, Chain
from eoskit_process.plots import diagram
from eoskit_process.steps import TOLERANCE

_MOST_DRAWN, _MOST_SWEPT = 4, 10_000


class Process(Task):
    """A chain of steps from a starting state, or a cycle with its COP or efficiency."""

    name = "process"
    options = {
        "start": Parameter("Two specifications.", kind=dict, required=True),
        "steps": Parameter(
            "A table for each, with its `kind` and where it ends.", kind=object, required=True
        ),
        "flow": Parameter("At the start. It gives the powers.", kind=object),
        "z": Parameter("The composition; by default the model's.", kind=object),
        "fluids": Parameter("Names of fluids or blends to compare.", kind=object),
        "models": Parameter("To compare: by label, the keys of [model] that each one changes.", kind=dict),
        "basis": Parameter(
            "Of the output, and of a number without a unit.",
            kind=str,
            default="mass",
            choices=("mass", "molar"),
        ),
        "diagrams": Parameter("Whether to draw it on the P-h and T-s diagrams.", kind=bool, default=True),
    }

    def check(self) -> None:
        given, basis = self.settings, self.settings["basis"]
        with located("start"):
            self._steps = [keys.read_start(self.package, given["start"], basis)]
        if not (isinstance(given["steps"], list | tuple) and given["steps"]):
            raise ConfigError("expected a list of tables, one for each step", "steps")
        self._flow = None if given["flow"] is None else keys.number("flow", given["flow"], basis)
        for k, table in enumerate(given["steps"]):
            with located("steps", k):
                self._steps.append(keys.read_step(self.package, table, basis))
                if "duty" in self._steps[-1].numbers and self._flow is None:
                    raise ConfigError("it needs the task's `flow`", "duty")
        numbers = [(key, step.name, each) for step in self._steps for key, each in step.numbers.items()]
        numbers += [("flow", "start", self._flow)] if self._flow else []
        self._swept = [entry for entry in numbers if len(entry[2].values) > 1]
        if len(self._swept) > 1:
            raise ConfigError(
                "only one number can be swept, not "
                + " and ".join(f"{key} of {name}" for key, name, _ in self._swept)
            )
        if self._swept and len(self._swept[0][2].values) > _MOST_SWEPT:
            raise ConfigError(f"a sweep has at most {_MOST_SWEPT:,} points")
        self._cases = list(self._read_cases())

    def _read_cases(self) -> Iterator[tuple[dict[str, str], PropertyPackage, Array]]:
        fluids = self.settings["fluids"]
        if fluids is not None and not (
            isinstance(fluids, list | tuple) and all(isinstance(each, str) for each in fluids)
        ):
            raise ConfigError(f"expected a list of names, not {fluids!r}", "fluids")
        for fluid in fluids or [None]:
            for model, changes in (self.settings["models"] or {None: {}}).items():
                with located(*(("fluids",) if model is None else ("models", model))):
                    if not isinstance(changes, Mapping):
                        raise ConfigError(f"expected a table, not {changes!r}")
                    changes = {"components": fluid, **changes} if fluid else changes
                    package = variant(self.package, changes) if changes else self.package
                with located("z"):
                    z = composition(package, self.settings["z"])
                yield {key: name for key, name in (("fluid", fluid), ("model", model)) if name}, package, z

    def packages_used(self) -> list[PropertyPackage]:
        return [package for _, package, _ in self._cases]

    def _sweep(self) -> list[dict[str, float]]:
        """The column of the swept number, for each of its values."""
        for key, name, (values, by_mass) in self._swept:
            unit = keys.UNITS[key].replace("^", "").replace("mol", "kg" if by_mass else "mol")
            return [{f"{key} of {name}" + f" [{unit}]" * bool(unit): value} for value in values.tolist()]
        return [{}]

    def _warnings(self, chain: Chain, rows: list[dict[str, Any]]) -> Iterator[str]:
        kinds = {point.step.kind for point in chain.points}
        for (_, inlet, *_), (step, outlet, *_) in pairwise(chain.points):
            if step.kind in MACHINES and not step.numbers.keys() & {"efficiency", "polytropic"}:
                yield f"{step.name} has no efficiency, so it is reversible"
            for where, state in (("inlet", inlet), ("outlet", outlet)) if step.kind == "compress" else ():
                if TOLERANCE < state.q < 1 - TOLERANCE:
                    yield f"{step.name} has liquid at its {where}"
        for (step, state, *_), row in zip(chain.points, rows, strict=True):
            if not row["in_range"]:
                why = "" if self._swept else f": {self.output_units.text(state.why_out_of_range)}"
                yield f"{step.name} ends out of range{why}"
        is_loop = (
            {"heat", "cool"} <= kinds and kinds & {"compress", "pump"} and kinds & {"throttle", "expand"}
        )
        if is_loop and "separate" not in kinds and not chain.is_closed:
            yield 'the loop is open, so it has no COP or efficiency; a step with to = "start" closes it'

    def _plots(self, summary: Any, drawn: list[tuple[Chain, dict[str, float]]]) -> Iterator[Plot]:
        for x in self._sweep()[0]:
            labels = [key for key in ("fluid", "model") if key in summary]
            parts = list(summary.groupby(labels, sort=False)) if labels else [((), summary)]
            shown = [key for key in summary if key.startswith(("COP", "efficiency")) and key != x]
            for y in shown or [key for key in summary if key.startswith("work [")]:
                yield Plot(
                    f"{y.partition(' [')[0]} against {x.partition(' [')[0]}",
                    x,
                    y,
                    [Curve(", ".join(name) or y, part[x], part[y]) for name, part in parts],
                )
        for number, (chain, swept) in enumerate(drawn[:_MOST_DRAWN] if self.settings["diagrams"] else ()):
            case = ""
            for header, value in (self.output_units.convert(*item) for item in swept.items()):
                name, _, unit = header.partition(" [")
                case = f", {name} {value:.5g} {unit[:-1].replace('deg', '°')}"
            for axes in ("Ph", "Ts")[: 1 if number else 2]:
                yield diagram(self, chain, axes[0], axes[1], case)

    def run(self) -> Result:
        import pandas

        rows: list[dict[str, Any]] = []
        totals: list[dict[str, Any]] = []
        notes: dict[str, list[str]] = {}
        drawn, failures, basis = [], [], self.settings["basis"]
        for labels, package, z in self._cases:
            solved = []
            for place, swept in enumerate(self._sweep()):
                try:
                    chain = Chain(package, z, self._steps, self._flow, place)
                except ConfigError as error:
                    failures.append(ConfigError(self.output_units.text(error.problem), error.key))
                    rows.append({**labels, **swept, "error": str(failures[-1])})
                    totals.append(rows[-1])
                    continue
                solved.append((chain, swept))
                own = chain.rows(basis)
                rows += [{**labels, **swept, **row, "error": ""} for row in own]
                totals.append({**labels, **swept, **chain.summary(basis), "error": ""})
                for text in self._warnings(chain, own):
                    notes.setdefault(text, []).append(", ".join(labels.values()))
            drawn += solved[len(solved) // 2 :][:1]
        if not drawn:
            raise failures[0]
        table, summary = (pandas.DataFrame(each) for each in (rows, totals))
        table, summary = (each[sorted(each, key="error".__eq__)] for each in (table, summary))
        table["in_range"] = table["in_range"].eq(True)
        where = {text: "; ".join(dict.fromkeys(cases)) for text, cases in notes.items()}
        warnings = [text + f" ({cases})" * bool(cases) for text, cases in where.items()]
        return Result(table, list(self._plots(summary, drawn)), warnings, summary)
