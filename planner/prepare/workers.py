"""Where the tasks run: this machine's threads, or a Dask cluster. Both are a standard Executor."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from planner.model.arrays import digest
from planner.model.errors import InputError, listed
from planner.prepare.preparation import Preparation

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_S = 15
FIRST_WORKER_S = 300


@dataclass(frozen=True)
class Workers:
    """`client` is the Dask client behind the executor, if there is one."""

    executor: Executor
    cores: int
    client: Any = None

    def run(
        self, task: Callable[[Preparation, Item], Result], preparation: Preparation, items: Sequence[Item]
    ) -> Iterator[Result]:
        """The results, in the order of the items."""
        for result in self.executor.map(partial(_with_fault_returned, task, preparation), items):
            if isinstance(result, Exception):
                raise result
            yield result

    def check_they_see(self, paths: Sequence[Path]) -> None:
        for path in paths if self.client else ():
            if blind := [name for name, sees in self.client.run(os.path.exists, str(path)).items() if not sees]:
                raise InputError(
                    f"These Dask workers do not see {path}: {listed(blind, 3)}. Put the feed and --out on a file "
                    "system that every worker mounts at the same path."
                )


def _with_fault_returned(
    task: Callable[[Preparation, Item], Result], preparation: Preparation, item: Item
) -> Result | Exception:
    """Dask would write a raised error to its logs with a traceback, and these two kinds are for the user alone."""
    try:
        return task(preparation, item)
    except (InputError, OSError) as error:
        return error


@contextmanager
def start_workers(dask: str | None = None, count: int | None = None) -> Iterator[Workers]:
    """`dask` is a scheduler's address, or `local`. `count` is the number of threads, or of local Dask processes."""
    if count is not None and count < 1:
        raise InputError(f"--workers is {count}. Give 1 or more.")
    if dask is not None and not dask.strip():
        raise InputError("--dask is empty. Give a scheduler's address, as in tcp://HOST:8786, or the word local.")
    if count is not None and dask not in (None, "local"):
        raise InputError("A cluster brings its own workers. Leave out --workers, or give --dask local.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if dask is None:
        with ThreadPoolExecutor(count or cores) as pool:
            yield Workers(pool, count or cores)
    else:
        with _dask_client(dask, count or max(cores, 2)) as client:
            yield Workers(client.get_executor(pure=False), max(sum(client.nthreads().values()), 1), client)


@contextmanager
def _dask_client(address: str, processes: int) -> Iterator[Any]:
    try:
        import distributed
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise InputError("--dask needs Dask. Install it with: pip install 'billboard-planner[dask]'") from None

    with ExitStack() as stack:
        try:
            target = stack.enter_context(local_cluster(processes)) if address == "local" else address
            client = stack.enter_context(distributed.Client(target, timeout=CONNECT_S, set_as_default=False))
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at '{address}'. Give its address, as in tcp://HOST:8786, or --dask local."
            ) from None
        try:
            _check_ready(client, address)
            yield client
        except distributed.KilledWorker:
            raise InputError(
                "One task lost several Dask workers in turn, most likely for want of memory. "
                "Give each worker thread 1 GB or more, and run again."
            ) from None
        except (CommClosedError, distributed.CancelledError):
            raise InputError(f"The Dask cluster at '{address}' went away. Start it, and run again.") from None


def local_cluster(processes: int) -> Any:
    """Worker processes of one thread each. Every port, Dask's own health pages included, is on the loopback address."""
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=processes,
        threads_per_worker=1,
        memory_limit=0,  # tasks leave nothing for Dask to spill, so a worker paused at its limit would never resume
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


def _check_ready(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(f"The Dask cluster at '{address}' has no workers. Start some, and run again.") from None
    try:
        same = set(client.run(code_digest).values()) == {code_digest()}
    except (ImportError, AttributeError):
        same = False
    if not same:
        raise InputError(
            "Some Dask workers lack Billboard Planner, or have another version of it. "
            "Install this version of billboard-planner[dask] on each, and restart them."
        )


def code_digest() -> str:
    """Of the whole package. Workers that differ in it could split a person in two without any error."""
    package = Path(__file__).parents[1]
    # A wheel carries the app's pages in `_home`, and a checkout of the same version does not.
    files = [file for file in package.rglob("*.py") if not file.is_relative_to(package / "_home")]
    files += package.glob("inputs/vocabulary/*.toml")
    return digest(*sorted(file.read_text("utf-8") for file in files))
