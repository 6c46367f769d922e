"""Plain text on the terminal, and the exit statuses."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence

SUCCESS, INCOMPLETE, REFUSED, INTERRUPTED = 0, 1, 2, 130


def say(message: str) -> None:
    print(f"eoskit: {message}", file=sys.stderr)


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(indent + "  ".join(map(str.ljust, row, widths)).rstrip())


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int | None], None]]:
    """It shows only on a terminal, and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import console, progress

    name = progress.TextColumn("{task.description}", markup=False)
    parts = name, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
    with progress.Progress(*parts, console=console.Console(stderr=True), transient=True) as bar:

        def show(task: str, done: int, total: int | None) -> None:
            if not done:
                for earlier in bar.task_ids:
                    bar.remove_task(earlier)
                bar.add_task(task, total=None)
            bar.update(bar.task_ids[0], completed=done, total=total)

        yield show
