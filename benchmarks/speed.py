"""Times hph beside HiGHS and PyPSA on the same model, and checks that their costs agree.

    pip install highspy pypsa
    python benchmarks/speed.py [--no-pypsa] [SCENARIO ...]

The first scenario also times the rules, `forecast`, a whole run, and five-minute steps.
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

import measure
import peers

SWEEP_CASES = 200


def compare(scenario: str, out: str, with_pypsa: bool) -> tuple[float, float, float]:
    """Prints a row. Gives HiGHS's seconds, and its ratios to a dispatch and a swept case."""
    site = json.loads(measure.hph("bench", scenario).output)
    fastest = min((peers.highs(site) for _ in range(3)), key=lambda answer: answer[1])
    answers = [fastest, *([peers.with_pypsa(site)] if with_pypsa else [])]
    gap = max(abs(cost / site["operating_cost"] - 1) for cost, _ in answers)
    if gap > 1e-6:
        sys.exit(f"{scenario}: hph costs {site['operating_cost']}, and its peers {answers}")
    own, highs = measure.dispatch_seconds(scenario), answers[0][1]
    scales = f"tariff.demand_scale=0.505:1.5:{1 / SWEEP_CASES}"
    swept = (
        measure.least("sweep", scenario, "--vary", scales, "--out", out).processor_seconds
        / SWEEP_CASES
    )
    cells = [f"`{Path(scenario).stem}`", site["solver"], f"{own * 1e3:.1f}", f"{swept * 1e3:.1f}"]
    cells += [f"{seconds * 1e3:,.0f}" for _, seconds in answers]
    print(
        "|",
        " | ".join([*cells, f"{highs / own:,.0f}", f"{highs / swept:,.0f}", f"{gap:.0e}"]),
        "|",
        flush=True,
    )
    return highs, highs / own, highs / swept


def details(scenario: str, out: str, highs: float) -> None:
    for strategy in ("demand-limit", "ellis"):
        seconds = measure.dispatch_seconds(scenario, "--strategy", strategy)
        print(f"{strategy}: {seconds * 1e3:.2f} ms, {highs / seconds:,.0f} times as fast as HiGHS")
    seconds = measure.dispatch_seconds(scenario, "--strategy", "forecast")
    print(f"forecast: {seconds:.2f} s, {seconds / highs:.1f} times HiGHS's time")
    hourly = measure.least("run", scenario, "--out", out)
    print(f"A whole run: {hourly.processor_seconds:.2f} s, against {highs:.2f} s for HiGHS")
    fine = (scenario, "--set", "calendar.step_minutes=5")
    times = measure.dispatch_seconds(*fine) / measure.dispatch_seconds(scenario)
    whole = measure.least("run", *fine, "--out", out)
    print(
        f"Five-minute steps: {times:.1f} times the dispatch; a whole run takes"
        f" {whole.processor_seconds / hourly.processor_seconds:.1f} times the time,"
        f" and {measure.peak_mb('run', *fine, '--out', out):.0f} MB"
        f" against {measure.peak_mb('run', scenario, '--out', out):.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenarios", nargs="*", default=["ellis", "electrolyser", "chao-park"])
    parser.add_argument("--no-pypsa", action="store_true")
    arguments = parser.parse_args()
    measure.build()
    peer = "" if arguments.no_pypsa else " PyPSA ms |"
    print(
        f"| Case | Solver | Dispatch ms | In a sweep ms | HiGHS ms |{peer}"
        " Ratio | In a sweep | Cost gap |"
    )
    with tempfile.TemporaryDirectory() as out:
        rows = [
            compare(scenario, f"{out}/sweep", not arguments.no_pypsa)
            for scenario in arguments.scenarios
        ]
        means = (statistics.geometric_mean(row[column] for row in rows) for column in (1, 2))
        print("Geometric mean: {:,.0f}, and {:,.0f} in a sweep".format(*means))
        details(arguments.scenarios[0], f"{out}/run", rows[0][0])


if __name__ == "__main__":
    main()
