"""Spreads chunks over threads or a Dask cluster. Results come back in order, and few wait at a time."""

import contextlib
import functools
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import eoskit
from eoskit._base.errors import ConfigError, EoskitError
from eoskit._base.limits import cores
from eoskit._config.tables import WorkersConfig

_CONNECTING, _WAITING_FOR_WORKERS = 10, 120  # seconds

#: Like the built-in `map`.
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def _in_order(submit: Callable[[Any], Any], items: Iterable[Any], window: int) -> Iterator[Any]:
    pending: deque[Any] = deque()
    try:
        for item in items:
            pending.append(submit(item))
            while len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextlib.contextmanager
def threads(config: WorkersConfig) -> Iterator[Mapper]:
    count = config.threads or cores()
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda function, items: _in_order(lambda item: pool.submit(function, item), items, count + 1)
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
def cluster(address: str) -> Iterator[Mapper]:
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

    def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        submit = functools.partial(
            client.submit, _on_worker, eoskit.__version__, pickle.dumps(function), pure=False
        )
        try:
            client.wait_for_workers(1, timeout=_WAITING_FOR_WORKERS)
            window = 2 * sum(client.nthreads().values())
            yield from _in_order(submit, items, window)
        except EoskitError:
            raise
        except Exception as error:  # Dask passes on whatever stopped a worker
            raise EoskitError(f"the Dask cluster failed: {type(error).__name__}: {error}") from error

    with client:
        yield mapper
