"""Solve chunks of samples on a Dask cluster whose workers run the same code as this machine."""

import asyncio
import hashlib
import logging
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ...core.errors import ModelError, needs_extra
from ...core.version import __version__
from .store import Summary

CONNECTING, WITHOUT_WORKERS = 15.0, 30.0
"""Timeouts [s]: CONNECTING for an answer from the Dask scheduler, and WITHOUT_WORKERS for a worker
to join a cluster that has none."""
ENGINE = (
    "codes",
    "core",
    "elements",
    "fem",
    "materials",
    "meshes",
    "reliability",
    "soil",
    "solvers",
)
"""The source folders that results depend on. Their code must be the same on every worker."""
RESUME = "A run with a store goes on where it stopped."

log = logging.getLogger("jettyfem")


def _source_digest() -> str:
    root = Path(__file__).parents[__name__.count(".") - 1]
    paths = (path for folder in ENGINE for path in (root / folder).rglob("[!.]*.py"))
    files = sorted(path.relative_to(root).as_posix() for path in paths)
    sources = (name.encode() + (root / name).read_bytes().replace(b"\r", b"") for name in files)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


# Hashed on import, so that a worker still running old code after an upgrade is detected.
_SOURCE = _source_digest()


def release() -> str:
    """Return text with jettyfem's version and a hash of all source code that results depend on."""
    return f"jettyfem {__version__} with code {_SOURCE}"


@lru_cache(maxsize=2)
def job_on_worker(packed: bytes) -> Callable[[int], Summary]:
    """Unpickle a sampling job on a Dask worker, cached so that it is set up once for all chunks."""
    job = pickle.loads(packed)
    job.space.workers = 1  # Dask runs a thread for each core itself.
    return job


def _task(ours: str) -> Callable[[bytes, int], Any]:
    """Return the function that a Dask worker runs on a pickled job and a chunk's index.

    That function returns the chunk's summary. If the worker's release of jettyfem is not `ours`, it
    returns text that names the worker's release instead.
    """
    home = __name__

    def chunk(packed: bytes, index: int) -> Any:
        # A nested function is pickled as code, so this check runs even on a worker without it.
        try:
            module = import_module(home)
            theirs = module.release()
        except (ImportError, AttributeError):
            return "another release of jettyfem, or none"
        return module.job_on_worker(packed)(index) if theirs == ours else theirs

    return chunk


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Suppress the traceback that Dask logs for a lost scheduler, which would bury our error."""

    def wanted(record: logging.LogRecord) -> bool:
        lost = OSError, CancelledError, asyncio.CancelledError
        return not (record.exc_info and isinstance(record.exc_info[1], lost))

    (theirs := logging.getLogger("distributed.client")).addFilter(wanted)
    try:
        yield
    finally:
        theirs.removeFilter(wanted)


class _Cluster:
    """A Dask client whose failures become `ModelError`s that tell the user what to do."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self._checked: set[str] = set()

    def stopped(self) -> ModelError:
        return ModelError(
            f"the Dask scheduler at {self.address} stopped answering. Start it and the run again. "
            f"{RESUME}"
        )

    def ask(self, request: Callable[..., Any], *arguments: Any, **keys: Any) -> Any:
        """Return the result of a Dask client call. A lost scheduler raises a `ModelError`."""
        try:
            return request(*arguments, **keys)
        except Exception as error:  # Dask raises a bare Exception once its client has closed.
            if isinstance(error, OSError | CancelledError) or self.client.status != "running":
                raise self.stopped() from None
            raise

    def threads(self) -> int:
        """Count the threads of all Dask workers, and check the Python version of any new worker."""
        client = self.client
        if client.status != "running":
            raise self.stopped()
        workers = self.ask(client.nthreads, callback_timeout=CONNECTING)
        if not self._checked.issuperset(workers):
            self._require_same_python()
            self._checked.update(workers)
        return sum(workers.values())

    def _require_same_python(self) -> None:
        """Raise unless the Dask scheduler and workers run this machine's minor version of Python.

        Tasks are sent as bytecode, on which another minor version crashes.
        """
        versions, ours = self.ask(self.client.get_versions), "{}.{}".format(*sys.version_info)
        machines = {f"worker {name}": x for name, x in versions["workers"].items()}
        machines[f"scheduler {self.address}"] = versions["scheduler"]
        for name, found in machines.items():
            theirs = ".".join(found.get("host", {}).get("python", ours).split(".")[:2])
            if theirs != ours:
                raise ModelError(
                    f"the Dask {name} runs Python {theirs}, but this machine runs Python {ours}. "
                    f"Start it again under Python {ours}. {RESUME}"
                )

    def wait_for_workers(self) -> None:
        """Wait until the Dask scheduler has a worker, and raise if none joins in time."""
        if self.threads():
            return
        log.warning("The Dask scheduler at %s has no workers. Waiting.", self.address)
        end = time.monotonic() + WITHOUT_WORKERS
        while not self.threads():
            if time.monotonic() > end:
                raise ModelError(
                    f"the Dask scheduler at {self.address} has had no workers for "
                    f"{WITHOUT_WORKERS:g} s. Start some with `dask worker {self.address}`. {RESUME}"
                )
            time.sleep(0.2)

    def _wait(self, future: Any) -> None:
        from distributed import wait

        while not future.done():
            # A timeout is an OSError.
            with suppress(OSError, CancelledError), self.client.as_current():
                wait([future], timeout=1.0)
            if not future.done():
                self.wait_for_workers()

    def result(self, future: Any) -> Summary:
        """Wait for a Dask future, and return the summary of the chunk of samples that it solved.

        An error in the model's own function is passed on as it is. Workers that keep dying, or that
        run another release, raise a `ModelError`.
        """
        from distributed import KilledWorker

        self._wait(future)
        try:
            found = future.result() if future.status == "error" else self.ask(future.result)
        except KilledWorker:
            self._require_same_python()
            raise ModelError(
                f"the Dask workers of {self.address} keep dying on one chunk. Look in their logs, "
                f"and give them more memory. {RESUME}"
            ) from None
        if isinstance(found, str):
            raise ModelError(
                f"a Dask worker of {self.address} has {found}, but this machine has {release()}. "
                "Install the same release on each, and start the workers again."
            )
        return found


def on_cluster(
    job: Callable[[int], Summary], indices: Iterable[int], address: str
) -> Generator[Summary, None, None]:
    """Yield `job(index)` for each chunk index in order, run on the Dask cluster at `address`."""
    with needs_extra("dask"):
        import cloudpickle
        from distributed import Client
    try:
        client = Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"no Dask scheduler answers at {address}: {error}. Start one with `dask scheduler`."
        ) from None
    with _without_tracebacks(), client:
        cluster, task = _Cluster(client, address), _task(release())
        packed, waiting = cloudpickle.dumps(job), deque[Any]()
        cluster.wait_for_workers()
        for index in indices:
            waiting.append(cluster.ask(client.submit, task, packed, index, pure=False, retries=2))
            if len(waiting) > 2 + 3 * cluster.threads():
                yield cluster.result(waiting.popleft())
        while waiting:
            yield cluster.result(waiting.popleft())
