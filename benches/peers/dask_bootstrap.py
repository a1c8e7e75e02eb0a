"""Times covgraph's bootstrap on a Dask cluster of one worker, and of two."""

import joblib
from distributed import Client, LocalCluster
from harness import best_time, reply, request

import covgraph


def seconds(workers: int) -> float:
    asked = request()

    def fit(resamples: int) -> object:
        # With n_jobs=1 joblib would use no worker at all.
        return covgraph.fit(asked["table"], bootstrap=resamples, n_jobs=2, threads=1, quiet=True)

    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        # The workers import covgraph here.
        fit(8)
        return float(best_time(lambda: fit(asked["resamples"]))[0])


if __name__ == "__main__":
    reply(["distributed"], times=[seconds(1), seconds(2)])
