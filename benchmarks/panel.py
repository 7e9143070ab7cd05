"""The share of the optimum's value that the strategies keep, on a panel of drawn stations.

    python benchmarks/panel.py DATA_FOLDER [--half tuning] [--keep FOLDER]

The folder is the `data` of the reference folder, with public loads, tariffs and hydrogen demands.
The stations are synthetic: each joins some of those with sizes that are drawn from a fixed seed.
Defaults are chosen on the tuning half, and the manual reports the other.
"""

import argparse
import json
import os
import random
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import measure

STATIONS = 80
SEED = 16
HOURS = 8760
STRATEGIES = ("demand-limit", "forecast")

#: Measured loads, each with its year, the keys that read it and its mean kW.
MEASURED = [
    (2018, "measured_15min_steel_plant_2018.csv", 'column = "Usage_kWh", unit = "kWh"', 109.5),
]
TARIFFS = """appalachian_va_mgs aps_e32l_tou bge_gl coned_sc9_low_tension_nyc coned_sc9_tod_nyc
    delmarva_lgs_s dominion_gs3 dominion_gs4 fort_collins_e300 fpl_gsld1.items pacificorp_or_748
    peco_gs_ht pge_b19 pge_b20 pge_e19 pge_e20 sce_tou8_option_d.items sdge_al_tou.items
    wallingford_primary_ratchet xcel_co_sg""".split()
#: Hydrogen demands, each with the keys that read it and its mean kg a day.
DEMANDS = [
    ("rodeo_station_demand_hourly.csv", 'column = "distributed", ', 1.0),
    ("rodeo_station_demand_hourly.csv", 'column = "distributed", ', 1.0),
    ("smooth_refuelling_station_kg.csv", "", 14.68),
    ("smooth_demand_h2_kg.csv", "", 335.5),
]


def series(file: Path, keys: str, scale: float) -> str:
    return f"{{ file = {json.dumps(str(file))}, {keys}, scale = {scale:.6g} }}"


def building(draw: random.Random, data: Path, mean_kw: float) -> list[str]:
    simulated = sorted((data / "loads").glob("crb8760_*.dat"))
    loads = [(2017, file.name, 'unit = "kW"', 1 / HOURS) for file in simulated] + MEASURED
    year, name, keys, own_kw = draw.choice(loads)
    heat = data / "heat" / "space_heating_crb8760_norm_Baltimore_Hospital.dat"
    lines = [
        f"calendar.year = {year}",
        f"building.electricity = {series(data / 'loads' / name, keys, mean_kw / own_kw)}",
    ]
    if draw.random() < 0.5:
        lines += ["building.heat = " + series(heat, 'unit = "kW"', 0.11 * mean_kw * HOURS)]
        lines += ["building.boiler_efficiency = 0.85"]
    return lines


def tariff(draw: random.Random, data: Path) -> list[str]:
    if draw.random() < 0.6:
        file = data / "tariffs" / f"{draw.choice(TARIFFS)}.json"
        return [f"tariff.file = {json.dumps(str(file))}"]
    per_kwh, per_kw = draw.uniform(0.03, 0.12), draw.uniform(8, 30)
    return [f"tariff = {{ energy_per_kwh = {per_kwh:.4f}, demand_per_kw = {per_kw:.2f} }}"]


def vehicles(draw: random.Random, data: Path, kg_per_day: float) -> list[str]:
    if draw.random() < 0.3:
        return [f"vehicles.kg_per_day = {kg_per_day:.1f}"]
    name, keys, own_kg = draw.choice(DEMANDS)
    demand = series(data / "hydrogen" / name, keys + 'unit = "kg/h"', kg_per_day / own_kg)
    return [f"vehicles.demand = {demand}"]


def station(draw: random.Random, data: Path) -> str:
    mean_kw, kg_per_day = draw.uniform(300, 1500), draw.uniform(25, 150)
    lines = building(draw, data, mean_kw) + tariff(draw, data) + vehicles(draw, data, kg_per_day)
    supply = kg_per_day / 24 * draw.uniform(1.5, 3)
    reformed = draw.choice([1.0, 1.0, 0.5, 0.0])
    if reformed > 0:
        lines += [
            f"reformer = {{ capacity_kg_per_h = {reformed * supply:.3f}, efficiency = 0.72 }}"
        ]
    if reformed < 1:
        made = (1 - reformed) * supply
        lines += [f"electrolyser = {{ capacity_kg_per_h = {made:.3f}, kwh_per_kg = 55 }}"]
    lines += [
        f"gas.price_per_mj = {draw.uniform(0.0035, 0.01):.5f}",
        f"compressor.kwh_per_kg = {draw.uniform(1.8, 3.7):.2f}",
        f"storage.capacity_kg = {kg_per_day * draw.uniform(1.2, 4.5):.1f}",
        f"fuel_cell.capacity_kw = {mean_kw * draw.uniform(0.1, 0.45):.1f}",
        f"fuel_cell.efficiency = {draw.uniform(0.43, 0.56):.3f}",
        "fuel_cell.heat_fraction = 0.3",
        "fuel_cell.maintenance_per_kwh = 0.015",
    ]
    return "# A synthetic station.\n" + "\n".join(lines) + "\n"


def write_panel(data: Path, folder: Path) -> dict[str, list[Path]]:
    draw = random.Random(SEED)
    halves: dict[str, list[Path]] = {"tuning": [], "reported": []}
    for number in range(STATIONS):
        half = list(halves)[number % 2]
        halves[half].append(folder / f"{half}-{number // 2:02}.toml")
        halves[half][-1].write_text(station(draw, data))
    return halves


def shares_kept(scenario: Path) -> dict[str, float]:
    """A strategy that serves less than the optimum keeps nothing."""
    rows = json.loads(measure.hph("compare", scenario, "--json").output)["strategies"]
    shares = {row["strategy"]: row["share_kept"] or 0.0 for row in rows}
    print(scenario.stem, *(f"{100 * shares[name]:6.1f}" for name in STRATEGIES), flush=True)
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--half", choices=["tuning", "reported"], default="reported")
    parser.add_argument("--keep", type=Path, help="write the stations' scenarios here")
    arguments = parser.parse_args()
    measure.build()
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(os.cpu_count()) as pool:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        scenarios = write_panel(arguments.data.resolve(), folder)[arguments.half]
        stations = list(pool.map(shares_kept, scenarios))
    for name in STRATEGIES:
        shares = sorted(100 * own[name] for own in stations)
        median, tenth = statistics.median(shares), shares[len(shares) // 10]
        print(
            f"`{name}` keeps a median of {median:.1f} %, at least {tenth:.1f} %"
            f" on nine stations of ten, and {shares[0]:.1f} % at worst"
        )


if __name__ == "__main__":
    main()
