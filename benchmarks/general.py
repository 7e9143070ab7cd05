"""Times hph's dispatch beside HiGHS and PIQP on its own program, and checks that their costs agree.

    pip install highspy piqp scipy
    python benchmarks/general.py [SCENARIO ...]

hph's time is that of a whole dispatch: building the program, solving it, and choosing the steadiest
schedule. The first scenario is also timed at five-minute steps.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

import measure
import programs


def compare(scenario: str) -> list[float]:
    """Prints a row, and gives each peer's time over hph's."""
    run = json.loads(measure.hph("bench", scenario, "--program").output)
    program = programs.read(run["program"])
    highs, piqp = programs.with_quicker_highs(program), programs.with_fastest_piqp(program)
    # Where a battery could gain by wasting power, the program gives only the bound.
    if not all(programs.agree(peer.cost, run["lower_bound"]) for peer in (highs, piqp) if peer):
        sys.exit(f"{scenario}: hph's bound is {run['lower_bound']}; its peers give {highs}, {piqp}")

    own = measure.dispatch_seconds(scenario)
    # If HiGHS was stopped, its ratio is understated.
    seconds = [highs.seconds if highs else programs.HIGHS_SECONDS, piqp.seconds]
    over = "" if highs else "over "
    cells = [f"`{Path(scenario).stem}`", run["solver"], f"{run['net_cost']:,.2f}", f"{own:.3f}"]
    cells += [f"{over}{seconds[0]:.2f}", f"{seconds[1]:.2f}"]
    cells += [f"{over}{seconds[0] / own:.1f}", f"{seconds[1] / own:.1f}"]
    print("|", " | ".join(cells), "|", flush=True)
    return [peer / own for peer in seconds]


def five_minute_steps(scenario: str) -> None:
    both = [(scenario,), (scenario, "--set", "calendar.step_minutes=5")]
    hourly, fine = (measure.dispatch_seconds(*own) for own in both)
    hourly_mb, fine_mb = (measure.peak_mb("run", *own, "--json") for own in both)
    print(
        f"Five-minute steps: {fine:.2f} s, which is {fine / hourly:.1f} times the dispatch;"
        f" {fine_mb:.0f} MB against {hourly_mb:.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenarios", nargs="*", default=["solar-depot", "bus-depot", "hospital"])
    scenarios = parser.parse_args().scenarios
    measure.build()
    print(
        "| Case | Solver | Net cost | hph s | HiGHS s | PIQP s | HiGHS over hph | PIQP over hph |"
    )
    ratios = [compare(scenario) for scenario in scenarios]
    means = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print("Geometric mean: {:.1f} times HiGHS, and {:.2f} times PIQP".format(*means))
    five_minute_steps(scenarios[0])


if __name__ == "__main__":
    main()
