"""Runs jobs here or on a Dask cluster. Each is saved as it ends, and a rerun does only what is missing."""

import json
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from routebound.bench.jobs import Job, Record, execute
from routebound.common.files import PathLike, make_folder, require_writable, write_atomically
from routebound.errors import InputError


def run_jobs(
    jobs: Sequence[Job],
    folder: PathLike,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    on_record: Callable[[Job, Record], None] = lambda *_: None,
) -> list[tuple[Job, Record]]:
    """A record has either a "result" or an "error". Failed runs are tried again on a rerun."""
    runs = Path(folder, "runs")
    make_folder(runs)
    require_writable(runs / "probe")
    unique = {job.key: job for job in jobs}
    records = {key: record for key in unique if (record := _saved(runs / f"{key}.json"))}
    waiting = [job for key, job in unique.items() if key not in records]
    finished = _on_cluster(waiting, scheduler) if scheduler and waiting else _here(waiting, workers)
    for key, record in finished:
        write_atomically(runs / f"{key}.json", json.dumps(record.get("result", {}) | _without_result(record)))
        records[key] = record
        on_record(unique[key], record)
    return [(job, records[key]) for key, job in unique.items()]


def _without_result(record: Record) -> Record:
    return {key: value for key, value in record.items() if key != "result"}


def _saved(path: Path) -> Record | None:
    """A saved run is a result file like any other, with the peak memory added."""
    with suppress(OSError, ValueError):
        stored = json.loads(path.read_text(encoding="utf-8"))
        if isinstance(stored, dict) and "status" in stored:
            return {"result": stored, "peak_mb": stored.get("peak_mb")}
    return None


def _keyed(job: Job) -> tuple[str, Record]:
    return job.key, execute(job)


def _here(jobs: Sequence[Job], workers: int) -> Iterator[tuple[str, Record]]:
    from joblib import Parallel, delayed

    # Threads suffice, because each only waits for its run's process.
    parallel = Parallel(
        workers, backend="threading", batch_size=1, pre_dispatch="n_jobs", return_as="generator_unordered"
    )
    yield from parallel(delayed(_keyed)(job) for job in jobs)


def _on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[str, Record]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask: install routebound with its "dask" extra') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        # The scheduler hands a dead worker's runs to another, and each future resolves once.
        futures = {client.submit(_run_pickled, pickle.dumps(job), pure=False): job.key for job in jobs}
        for future in as_completed(futures, loop=client.loop):
            try:
                record = future.result()
            except Exception as error:
                record = {"error": f"{type(error).__name__}: {error}"}
            yield futures.pop(future), record
            future.release()


def _run_pickled(job: bytes) -> Record:
    # As bytes, or Dask would take the dataclasses apart in search of futures.
    return execute(pickle.loads(job))
