"""Sweeps on two worker processes, on loopback."""

import os
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import hph
from hph import _core
from hph._request import Request

pytestmark = pytest.mark.filterwarnings("ignore::hph.ResultWarning")


class Killer(WorkerPlugin):
    """Kills the first worker to begin its third batch."""

    def __init__(self, marker):
        self.marker, self.begun = marker, 0

    def transition(self, key, start, finish, **_):
        self.begun += finish == "executing"
        if self.begun == 3:
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture
def client(tmp_path, monkeypatch):
    """Its workers are in another folder, where no relative path leads to the test's files."""
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        (tmp_path / "client").mkdir()
        monkeypatch.chdir(tmp_path / "client")
        yield client


def study(command):
    """Two sites with a tariff of one name beside each, a missing tariff, and a series in memory."""
    for site, scale in (("a", "14.75"), ("b", "20")):
        command("new", "ellis", site)
        rate = f"[[energy]]\nper_kwh = 0.02\n[[demand]]\nper_kw = {scale}\n"
        Path(site, "rate.toml").write_text(rate)
    vary = {
        "scenario": ["a/ellis.toml", "b/ellis.toml"],
        "tariff.file": ["time-of-use", "rate.toml", "missing.json"],
        "fuel_cell.capacity_kw": range(0, 300, 50),
        "finance.discount_rate": [0.05, 0.08, 0.1],
    }
    heat = pd.Series(30.0, pd.date_range("2017", periods=8760, freq="h"), name="kW")
    return "a/ellis.toml", vary, {"building.heat": heat}


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_cluster_gives_the_table_of_one_machine(client, command, tmp_path, is_killed):
    arguments, marker = study(command), tmp_path / "killed"
    if is_killed:
        client.register_plugin(Killer(marker))
    spread, alone = hph.sweep(*arguments, client=client), hph.sweep(*arguments)
    assert marker.exists() == is_killed
    pd.testing.assert_frame_equal(spread.cases, alone.cases, check_exact=True)
    assert spread.summary == alone.summary and alone.summary["failed"] == 36
    left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if "hph" in name])
    assert not any(left.values())


def test_a_worker_needs_no_disk(command):
    scenario, vary, overrides = study(command)
    gathering = Request(scenario).override(overrides).vary(vary).job().gathering()
    for site in "ab":
        shutil.rmtree(site)
    rows = _core.Worker(gathering.parcel()).rows(0, gathering.cases)
    assert rows.count("\n") == 108 and rows.count("cannot read") == 36 and "not sent" not in rows


def test_a_client_that_is_not_one_is_refused():
    with pytest.raises(hph.InputError, match="open `distributed.Client`"):
        hph.sweep("ellis", {"fuel_cell.capacity_kw": [1, 2]}, client="127.0.0.1")
