"""Times one station under many tariffs, beside HiGHS on the station under its own.

    pip install highspy piqp pypsa
    python benchmarks/tariffs.py [--scenario SCENARIO] [TARIFF ...]

PIQP checks each cost. It solves the program with every month in the tier that the building alone
would pay, so hph's cost may be lower, and never higher. A file that hph refuses is passed over.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

import measure
import peers
import programs


def time_under(scenario: str, tariff: str) -> float | None:
    """Prints a row, and gives the seconds of a dispatch."""
    file = str(Path(tariff).resolve()) if Path(tariff).exists() else tariff
    case = (scenario, "--set", f"tariff={{file={json.dumps(file)}}}")
    try:
        run = json.loads(measure.hph("bench", *case, "--program").output)
    except RuntimeError as refusal:
        print(f"| `{Path(tariff).name}` | {str(refusal).splitlines()[0]} |")
        return None
    cost, checked = run["net_cost"], programs.with_piqp(programs.read(run["program"])).cost
    if cost > checked and not programs.agree(cost, checked):
        sys.exit(f"{tariff}: hph costs {cost}, and PIQP {checked}")

    seconds = measure.dispatch_seconds(*case)
    proof = "proven" if run["proven"] else f"within {1 - run['lower_bound'] / cost:.1e}"
    gain = "as PIQP" if programs.agree(cost, checked) else f"{checked - cost:,.2f} below PIQP"
    cells = [f"`{Path(tariff).name}`", run["solver"], f"{cost:,.2f}", proof, gain]
    print("|", " | ".join([*cells, f"{seconds * 1e3:.1f} ms"]), "|", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--scenario", default="ellis")
    parser.add_argument("tariffs", nargs="*", default=["ellis-rate", "time-of-use", "chao-d6"])
    arguments = parser.parse_args()
    measure.build()
    _, highs = peers.highs(json.loads(measure.hph("bench", arguments.scenario).output))
    timed = (time_under(arguments.scenario, tariff) for tariff in arguments.tariffs)
    seconds = [own for own in timed if own is not None]
    mean, worst = statistics.mean(seconds), max(seconds)
    print(
        f"{len(seconds)} tariffs take {mean * 1e3:.1f} ms on average, {worst * 1e3:.1f} at worst,"
        f" which are 1/{highs / mean:.0f} and 1/{highs / worst:.0f} of HiGHS's {highs:.2f} s"
    )


if __name__ == "__main__":
    main()
