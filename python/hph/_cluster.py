"""A sweep on a Dask cluster. Dask places the batches, and runs again any that a worker loses."""

import uuid
from typing import Any

from distributed import Client, WorkerPlugin, as_completed, get_worker

from . import _core
from ._errors import Error, InputError

#: Many, because one tariff's cases may take a thousand times as long as another's.
BATCHES_PER_THREAD = 128
#: A few seconds' work, of quick cases and of those that take the linear program.
MOST_QUICK_CASES = 500
MOST_SLOW_CASES = 2


class Inputs(WorkerPlugin):
    """A study with its files. The scheduler gives it once to each worker, even one that is late."""

    def __init__(self, parcel: str) -> None:
        self.parcel = parcel
        self.version = _core.VERSION

    def setup(self, worker: Any) -> None:
        if self.version != _core.VERSION:
            raise Error(f"a worker has hph {_core.VERSION}, and the client has {self.version}")
        self.worker = _core.Worker(self.parcel)
        self.parcel = ""

    def teardown(self, worker: Any) -> None:
        if hasattr(self, "worker"):
            self.worker.abandon()


def hph_cases(start: int, end: int, name: str) -> str:
    inputs = get_worker().plugins.get(name)
    if not isinstance(inputs, Inputs) or not hasattr(inputs, "worker"):
        raise Error(f"a worker could not take the study; it needs hph {_core.VERSION}")
    return inputs.worker.rows(start, end)


def spread(job: _core.Job, client: Client) -> _core.Product:
    if not isinstance(client, Client) or client.status != "running":
        raise InputError("`client` must be an open `distributed.Client`, such as Client(cluster)")
    coordinator, name = job.gathering(), f"hph-{uuid.uuid4().hex}"
    count, threads = coordinator.cases, sum(client.nthreads().values())
    most = MOST_SLOW_CASES if coordinator.is_slow else MOST_QUICK_CASES
    size = max(1, min(most, count // (BATCHES_PER_THREAD * max(threads, 1))))
    starts = range(0, count, size)
    ends = [min(start + size, count) for start in starts]
    waiting = set()
    try:
        client.register_plugin(Inputs(coordinator.parcel()), name=name)
        waiting = set(client.map(hph_cases, starts, ends, name=name, pure=False))
        for batch in as_completed(waiting):
            coordinator.take(batch.result())
            waiting.remove(batch)
            batch.release()
    finally:
        client.cancel(list(waiting))
        client.unregister_worker_plugin(name)
    return coordinator.finish()
