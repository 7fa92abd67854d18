"""Solve the numbered chunks (batches of samples) of a run, and store them for a restart.

Chunks are solved on this machine or on a Dask cluster. A chunk's summary depends only on its
number, and summaries come back in order. So a result does not depend on where they were made, or on
how often the run was stopped.
"""

from collections.abc import Callable, Generator
from contextlib import closing

from ...core.threads import in_order
from .cluster import on_cluster
from .store import Store, Summary


def summaries(
    job: Callable[[int], Summary],
    stream: int,
    count: int,
    store: Store | None,
    scheduler: str | None,
    threads: int,
) -> Generator[Summary, None, None]:
    """Yield the summaries of chunks 0 to `count` - 1, reading them from `store` while it has them.

    From the first missing chunk on, `job(index)` computes them, on the Dask `scheduler` if one is
    given and otherwise in local `threads`, and they are stored. `stream` numbers this series of
    chunks among those in the store.
    """
    done = 0
    while store and done < count and (stored := store.get(stream, done, job)):
        done += 1
        yield stored
    rest = range(done, count)
    fresh = on_cluster(job, rest, scheduler) if scheduler and rest else in_order(job, rest, threads)
    with closing(fresh):
        for index, summary in zip(rest, fresh, strict=True):
            if store:
                store.put(stream, index, summary)
            yield summary
