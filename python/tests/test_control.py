import json
import threading

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import hph
from hph.gym import StationEnv

pytestmark = pytest.mark.filterwarnings("ignore::hph.ResultWarning")


@pytest.fixture
def site(day, station):
    return station | {"building": {"electricity": day}}


def shave(now):
    return {"fuel_cell_kw": max(now.building_kw - 120, 0), "reformer_kg_per_h": 1}


def test_a_rule_runs_on_the_callers_thread_and_is_told_of_its_clips(site):
    seen = []

    def rule(now):
        seen.append((threading.get_ident(), now.time.hour, now.past("building_kw", 1)))
        return shave(now)

    with pytest.warns(hph.ResultWarning, match="clipped.*the tank was full"):
        run = hph.run(site, controller=rule)
    assert run.summary["net_cost"] == pytest.approx(1200 + 2420 * 0.02 + 1.5)
    assert seen[13] == (threading.get_ident(), 13, [150.0])
    assert run.chart().png.startswith(b"\x89PNG")


def test_a_replay_of_the_optimum_costs_as_much():
    optimum = hph.run("ellis")
    rows = optimum.dispatch[["fuel_cell_kw", "reformer_kg_per_h"]].to_dict("records")
    opening = {"storage.initial_kg": optimum.summary["hydrogen"]["opening_kg"]}
    replay = hph.run("ellis", opening, controller=lambda now: rows[now.step])
    assert replay.summary["net_cost"] == pytest.approx(optimum.summary["net_cost"], rel=1e-9)
    assert "clipped" not in replay.summary


def test_ellis_rule_as_a_controller_gives_the_built_in_bill():
    built_in = hph.run("ellis", {"dispatch.strategy": "ellis"}).summary
    limits = [month["demand_limit_kw"] for month in built_in["months"]]

    def ellis(now):
        over_kw = max(now.building_kw - limits[now.billing_month], 0)
        return {"fuel_cell_kw": over_kw, "reformer_kg_per_h": now.capacity("reformer_kg_per_h")}

    mine = hph.run("ellis", controller=ellis).summary
    assert mine["bill"]["total"] == pytest.approx(built_in["bill"]["total"], rel=1e-9)
    assert mine["finance"]["npv"] == pytest.approx(built_in["finance"]["npv"], rel=1e-6)


def test_an_exception_reaches_the_user_with_its_step(site):
    with pytest.raises(hph.ControllerError, match="step 5, at 2018-03-05") as caught:
        hph.run(site, controller=lambda now: {"fuel_cell_kw": 1 / (now.step - 5)})
    assert isinstance(caught.value.__cause__, ZeroDivisionError)

    def interrupt(now):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hph.run(site, controller=interrupt)


@pytest.mark.parametrize(
    ("setpoints", "phrase"),
    [
        ({"fuelcell_kw": 1}, "unknown setpoint `fuelcell_kw`"),
        ({"fuel_cell_kw": np.nan}, "`fuel_cell_kw` is NaN"),
        ({"fuel_cell_kw": "40"}, "`fuel_cell_kw` is not one number"),
        ({"fuel_cell_kw": None}, "`fuel_cell_kw` is not one number"),
        ({3: 1}, "must be text"),
        (None, "the setpoints are None"),
    ],
)
def test_setpoints_that_cannot_be_used_are_refused_with_their_step(site, setpoints, phrase):
    with pytest.raises(hph.InputError, match=f"(?s){phrase}.*step 0"):
        hph.run(site, controller=lambda now: setpoints)


def test_an_earlier_step_cannot_be_asked_of_what_came_after_it(site):
    episode = hph.Episode(site)
    first = episode.reset()
    episode.step({})
    with pytest.raises(hph.InputError, match="that step is over"):
        first.past("building_kw")


def test_compare_is_the_commands_and_ranks_a_controller(site, command):
    table = hph.compare(site, controllers={"mine": shave})
    assert table.strategies.loc["mine", "gap"] == pytest.approx(100 + 0.2 - 0.5)
    assert table.gaps.loc[("mine", "2018-03"), "demand"] == pytest.approx(100)
    assert "mine" in repr(table)
    with pytest.raises(hph.InputError, match="cannot be called `optimal`"):
        hph.compare(site, controllers={"optimal": shave})

    hph.run(site).write("out")
    printed = json.loads(command("compare", "out/scenario.toml", "--json").stdout)
    assert hph.compare("out/scenario.toml").summary == printed


def test_an_episodes_costs_add_up_to_its_run(site):
    episode = hph.Episode(site)
    now, costs = episode.reset(), []
    while now is not None:
        now, cost, _ = episode.step(shave(now))
        costs.append(cost)
    assert costs[12] == pytest.approx(200 + 2.4 + 1)
    assert sum(costs) == pytest.approx(1249.9) == episode.finish().summary["net_cost"]


@pytest.mark.parametrize("scenario", ["ellis", "solar-depot"])
def test_the_environment_passes_gymnasiums_checker_and_its_rewards_sum_to_the_cost(scenario):
    environment = StationEnv(scenario, unserved_per_kg=30)
    check_env(environment, skip_render_check=True)

    environment.reset(seed=0)
    environment.action_space.seed(0)
    total, is_over = 0.0, False
    while not is_over:
        _, reward, is_over, _, _ = environment.step(environment.action_space.sample())
        total += reward
    summary = environment.finish().summary
    expected = -summary["net_cost"] - 30 * summary["hydrogen"]["unserved_kg"]
    assert total == pytest.approx(expected, rel=1e-9)
