import multiprocessing
import os
import signal
import sys
import threading

import joblib
import pytest
from distributed import Client, LocalCluster

import covgraph


def test_a_bootstrap_on_other_processes_equals_the_local_one(blocks, tmp_path):
    blocks.to_csv(tmp_path / "x.csv")
    local = [covgraph.fit(data, bootstrap=9).to_dict() for data in (blocks, tmp_path / "x.csv")]
    assert covgraph.fit(blocks, bootstrap=9, n_jobs=2).to_dict() == local[0]
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert [
            covgraph.fit(data, bootstrap=9, n_jobs=-1).to_dict() for data in (blocks, tmp_path / "x.csv")
        ] == local
        assert cluster.scheduler.n_tasks > 0


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_work_after_its_parent(blocks):
    options = {"bootstrap": 8, "threads": 2}
    here = covgraph.fit(blocks, **options)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(covgraph.fit, (blocks,), options).get(300).to_dict() == here.to_dict()


def test_other_threads_run_progress_shows_and_ctrl_c_stops_the_work(monkeypatch):
    class Terminal:
        shown = threading.Event()

        def isatty(self):
            return True

        def write(self, text):
            if "Resampling" in text:
                self.shown.set()

        def flush(self):
            pass

    def interrupt():
        Terminal.shown.wait(300)
        os.kill(os.getpid(), signal.SIGINT)

    data = covgraph.simulate("comggl").data
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(sys, "stderr", Terminal())
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        covgraph.fit(data, bootstrap=100_000)
    assert Terminal.shown.is_set()
