"""A real scheduler and two worker processes on loopback."""

import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

from fumarole import examples
from fumarole.app.cli import main
from fumarole.studies import search_plans, sweep
from fumarole.studies.runner import Runner
from support import ten_wells

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as made:
        yield made


def test_two_workers_give_the_table_of_one_process(cluster):
    source, vary = examples.path("binary"), {"resource.temperature": [f"{t} degC" for t in (130, 135, 14, 140, 145)]}
    there = sweep(source, vary, scheduler=cluster.scheduler_address, progress=False).table
    pd.testing.assert_frame_equal(there, sweep(source, vary, progress=False).table, rtol=1e-5, atol=0)
    assert list(there["status"]).count("optimal") == 4


def test_workers_find_the_plan_that_one_process_finds(cluster):
    search = {"case": examples.path("plan_search"), "changes": {"resource.wells": ten_wells([2])}, "progress": False}
    here, there = (search_plans(**search, scheduler=at) for at in (None, cluster.scheduler_address))
    assert (there.plan, there.solved, there.is_proven) == (here.plan, here.solved, True)


def test_a_study_that_is_interrupted_and_then_killed_loses_no_point_and_repeats_none(cluster, tmp_path):
    out, journal, count = tmp_path / "t.csv", tmp_path / "t.csv.journal", 200
    command = [sys.executable, "-m", "fumarole", "sweep", "back_pressure", "--out", out]
    command += [
        "--vary",
        "plant.turbine_efficiency",
        "0.7",
        "0.9",
        str(count),
        "--scheduler",
        cluster.scheduler_address,
    ]

    def finished():
        return journal.read_text().split("\n")[1:-1] if journal.exists() else []

    kept = []
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        study = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while len(finished()) < len(kept) + 5 and study.poll() is None:
            time.sleep(0.005)
        before = finished()
        study.send_signal(stop)
        assert study.wait() == status
        kept = finished()
        assert kept[: len(before)] == before
        assert len(kept) < count
    assert CliRunner().invoke(main, list(map(str, command[3:]))).exit_code == 0
    assert finished()[: len(kept)] == kept
    assert sorted(json.loads(line)["point"] for line in finished()) == list(range(count))
    assert pd.read_csv(out)["net_power [kW]"].diff()[1:].gt(0).all()


def test_a_killed_worker_loses_no_task_and_none_that_was_kept_is_run_again(cluster, tmp_path):
    log, kept, before = tmp_path / "log", [], []

    def work(task):
        with open(log, "a") as file:
            file.write(f"{task}\n")
        time.sleep(0.01)
        return os.getpid()

    def keep(task, worker):
        kept.append(task)
        if len(kept) == 20:
            before.extend(kept)
            os.kill(worker, signal.SIGKILL)

    with Client(cluster.scheduler_address, set_as_default=False) as client:
        workers = set(client.run(os.getpid).values())
        Runner(scheduler=cluster.scheduler_address, progress=False).run(work, range(120), keep, title="")
        assert set(client.run(os.getpid).values()) != workers
    runs = list(map(int, log.read_text().split()))
    assert sorted(kept) == list(range(120))
    assert all(runs.count(task) == 1 for task in before)
