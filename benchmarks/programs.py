"""The linear programs that hph prints, solved by HiGHS and by PIQP. Only the solving is timed."""

import time
from typing import Any, NamedTuple

import highspy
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


def with_quicker_highs(program: Program) -> Solved | None:
    """None if neither of its methods finishes within `HIGHS_SECONDS`."""
    simplex = with_highs(program, "simplex", HIGHS_SECONDS)
    interior = with_highs(program, "ipm", simplex.seconds if simplex else HIGHS_SECONDS)
    return min((solved for solved in (simplex, interior) if solved), default=None)


def with_piqp(program: Program) -> Solved:
    equal, count = program.is_equality, len(program.costs)
    rows = program.matrix[equal].tocsc(), program.limits[equal], program.matrix[~equal].tocsc()
    ranges = None, program.limits[~equal], program.least, program.most
    solver = piqp.SparseSolver()
    start = time.process_time()
    solver.setup(sparse.csc_matrix((count, count)), program.costs, *rows, *ranges)
    solver.solve()
    return Solved(time.process_time() - start, solver.result.info.primal_obj + program.constant)


def with_fastest_piqp(program: Program) -> Solved:
    """The fastest of three runs, as hph's own times are."""
    return min(with_piqp(program) for _ in range(3))


def agree(cost: float, other: float) -> bool:
    return abs(cost - other) <= AGREEMENT * abs(other)
