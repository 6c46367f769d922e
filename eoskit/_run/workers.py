"""Spreads chunks over threads or a Dask cluster. Results come back in order, and few wait at a time."""

import contextlib
import functools
import itertools
import math
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import eoskit
from eoskit._base.errors import ConfigError, EoskitError
from eoskit._base.limits import cores
from eoskit._config.tables import WorkersConfig

_CONNECTING, _LOOK_AGAIN = 10, 0.5  # seconds

#: Like the built-in `map`.
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def _in_order(
    submit: Callable[[Any], Any],
    items: Iterable[Any],
    window: Callable[[], int],
    is_ready: Callable[[Any], bool],
) -> Iterator[Any]:
    """The window is asked for again whenever the first in line is not ready."""
    pending, waiting = deque[Any](), iter(items)
    try:
        while True:
            pending.extend(map(submit, itertools.islice(waiting, max(window() - len(pending), 0))))
            if not pending:
                return
            if is_ready(pending[0]):
                yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextlib.contextmanager
def threads(config: WorkersConfig) -> Iterator[Mapper]:
    count = config.threads or cores()
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda function, items: _in_order(
            lambda item: pool.submit(function, item), items, lambda: count + 2, lambda _: True
        )
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@functools.lru_cache(maxsize=4)
def _unpickled(function: bytes) -> Any:
    return pickle.loads(function)


def _on_worker(version: str, function: bytes, item: Any) -> Any:
    """The function travels with each item, so that a worker that dies takes nothing unique with it."""
    if version != eoskit.__version__:
        raise EoskitError(f"a Dask worker has eoskit {eoskit.__version__}, and this run has {version}")
    return _unpickled(function)(item)


@contextlib.contextmanager
def cluster(address: str, patience: float) -> Iterator[Mapper]:
    try:
        import distributed
    except ImportError:
        raise ConfigError(
            "a scheduler needs the extra: pip install 'eoskit[dask]'", "workers.scheduler"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot reach the scheduler: {error}", "workers.scheduler") from None

    threads, looked, manned = 0, -math.inf, math.nan

    def window() -> int:
        nonlocal threads, looked, manned
        if (now := time.monotonic()) > looked + _LOOK_AGAIN:
            had, threads, looked = threads, sum(client.nthreads().values()), now
            manned = now if threads or had or math.isnan(manned) else manned
            if now - manned > patience:
                raise EoskitError(
                    f"the Dask cluster at {address} has had no worker for {patience:g} s. "
                    "Start some, or raise workers.patience"
                )
        return 2 * max(threads, 1)

    def is_ready(future: Any) -> bool:
        with contextlib.suppress(TimeoutError):
            future.exception(_LOOK_AGAIN)
        return bool(future.done())

    def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        submit = functools.partial(
            client.submit, _on_worker, eoskit.__version__, pickle.dumps(function), pure=False
        )
        try:
            yield from _in_order(submit, items, window, is_ready)
        except EoskitError:
            raise
        except Exception as error:  # Dask passes on whatever stopped a worker
            raise EoskitError(f"the Dask cluster failed: {type(error).__name__}: {error}") from error

    with client:
        yield mapper
