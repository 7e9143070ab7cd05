"""Measures how a sweep scales with threads, and its memory.

python benchmarks/studies.py [SCENARIO]
"""

import sys
import tempfile

import measure


def main() -> None:
    measure.build()
    sweep = ("sweep", sys.argv[1] if len(sys.argv) > 1 else "ellis", "--strategy", "demand-limit")
    grid = ("--vary", "fuel_cell.capacity_kw=4:400:4", "--vary", "storage.capacity_kg=5:250:5")
    with tempfile.TemporaryDirectory() as out:
        one, two = (
            measure.hph(*sweep, *grid, "--out", out, threads=n).wall_seconds for n in (1, 2)
        )
        print(f"5,000 cases: {one:.1f} s on one thread, {two:.1f} s on two: {one / two:.2f} times")
        more = ("--vary", "tariff.demand_scale=0.1:2:0.1")
        memory = measure.peak_mb(*sweep, *grid, *more, "--out", out, threads=2)
        print(f"100,000 cases: {memory:.0f} MB")


if __name__ == "__main__":
    main()
