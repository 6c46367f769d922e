"""Files that only save time. Each is checked by a hash, and moved into place whole."""

import contextlib
import functools
import hashlib
import itertools
import logging
import os
from collections.abc import Iterable
from pathlib import Path

SUFFIX = ".eoskit"
_HASH_BYTES = 32
_MEGABYTES, _MOST_FILES = 256.0, 4000
_WRITES, _TIDY_EVERY, _LARGE = itertools.count(), 50, 10**5


@functools.cache
def digest_of_sources(*sources: Path) -> str:
    files = [file for source in sources for file in (sorted(source.rglob("*.py")) or [source])]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files if file.is_file())).hexdigest()[:16]


def shared_folder() -> Path:
    if chosen := os.environ.get("EOSKIT_CACHE_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("eoskit")


@functools.cache
def explain_wait(what: str) -> None:
    """Once in a process. Unless logging is set up otherwise, it goes to standard error."""
    logging.getLogger("eoskit").warning("eoskit: compiling %s; later runs reuse the code", what)


def read(folders: Iterable[Path], name: str) -> bytes | None:
    for path in (folder / (name + SUFFIX) for folder in folders):
        with contextlib.suppress(OSError):
            data = path.read_bytes()
            if hashlib.sha256(data[_HASH_BYTES:]).digest() == data[:_HASH_BYTES]:
                with contextlib.suppress(OSError):
                    os.utime(path)  # so that it is among the last to go
                return data[_HASH_BYTES:]
    return None


def _tidy(folder: Path) -> None:
    """Remove the files that were used longest ago, down to the bound."""
    room, files = 1e6 * _MEGABYTES, []
    with contextlib.suppress(KeyError, ValueError):
        room = 1e6 * float(os.environ["EOSKIT_CACHE_MB"])
    for path in folder.glob(f"*{SUFFIX}"):
        with contextlib.suppress(OSError):
            files.append(((status := path.stat()).st_mtime, status.st_size, path))
    for number, (_, size, path) in enumerate(sorted(files, reverse=True)):
        if (room := room - size) < 0 or number >= _MOST_FILES:
            with contextlib.suppress(OSError):
                path.unlink()


def write(folders: Iterable[Path], name: str, data: bytes) -> Path | None:
    """To the first folder that takes it, which is returned."""
    for folder in folders:
        aside = folder / f"unfinished-{os.urandom(8).hex()}{SUFFIX}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            aside.write_bytes(hashlib.sha256(data).digest() + data)
            aside.replace(folder / (name + SUFFIX))
        except OSError:
            with contextlib.suppress(OSError):
                aside.unlink()
            continue
        if next(_WRITES) % _TIDY_EVERY == 0 or len(data) > _LARGE or "EOSKIT_CACHE_MB" in os.environ:
            _tidy(folder)
        return folder
    return None
