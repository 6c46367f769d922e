"""Writes a run's files, so that a failed run destroys no earlier result and no input."""

import contextlib
import os
import secrets
import shutil
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from filelock import FileLock

from eoskit._base.errors import EoskitError

_PREFIX, _LOCK = ".unfinished-", "lock"
_JUST_NOW = 60  # seconds
_UNFINISHED: set[Path] = set()
_MOVING = threading.Lock()


def write_text(text: str, path: Path) -> None:
    path.write_text(text, "utf-8", "replace")


def check_places(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    for path in (folder / name for name in names):
        if path.is_dir():
            raise EoskitError(f"{path} is a folder; choose another place with --out")
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise EoskitError(f"{path} is an input of this run; choose another place with --out")
        if os.name == "nt" and path.exists():
            _move_aside(path, path)  # Windows moves no file that is open, and it is better to know at once


def _move_aside(path: Path, target: Path) -> None:
    try:
        os.replace(path, target)
    except PermissionError as error:
        raise EoskitError(
            f"cannot replace {path}: {error.strerror}. Close it if Excel has it open, or use --out"
        ) from None


def _move_in(new: Path, old: Path, folder: Path, names: Sequence[str]) -> None:
    """All or none: the earlier files wait in `old` until the last new one is in place."""
    try:
        for name in names:
            if os.path.lexists(folder / name):
                _move_aside(folder / name, old / name)
            os.replace(new / name, folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(old / name):
                os.replace(old / name, folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        raise


def _remove(aside: Path) -> None:
    """An earlier result that a killed run had moved aside goes back, unless a new one has its place."""
    with contextlib.suppress(OSError):
        for path in (aside / "old").iterdir():
            if not os.path.lexists(aside.parent / path.name):
                os.replace(path, aside.parent / path.name)
    shutil.rmtree(aside, ignore_errors=True)


def _remove_leftovers(folder: Path) -> None:
    """Of killed runs. A live one holds its lock, or has only just made its folder."""
    for aside in folder.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError, NotImplementedError):
            if (aside / "new").exists() or time.time() - aside.stat().st_mtime > _JUST_NOW:
                with FileLock(aside / _LOCK, timeout=0):
                    pass
                _remove(aside)


def abandon() -> None:
    """For a process that is about to end. Files that are moving into place get there first."""
    _MOVING.acquire(timeout=1)
    for aside in list(_UNFINISHED):
        _remove(aside)


@contextlib.contextmanager
def staged(folder: Path, inputs: Sequence[Path]) -> Iterator[Path]:
    """A place for the files, from which they move into `folder` if all goes well."""
    # Not tempfile's: on Windows that makes it private, and tries for ever where it may not write.
    aside = folder / f"{_PREFIX}{secrets.token_hex(4)}"
    new, old = aside / "new", aside / "old"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_leftovers(folder)
        _UNFINISHED.add(aside)
        aside.mkdir()
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(NotImplementedError):  # a file system without locks
                stack.enter_context(FileLock(aside / _LOCK))
            new.mkdir()
            old.mkdir()
            yield new
            names = sorted(path.name for path in new.iterdir() if not path.name.startswith("."))
            check_places(folder, names, inputs)
            with _MOVING:
                _move_in(new, old, folder, names)
    except OSError as error:
        raise EoskitError(f"cannot write to the folder {folder}: {error.strerror or error}") from None
    finally:
        _remove(aside)
        _UNFINISHED.discard(aside)
