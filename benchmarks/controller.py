"""Times a year under a controller that is written in Python, with its audit, bill and finance.

python benchmarks/controller.py
"""

import time
import warnings

import hph

REPEATS = 5


def rule(now: hph.Now) -> dict[str, float]:
    return {"fuel_cell_kw": max(now.building_kw - 1400, 0), "reformer_kg_per_h": 4.5}


def seconds() -> float:
    start = time.perf_counter()
    hph.run("ellis", controller=rule)
    return time.perf_counter() - start


if __name__ == "__main__":
    warnings.simplefilter("ignore", hph.ResultWarning)
    print(f"An hourly year takes {min(seconds() for _ in range(REPEATS)):.3f} s")
