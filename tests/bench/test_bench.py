import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import routebound as rb
from routebound.bench.analysis import Row, performance_profile
from routebound.bench.jobs import Case, Job
from routebound.bench.runner import run_jobs
from tests.support import ROOT


def pretend(job):
    """A solver that needs no compilation, and that dies on seed 13."""
    if job.seed == 13:
        os.kill(os.getpid(), signal.SIGSEGV)
    return rb.Result(status="feasible", cost=float(job.seed))


def jobs(seeds):
    case = Case("a", "set", rb.generate.lrp(3, 2))
    return [Job(case, "any", seed, solver=pretend) for seed in seeds]


def test_a_crash_fails_one_run_and_a_rerun_does_only_what_is_missing(tmp_path):
    first = run_jobs(jobs([1, 13, 2]), tmp_path, workers=2)
    assert ["error" in record for _, record in first] == [False, True, False]
    (tmp_path / "runs" / f"{first[2][0].key}.json").write_text('{"cut sho')
    redone = []
    second = run_jobs(jobs([1, 13, 2, 3]), tmp_path, on_record=lambda job, _: redone.append(job.seed))
    assert redone == [13, 2, 3]
    assert [record["result"]["cost"] for _, record in second if "result" in record] == [1, 2, 3]


def test_the_command_gives_gaps_by_set_and_a_profile(cli):
    Path("small").mkdir()
    instance = rb.generate.random_cvrp(6)
    rb.write(instance, "small/one.json")
    Path("small/broken.vrp").write_text("nonsense")
    cost = rb.solve(instance, "construct").cost
    Path("best.csv").write_text(f"file,best_known\nsmall/one.json,{cost / 1.25}\n")
    code, out, err = cli(
        "bench", "small", "--method", "construct", "--seeds", "1-2", "--best-known", "best.csv", "--output", "out"
    )
    rows = list(csv.DictReader(Path("out/runs.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert code == 1 and "broken.vrp" in err and "25%" in out
    assert [(row["set"], row["seed"], float(row["gap_to_best_known"])) for row in rows] == [
        ("small", seed, pytest.approx(0.25)) for seed in "12"
    ]
    assert Path("out/profile.png").stat().st_size > 0


def test_the_profile_counts_problems_within_a_factor_of_the_best_gap():
    costs = {("p", "a"): 101, ("p", "b"): 104, ("q", "a"): None, ("q", "b"): 102}
    profile = performance_profile(
        [Row("set", name, method, 1, "feasible", cost, 100) for (name, method), cost in costs.items()]
    )
    assert profile["a"] == [(1, 0.5)]
    assert profile["b"] == [(1, 0.5), (pytest.approx(4), 1)]


def test_on_a_cluster_no_run_is_lost_or_repeated_when_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", processes=True, dashboard_address=None) as cluster:
        address, environment = cluster.scheduler_address, os.environ | {"PYTHONPATH": str(ROOT)}
        options = [
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--local-directory",
            tmp_path,
        ]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
        workers = [subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) for _ in range(2)]
        seen = []

        def on_record(job, _):
            seen.append(job.seed)
            if len(seen) == 4:
                workers[0].kill()

        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            finished = run_jobs(jobs(range(8)), tmp_path, scheduler=address, on_record=on_record)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert sorted(seen) == [record["result"]["cost"] for _, record in finished] == list(range(8))
    assert len(list((tmp_path / "runs").iterdir())) == 8
