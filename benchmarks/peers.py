"""The dispatch as a linear program, for HiGHS and for PyPSA.

A site is what `hph bench` prints. These models cover linear tariffs, with no generation.
"""

import logging
import time
from typing import Any

import highspy
import numpy as np
import pandas as pd
import pypsa
from scipy import sparse

Site = dict[str, Any]
KWH_PER_KG = 120 / 3.6


def _steps(runs: list[list[int]]) -> np.ndarray:
    return np.concatenate([np.arange(start, end) for start, end in runs])


def highs(site: Site) -> tuple[float, float]:
    """The least cost, and the processor seconds of the solve alone."""
    count, hours, cell = len(site["load_kw"]), site["hours"], site["fuel_cell"]
    load, buy = np.array(site["load_kw"]), np.array(site["buy"])
    power, heat = cell["efficiency"] * KWH_PER_KG, cell["heat_fraction"] * KWH_PER_KG
    one = sparse.identity(count, format="csr")
    change = one - sparse.eye(count, k=-1) - sparse.eye(count, k=count - 1)
    # Columns: reformed, electrolysed, burnt, compressed, heat, tank; then peaks and billed demands.
    draw = [0, site["electrolyser"]["kwh_per_kg"], -power, site["compressor_kwh_per_kg"], 0, 0]

    def row(factors: list[float]) -> sparse.csr_matrix:
        return sparse.hstack([factor * one for factor in factors], format="csr")

    grid = row(draw)
    gauges = list({str(runs): runs for c in site["charges"] for _, runs in c["terms"]}.values())
    extra = len(gauges) + len(site["charges"])
    balance = sparse.hstack([hours * one, hours * one, -hours * one, 0 * one, 0 * one, -change])
    taken = hours * np.array(site["vehicles_kg_per_h"])
    blocks: list[tuple[Any, Any, Any, Any]] = [
        (balance, None, taken, taken),
        (row([1, 1, -1, -1, 0, 0]), None, -np.inf, 0),
        (row([-1, -1, 0, 1, 0, 0]), None, -np.inf, 0),
        (row([0, 0, -heat, 0, 1, 0]), None, -np.inf, 0),
    ]
    if not site["may_export"]:
        blocks.append((grid, None, -load, np.inf))
    for index, runs in enumerate(gauges):
        steps = _steps(runs)
        peak = sparse.lil_matrix((len(steps), extra))
        peak[:, index] = -1
        blocks.append((grid[steps], peak, -np.inf, -load[steps]))
    for index, charge in enumerate(site["charges"]):
        for share, runs in charge["terms"]:
            billed = sparse.lil_matrix((1, extra))
            billed[0, gauges.index(runs)], billed[0, len(gauges) + index] = share, -1
            blocks.append((sparse.csr_matrix((1, 6 * count)), billed, -np.inf, 0))
    matrix = sparse.bmat([block[:2] for block in blocks], format="csc")
    matrix.eliminate_zeros()
    running = [
        site["reforming_per_kg"],
        0,
        power * cell["maintenance_per_kwh"],
        0,
        -site["heat_per_kwh"],
        0,
    ]
    most = [site[name]["capacity_kg_per_h"] for name in ("reformer", "electrolyser")]
    most += [cell["capacity_kw"] / power, np.inf, site["heat_kw"], site["storage"]["capacity_kg"]]

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    costs = [hours * (own + kw * buy) for own, kw in zip(running, draw, strict=True)]
    lp.col_cost_ = np.concatenate(
        [*costs, np.zeros(len(gauges)), [c["per_kw"] for c in site["charges"]]]
    )
    lp.col_lower_ = np.zeros(lp.num_col_)
    lp.col_upper_ = np.concatenate(
        [*(np.broadcast_to(x, count) for x in most), np.full(extra, np.inf)]
    )
    lp.row_lower_, lp.row_upper_ = (
        np.concatenate([np.broadcast_to(block[end], block[0].shape[0]) for block in blocks])
        for end in (2, 3)
    )
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.passModel(lp)
    start = time.process_time()
    solver.run()
    seconds = time.process_time() - start
    return solver.getObjectiveValue() + hours * float(load @ buy) + site["fixed"], seconds


