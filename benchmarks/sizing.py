"""Times `hph size` beside PIQP on the one program that sizes, and checks that their NPVs agree.

    pip install highspy piqp scipy
    python benchmarks/sizing.py [SCENARIO KEY=LOW:HIGH ...]

The costs of the sizes must be in proportion to them, or that one program is only a bound.
"""

import argparse
import json
import sys

import measure
import programs

#: hph rounds its sizes, so its NPV may differ from the program's by this share.
AGREEMENT = 1e-5
EXAMPLE = ["solar-depot", "storage.capacity_kg=0:2000", "battery.capacity_kwh=100:4000"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("question", nargs="*", default=EXAMPLE)
    scenario, *keys = parser.parse_args().question
    question = [scenario, *(f"--vary={key}" for key in keys)]
    measure.build()

    printed = json.loads(measure.hph("bench-size", *question, "--program").output)
    piqp = programs.with_fastest_piqp(programs.read(printed["program"]))
    answer = measure.least("bench-size", *question)
    whole = measure.least("size", *question, "--json")
    found, expected = json.loads(whole.output), printed["npv_at_no_cost"] - piqp.cost
    if abs(found["npv"] - expected) > AGREEMENT * abs(expected):
        sys.exit(f"{scenario}: hph's NPV is {found['npv']}, and PIQP's {expected}")
    print(
        f"NPV {found['npv']:,.2f}, {'proven' if found['proven'] else 'not proven'}."
        f" The answer takes {answer.processor_seconds:.2f} s,"
        f" the whole command {whole.processor_seconds:.2f} s, and PIQP {piqp.seconds:.2f} s"
    )


if __name__ == "__main__":
    main()
