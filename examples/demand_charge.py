"""From a pandas load to a sensitivity chart. Each `# %%` starts a notebook's cell.

python examples/demand_charge.py
"""

# %% A synthetic year of 15-minute readings. For your own:
# load = pd.read_csv("meter.csv", index_col=0, parse_dates=True)["load_kw"]
import numpy as np
import pandas as pd

import hph

time = pd.date_range("2023-01-01", "2024-01-01", freq="15min", inclusive="left")
afternoon = np.exp(-(((time.hour + time.minute / 60 - 14) / 3.5) ** 2)) * (time.day_of_week < 5)
summer = np.exp(-(((time.day_of_year - 200) / 60) ** 2))
weather = np.random.default_rng(0).uniform(0.7, 1.1, 365).repeat(96)
load = pd.Series(500 + afternoon * (500 + 400 * summer) * weather, time, name="load_kw")

# %% Ellis's station on that load. The series' name gives its unit.
site = {"building.electricity": load, "building.heat": None}
run = hph.run("ellis", site)
print(run)
print(run.dispatch.set_index("time")["grid_kw"].resample("MS").max())
run.plot("2023-07-17", "2023-07-23").save("week.png")

# %% From which demand charge does each fuel cell pay?
vary = {"tariff.demand_per_kw": np.arange(2, 22, 4), "fuel_cell.capacity_kw": [0, 100, 200]}
sweep = hph.sweep("ellis", vary, site)
print(sweep.cases.pivot(index="tariff.demand_per_kw", columns="fuel_cell.capacity_kw")["npv"])
sweep.chart().save("demand-charge.png")