def with_pypsa(site: Site) -> tuple[float, float]:
    """The least cost, and the processor seconds to build the network and solve it with HiGHS."""
    logging.disable(logging.WARNING)
    start = time.process_time()
    cell, big = site["fuel_cell"], 1e6
    power, heat = cell["efficiency"] * KWH_PER_KG, cell["heat_fraction"] * KWH_PER_KG
    n: Any = pypsa.Network()
    n.set_snapshots(range(len(site["load_kw"])))
    n.snapshot_weightings = n.snapshot_weightings * site["hours"]

    def series(name: str) -> pd.Series:
        return pd.Series(site[name], index=n.snapshots)

    n.add("Bus", ["power", "made", "stored", "fuel", "heat"])
    n.add("Load", "building", bus="power", p_set=series("load_kw"))
    n.add("Load", "vehicles", bus="stored", p_set=series("vehicles_kg_per_h"))
    least = -float(site["may_export"])
    n.add("Generator", "grid", bus="power", p_nom=big, p_min_pu=least, marginal_cost=series("buy"))
    reformer, electrolyser = site["reformer"], site["electrolyser"]
    n.add(
        "Generator",
        "reformer",
        bus="made",
        p_nom=reformer["capacity_kg_per_h"],
        marginal_cost=site["reforming_per_kg"],
    )
    taking = {"bus": "heat", "p_nom": big, "p_max_pu": 0}
    n.add(
        "Generator",
        "boiler",
        **taking,
        p_min_pu=-series("heat_kw") / big,
        marginal_cost=site["heat_per_kwh"],
    )
    n.add("Generator", "vent", **taking, p_min_pu=-1)
    rating = electrolyser["capacity_kg_per_h"] * electrolyser["kwh_per_kg"]
    n.add(
        "Link",
        "electrolyser",
        bus0="power",
        bus1="made",
        p_nom=rating,
        efficiency=1 / electrolyser["kwh_per_kg"],
    )
    n.add(
        "Link",
        "compressor",
        bus0="made",
        bus1="stored",
        bus2="power",
        efficiency2=-site["compressor_kwh_per_kg"],
        p_nom=big,
    )
    n.add("Link", ["direct", "drawn"], bus0=["made", "stored"], bus1="fuel", p_nom=big)
    outputs = {"bus1": "power", "efficiency": power, "bus2": "heat", "efficiency2": heat}
    n.add(
        "Link",
        "cell",
        bus0="fuel",
        **outputs,
        p_nom=cell["capacity_kw"] / power,
        marginal_cost=power * cell["maintenance_per_kwh"],
    )
    n.add("Store", "tank", bus="stored", e_nom=site["storage"]["capacity_kg"], e_cyclic=True)

    model = n.optimize.create_model(include_objective_constant=False)
    grid = model["Generator-p"].sel(name="grid")
    peaks: dict[str, Any] = {}
    for index, charge in enumerate(site["charges"]):
        billed = model.add_variables(lower=0, name=f"billed-{index}")
        model.objective += charge["per_kw"] * billed
        for share, runs in charge["terms"]:
            if str(runs) not in peaks:
                peaks[str(runs)] = model.add_variables(lower=0, name=f"peak-{len(peaks)}")
                model.add_constraints(grid.isel(snapshot=_steps(runs)) - peaks[str(runs)] <= 0)
            model.add_constraints(share * peaks[str(runs)] - billed <= 0)
    model.solve(solver_name="highs", io_api="direct", threads=1, output_flag=False)
    return float(model.objective.value) + site["fixed"], time.process_time() - start
