import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the `hph` that was installed with the package."""

    def run(*arguments):
        path = Path(sys.executable).with_name("hph")
        return subprocess.run([path, *arguments], capture_output=True, text=True)

    return run


@pytest.fixture
def day():
    """100 kW, but 150 kW at noon."""
    time = pd.date_range("2018-03-05", periods=24, freq="h")
    return pd.Series(100.0 + 50 * (time.hour == 12), time, name="load_kw")


@pytest.fixture
def station():
    """Hydrogen costs $1/kg, and a kg gives 20 kWh."""
    return {
        "tariff": {"energy_per_kwh": 0.02, "demand_per_kw": 10},
        "gas": {"price_per_mj": 0.005},
        "reformer": {"capacity_kg_per_h": 1, "efficiency": 0.6},
        "storage": {"capacity_kg": 10},
        "fuel_cell": {"capacity_kw": 40, "efficiency": 0.6},
    }
