"""A run from start to end."""

import contextlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow

from eoskit._base.shortcuts import without_shortcuts
from eoskit._batches.jobs import Outside
from eoskit._batches.output_units import OutputUnits
from eoskit._batches.tasks import StatesTask
from eoskit._config.base import located
from eoskit._package.running import checked_result
from eoskit._run import output, workers
from eoskit._run.outcome import ROWS_SHOWN, Drawing, Outcome
from eoskit._run.overview import overview
from eoskit._run.painter import Painter
from eoskit._run.plan import Plan, Step
from eoskit._run.record import file_hashes, run_record
from eoskit._run.report import report
from eoskit._run.table_writer import write_table
from eoskit._system.variants import fluid_name

#: Told a task's name, the rows that are done, and their total if that is known.
Progress = Callable[[str, int, int | None], None]


def _stream(
    step: Step,
    folder: Path,
    mappers: tuple[workers.Mapper, workers.Mapper],
    painter: Painter,
    progress: Progress,
) -> Outcome:
    task, (solving, writing), outcome = step.task, mappers, Outcome(step.file)
    assert isinstance(task, StatesTask)

    def pieces() -> Iterator[pyarrow.Table]:
        # So that the digits do not depend on which worker gets which chunk.
        for piece in solving(partial(without_shortcuts, task.worker(step.output)), task.chunks()):
            task.system.transport.used |= piece[1].sources  # a worker may be another process
            yield outcome.count(*piece)
            progress(step.name, min(outcome.rows, task.inputs.rows), task.inputs.rows)

    write_table(folder / step.file, pieces(), writing)
    if outcome.beyond_transport:
        outcome.notes.append(
            f"{outcome.beyond_transport:,} rows are outside the range of a transport property"
        )
    outcome.why_out_of_range = OutputUnits(step.output.units).text(outcome.why_out_of_range)
    title = (
        f"{fluid_name(task.system, None if task.inputs.has_z else task.system.z)} ({task.system.eos.name})"
    )
    if (
        outcome.head
        and len(outcome.head) == outcome.rows
        and (plot := overview(outcome.head, task.inputs.keys, title))
    ):
        outcome.drawings.append(Drawing(plot.title, None, painter.begin(plot, {"svg"})))
    return outcome


def _whole(step: Step, folder: Path, painter: Painter) -> Outcome:
    result, units = without_shortcuts(checked_result, step.task, step.output.units), step.task.output_units

    def converted(frame: Any) -> pyarrow.Table:
        return pyarrow.table(
            {str(name): pyarrow.array(frame[name].to_numpy(), from_pandas=True) for name in frame}
        )

    frame, outcome = result.table, Outcome(step.file, notes=list(result.notes), toml=result.toml)
    if "z" in units.scales and units.scales["z"].basis == "mass":
        outcome.notes.append("its compositions are by mole; only a flash or a tie-line gives them by mass")
    solved = frame["error"] == "" if "error" in frame else True
    outside = int((solved & ~frame["in_range"].astype(bool)).sum()) if "in_range" in frame else 0
    write_table(folder / step.file, [outcome.count(converted(frame), Outside(outside))])
    for kind, extra in (("parameters", result.parameters), ("summary", result.summary)):
        if extra is not None:
            file = f"{step.name}~{kind}.{'xlsx' if step.output.format == 'xlsx' else 'csv'}"
            outcome.extras[file] = converted(extra)
            write_table(folder / file, [outcome.extras[file]])
    if result.toml:
        output.write_text(result.toml, folder / f"{step.name}.toml")
    for number, plot in enumerate(result.plots, start=1):
        file = f"{step.name}{f'~{number}' * (len(result.plots) > 1)}.{step.output.plots}"
        outcome.plots.append(file)
        outcome.drawings.append(Drawing(plot.title, file, painter.begin(plot, {"svg", step.output.plots})))
    # A diagram comes before residuals.
    is_points = [all(c.style in ("points", "thin") for c in plot.curves) for plot in result.plots]
    outcome.drawings = [outcome.drawings[k] for k in sorted(range(len(is_points)), key=is_points.__getitem__)]
    return outcome


def _may_plot(step: Step) -> bool:
    return not isinstance(step.task, StatesTask) or step.task.inputs.rows <= ROWS_SHOWN


def run(plan: Plan, folder: Path, progress: Progress = lambda *_: None) -> dict[str, Any]:
    """Compute the tasks, write their files to `folder` and return the run's record."""
    inputs = [plan.path, *plan.inputs.values()]
    output.check_places(folder, [*(step.file for step in plan.steps), "report.html", "run.json"], inputs)
    with located(file=str(plan.path)), contextlib.ExitStack() as stack:
        local = solving = stack.enter_context(workers.threads(plan.workers))
        if plan.workers.scheduler is not None:
            solving = stack.enter_context(workers.cluster(plan.workers.scheduler, plan.workers.patience))
        aside, hashes, outcomes = stack.enter_context(output.staged(folder, inputs)), file_hashes(plan), []
        painter = stack.enter_context(contextlib.closing(Painter(any(map(_may_plot, plan.steps)))))
        for number, step in enumerate(plan.steps):
            progress(step.name, 0, None)
            with located("tasks", number):
                streams = isinstance(step.task, StatesTask)
                outcomes.append(
                    _stream(step, aside, (solving, local), painter, progress)
                    if streams
                    else _whole(step, aside, painter)
                )
        for number, outcome in enumerate(outcomes):
            with located("tasks", number):
                outcome.collect_drawings(aside)
        record = run_record(plan, folder, hashes, outcomes)
        output.write_text(report(record, outcomes), aside / "report.html")
        output.write_text(json.dumps(record, indent=2, default=str) + "\n", aside / "run.json")
    return record
