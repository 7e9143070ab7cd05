"""The jobs, against hand calculations and the command."""

import json
import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
import tomllib

import hph

ROOT = Path(__file__).parents[2]
PART_YEAR = pytest.mark.filterwarnings("ignore:.*only part of")


def test_a_run_has_the_summary_the_table_and_the_text_of_the_command(command):
    run = hph.run("ellis", {"fuel_cell.capacity_kw": np.int64(150)})
    done = command("run", "--set", "fuel_cell.capacity_kw=150", "--out", "out")
    assert run.summary == json.loads(Path("out/summary.json").read_text())
    assert repr(run) == done.stdout.rstrip()
    written = pd.read_csv("out/dispatch.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(run.dispatch, written, check_dtype=False, rtol=0, atol=1e-6)


def test_a_dict_is_a_scenario_and_a_part_year_is_warned_of(station, day):
    with pytest.warns(hph.ResultWarning, match="only part of"):
        run = hph.run(station | {"building": {"electricity": day}})
    # A peak of 110 kW, 2,410 kWh and 2 kg.
    assert run.summary["operating_cost"] == pytest.approx(1100 + 48.2 + 2)
    assert run.dispatch.set_index("time").loc["2018-03-05 12:00", "fuel_cell_kw"] == 40


def test_a_nested_override_keeps_the_tables_other_keys_and_none_removes_one():
    nested = hph.run("ellis", {"fuel_cell": {"capacity_kw": 100}})
    assert nested.summary == hph.run("ellis", {"fuel_cell.capacity_kw": 100}).summary
    assert hph.run("ellis", {"fuel_cell": None}).summary["hydrogen"]["fuel_cell_kg"] == 0


def test_an_array_is_a_list_where_the_key_takes_no_series():
    run = hph.run("ellis", {"vehicles.pattern": np.arange(24) // 12})
    assert (run.dispatch["vehicles_kg_per_h"] > 0).sum() == 365 * 12


@PART_YEAR
def test_what_was_in_memory_is_written_so_that_the_command_repeats_it(station, day, command):
    site = station | {"building": {"electricity": day}}
    run, sweep = (
        hph.run(site),
        hph.sweep(site, {"building.electricity": {"small": day, "large": 2 * day}}),
    )
    assert sweep.cases["building.electricity"][1].startswith("large")
    run.write("run")
    sweep.write(Path("sweep"))
    again = json.loads(command("run", "run/scenario.toml", "--json").stdout)
    assert again["operating_cost"] == run.summary["operating_cost"]
    cases = json.loads(command("sweep", "sweep/study.toml", "--json").stdout)["cases"]
    assert [case["operating_cost"] for case in cases] == pytest.approx([1150.2, 2699.2])


@PART_YEAR
def test_a_dispatch_can_be_changed_and_given_back_as_a_schedule(station, day):
    site = station | {"building": {"electricity": day}}
    flows = pd.DataFrame({"fuel_cell_kw": (day - 100) * 0.4})
    assert hph.run(site, {"dispatch.schedule": flows}).summary["bill"]["demand"] == 1300
    best = hph.run(site)
    again = hph.run(site, {"dispatch.schedule": best.dispatch})
    assert again.summary["operating_cost"] == pytest.approx(best.summary["operating_cost"])


@PART_YEAR
def test_a_bill_takes_a_urdb_record_or_a_scenario(day):
    record = json.loads((ROOT / "docs/rate.json").read_text())
    bill = hph.bill(day, record)
    assert (bill.summary["demand"], bill.summary["energy"]) == pytest.approx((1800, 147))
    native = {"energy": [{"per_kwh": 0.06}], "demand": [{"per_kw": 12}]}
    for tariff in (native, {"energy_per_kwh": 0.06, "demand_per_kw": 12}):
        assert hph.bill(day, tariff).summary["total"] == pytest.approx(1947)
    assert hph.bill("ellis").summary["total"] == hph.run().summary["baseline_bill"]["total"]


def test_a_cost_study_gives_its_published_cost():
    result = hph.cost("h2a-central", {"tariff.energy_per_kwh": 0.08})
    assert result.summary["lcoh_per_kg"] == pytest.approx(4.78, abs=0.01)


def test_a_sweep_has_the_table_of_the_command(command):
    vary = {"fuel_cell.capacity_kw": range(0, 300, 100), "dispatch.strategy": ["optimal", "ellis"]}
    flags = "--vary fuel_cell.capacity_kw=0:200:100 --vary dispatch.strategy=optimal,ellis"
    command("sweep", *flags.split(), "--out", "out")
    written = pd.read_csv("out/cases.csv").iloc[:, :-2]
    pd.testing.assert_frame_equal(hph.sweep("ellis", vary).cases.iloc[:, :-2], written, rtol=1e-14)


def test_charts_show_in_a_notebook_and_users_text_stays_text():
    run = hph.run("ellis", {"name": "<b>site</b>"})
    assert "<svg" in run._repr_html_() and "<b>" not in run._repr_html_()
    assert "Dispatch in July 2017" in run.chart("month-2017-07")._repr_svg_()
    week = run.plot(pd.Timestamp("2017-07-10"), "2017-07-16")
    assert "10 July 2017 to 16 July 2017" in week.svg and week._repr_png_()[1:4] == b"PNG"
    with pytest.raises(hph.InputError, match="did you mean `heat-map`"):
        run.chart("heatmap")


def test_an_error_has_the_message_of_the_command(command):
    Path("site.toml").write_text("[fuel_cell]\ncapacity_kW = 1\n")
    with pytest.raises(hph.InputError) as caught:
        hph.run("site.toml")
    done = command("run", "site.toml")
    assert (done.returncode, done.stderr.replace("error: ", "")) == (2, f"{caught.value}\n")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("overrides", "phrase"),
    [
        ({"fuel_cell.capacity_kw": float("nan")}, "not a finite number"),
        ({"fuel_cell.capacity_kw": 10**400}, "cannot be used"),
        ({"fuel_cell.capacity_kw": object()}, "cannot be a object"),
        ({"fuel_cell.capacity_kW": 1}, r"overrides\['fuel_cell.capacity_kW'\]"),
        ({"building.electricity": np.ones((2, 8760))}, "shape"),
        ({"building.electricity": np.array(["a"] * 8760)}, "not an array of numbers"),
        ({"building.electricity": np.ones(8000)}, "not a whole year"),
        ({"building.electricity": np.ones(35040)}, "what unit"),
        ({"building.electricity": np.r_[np.ones(8759), np.nan]}, "missing or NaN"),
        ({"building.electricity": np.ma.masked_equal(np.arange(8760), 5)}, "missing or NaN"),
        ({1: 2}, "keys are text"),
    ],
)
def test_bad_values_are_refused_with_their_cause(overrides, phrase):
    with pytest.raises(hph.InputError, match=phrase):
        hph.run("ellis", overrides)


LONG_SWEEP = {"fuel_cell.capacity_kw": "1:1000:1", "storage.capacity_kg": "1:1000:1"}


@pytest.fixture
def ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, and the job's children inherit that."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_other_threads_run_during_a_sweep_and_ctrl_c_stops_it(ctrl_c):
    # The sweep would take many minutes, and the timer's thread needs the GIL to interrupt it.
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        hph.sweep("ellis", LONG_SWEEP)
    assert hph.run().summary["steps"] == 8760


def test_ctrl_c_stops_the_command(ctrl_c):
    flags = [f"--vary={key}={values}" for key, values in LONG_SWEEP.items()]
    with subprocess.Popen([sys.executable, "-m", "hph", "sweep", *flags, "--out=out"]) as child:
        while not Path("out/.hph").exists():
            assert child.poll() is None
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
    assert child.returncode == -signal.SIGINT


def test_the_schema_passes_the_examples_and_fails_a_misspelt_key(command):
    schema = json.loads(command("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    examples = list((ROOT / "data/scenarios").glob("*.toml"))
    assert examples
    for path in examples:
        jsonschema.validate(tomllib.loads(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"storage": {"capacity_kg": 1, "reserve_kG": 1}}, schema)


def test_the_example_script_ends_in_a_sensitivity_chart():
    script = [sys.executable, "-W", "error::UserWarning", ROOT / "examples/demand_charge.py"]
    done = subprocess.run(script, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert Path("demand-charge.png").read_bytes()[1:4] == b"PNG"


def test_the_example_rule_loses_on_demand_charges_and_its_improvement_loses_less():
    table = runpy.run_path(str(ROOT / "examples/own_rule.py"))["table"]
    fixed, adaptive = (table.strategies.loc[name] for name in ("fixed", "adaptive"))
    assert fixed["gap_causes.demand"] > fixed["gap"] > 3 * adaptive["gap"] > 0
    page = (ROOT / "docs/controllers.md").read_text()
    shown = page.split("```text\n")[1].split("```")[0].splitlines()
    assert all(line in repr(table) for line in shown if line != "...")


@pytest.mark.filterwarnings("ignore::hph.ResultWarning")
def test_the_python_of_the_page_on_controllers_runs():
    blocks = (ROOT / "docs/controllers.md").read_text().split("```python\n")[1:]
    names = {}
    exec("".join(block.split("```")[0] for block in blocks), names)
    assert names["run"].summary["net_cost"] == names["table"].strategies.loc["fixed", "net_cost"]


def test_the_python_of_the_readme_and_the_manual_runs():
    Path("meter.csv").write_bytes((ROOT / "profiles/synthetic-office-electricity.csv").read_bytes())
    Path("rate.json").write_bytes((ROOT / "docs/rate.json").read_bytes())
    for page in ("README.md", "docs/python.md"):
        blocks = (ROOT / page).read_text().split("```python\n")[1:]
        names = {}
        exec("".join(block.split("```")[0] for block in blocks), names)
        assert len(names["sweep"].cases) > 1
