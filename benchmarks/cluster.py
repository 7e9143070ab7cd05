"""Measures a sweep of tariffs, buildings and designs on one and on two Dask workers.

    pip install '.[dask]'
    python benchmarks/cluster.py [--scenario S] [--tariffs FILE ...] [--loads FILE ...]

Each load is scaled to the same yearly energy.
"""

import argparse
import time
import warnings

from distributed import Client, LocalCluster

import hph

YEARLY_KWH = 7e6
STUDY_CASES = 10_000 * 16 * 50


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--scenario", default="ellis")
    parser.add_argument("--tariffs", nargs="+", default=["ellis-rate", "time-of-use", "chao-d6"])
    parser.add_argument("--loads", nargs="+", default=[])
    parser.add_argument("--designs", type=int, default=50)
    arguments = parser.parse_args()
    loads = [{"file": path, "annual_total": YEARLY_KWH} for path in arguments.loads]
    vary = {
        "tariff.file": arguments.tariffs,
        **({"building.electricity": loads} if loads else {}),
        "fuel_cell.capacity_kw": [
            400 * (n + 1) / arguments.designs for n in range(arguments.designs)
        ],
    }
    warnings.simplefilter("ignore", hph.ResultWarning)
    for workers in (1, 2):
        local = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with local, Client(local) as client:
            start = time.perf_counter()
            summary = hph.sweep(arguments.scenario, vary, client=client).summary
            seconds = time.perf_counter() - start
        rate = (summary["count"] - summary["failed"]) / seconds
        print(
            f"{workers} worker(s): {summary['count']:,} cases, {summary['failed']} refused,"
            f" in {seconds:.1f} s: {rate:.1f} a second. At that rate {STUDY_CASES:,} would take"
            f" {STUDY_CASES / rate * workers / 3600:,.0f} worker-hours"
        )


if __name__ == "__main__":
    main()
