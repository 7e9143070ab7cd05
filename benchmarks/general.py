"""Times hph's general solver beside HiGHS and PIQP, and checks that their costs agree.

    pip install highspy piqp scipy
    python benchmarks/general.py [SCENARIO ...]

The peers solve the linear program that hph builds, and only their solving is timed. hph's time is
that of a whole dispatch: building the program, solving it, and choosing the steadiest schedule.
"""

import argparse
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import measure
import numpy as np
import piqp
from scipy import sparse

#: Costs agree if they differ by no more than this share.
AGREEMENT = 1e-6
#: A method of HiGHS is stopped after this many seconds.
HIGHS_SECONDS = 60.0


class Program(NamedTuple):
    """Minimise `constant + costs @ x`, where each row of `matrix @ x` is at most its limit."""

    constant: float
    costs: np.ndarray
    least: np.ndarray
    most: np.ndarray
    matrix: Any
    limits: np.ndarray
    is_equality: np.ndarray


class Solved(NamedTuple):
    seconds: float
    cost: float


def _matrix(sums: list[dict[str, Any]], columns: int) -> Any:
    terms = np.array([[row, *term] for row, own in enumerate(sums) for term in own["terms"]])
    places = terms[:, 0].astype(int), terms[:, 1].astype(int)
    return sparse.csr_matrix((terms[:, 2], places), shape=(len(sums), columns))


def read(printed: dict[str, Any]) -> Program:
    least, most = np.array(printed["bounds"]).T.copy()
    sums = [row["sum"] for row in printed["rows"]]
    return Program(
        constant=printed["objective"]["constant"],
        costs=_matrix([printed["objective"]], len(least)).toarray()[0],
        least=least,
        most=most,
        matrix=_matrix(sums, len(least)),
        limits=np.array([-own["constant"] for own in sums]),
        is_equality=np.array([row["is_equality"] for row in printed["rows"]]),
    )


def with_highs(program: Program, method: str, seconds: float) -> Solved | None:
    """None if it does not finish in time."""
    lp, matrix = highspy.HighsLp(), program.matrix.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = program.costs, program.least, program.most
    lp.row_lower_ = np.where(program.is_equality, program.limits, -np.inf)
    lp.row_upper_ = program.limits
    columns = lp.a_matrix_
    columns.start_, columns.index_, columns.value_ = matrix.indptr, matrix.indices, matrix.data
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("solver", method)
    solver.setOptionValue("time_limit", seconds)
    solver.passModel(lp)
    start = time.process_time()
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return Solved(time.process_time() - start, solver.getObjectiveValue() + program.constant)


def with_quicker_highs(program: Program) -> Solved:
    simplex = with_highs(program, "simplex", HIGHS_SECONDS)
    interior = with_highs(program, "ipm", simplex.seconds if simplex else np.inf)
    return min(solved for solved in (simplex, interior) if solved)


def with_piqp(program: Program) -> Solved:
    equal, count = program.is_equality, len(program.costs)
    rows = program.matrix[equal].tocsc(), program.limits[equal], program.matrix[~equal].tocsc()
    ranges = None, program.limits[~equal], program.least, program.most
    solver = piqp.SparseSolver()
    start = time.process_time()
    solver.setup(sparse.csc_matrix((count, count)), program.costs, *rows, *ranges)
    solver.solve()
    return Solved(time.process_time() - start, solver.result.info.primal_obj + program.constant)


def compare(scenario: str) -> list[float]:
    """Prints a row, and gives each peer's time over hph's."""
    run = json.loads(measure.hph("bench", scenario, "--program").output)
    program = read(run["program"])
    peers = [with_quicker_highs(program), with_piqp(program)]
    # Where a battery could gain by wasting power, the program gives only the bound.
    if any(abs(peer.cost / run["lower_bound"] - 1) > AGREEMENT for peer in peers):
        sys.exit(f"{scenario}: hph's bound is {run['lower_bound']}, and its peers give {peers}")
    own = measure.dispatch_seconds(scenario, repeat=1)
    ratios = [peer.seconds / own for peer in peers]
    cells = [f"`{Path(scenario).stem}`", run["solver"], f"{own:.2f}"]
    cells += [f"{peer.seconds:.2f}" for peer in peers] + [f"{ratio:.1f}" for ratio in ratios]
    print("|", " | ".join(cells), "|", flush=True)
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenarios", nargs="*", default=["solar-depot", "bus-depot", "hospital"])
    scenarios = parser.parse_args().scenarios
    measure.build()
    print("| Case | Solver | hph s | HiGHS s | PIQP s | HiGHS over hph | PIQP over hph |")
    ratios = [compare(scenario) for scenario in scenarios]
    means = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print("Geometric mean: {:.1f} times HiGHS, and {:.1f} times PIQP".format(*means))


if __name__ == "__main__":
    main()
