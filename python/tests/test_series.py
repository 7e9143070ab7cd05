"""Series in memory are read as the same values in a file would be."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hph

VALUES = np.random.default_rng(0).uniform(100, 900, 8760)
HOURS = pd.date_range("2017", periods=8760, freq="h")


def read(series, **overrides):
    site = {"building": {"electricity": series}, "tariff": {"energy_per_kwh": 0.1}}
    return hph.run(site, overrides).dispatch.set_index("time")["building_kw"]


@pytest.mark.filterwarnings("ignore:.*(gives no unit|no dates|no year)")
@pytest.mark.parametrize(
    "series",
    [
        VALUES,
        VALUES.reshape(-1, 1),
        list(VALUES),
        pd.Series(VALUES),
        pd.Series(VALUES, name=0),
        pd.Series(VALUES, name="2017"),
        pd.Series(VALUES, HOURS),
        pd.Series(VALUES, HOURS).iloc[::-1],
        pd.Series(VALUES, HOURS.to_period()),
        pd.Series(VALUES, HOURS.astype(str), dtype="Float64"),
        pd.DataFrame(VALUES),
        pd.DataFrame({"time": HOURS, "load_kw": VALUES}),
        pl.Series(VALUES),
        pl.DataFrame({"time": HOURS.to_numpy(), "load_kw": VALUES}),
        {"values": VALUES, "unit": "kW"},
    ],
    ids=lambda series: type(series).__name__,
)
def test_every_kind_of_series_keeps_its_values_and_its_hours(series):
    load = read(series)
    assert (load.to_numpy() == VALUES).all() and (load.index == HOURS).all()


def test_a_name_or_a_key_gives_the_unit():
    quarters = pd.Series(25.0, pd.date_range("2017", periods=35040, freq="15min"))
    assert (read(quarters.rename("Usage (kWh)")) == 100).all()
    assert (read(quarters, **{"building.electricity.unit": "kW"}) == 25).all()


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_zone_keeps_the_wall_clock_through_daylight_saving(library):
    time = pd.date_range("2017", periods=8760, freq="h", tz="America/New_York")
    series = pd.Series(VALUES, time, name="kW")
    if library == "polars":
        frame = pl.DataFrame({"time": time.tz_convert(None).to_numpy(), "kW": VALUES})
        series = frame.with_columns(pl.col("time").dt.convert_time_zone("America/New_York"))
    load = read(series)
    assert (load.to_numpy() == VALUES).all() and (load.index == time.tz_localize(None)).all()


def test_three_decimals_are_not_taken_for_thousands():
    values = np.resize([1.234, 5.678], 8760)
    assert (read(pd.Series(values, HOURS, name="kW")).to_numpy() == values).all()


def test_a_gap_in_a_dated_series_is_filled_with_a_warning():
    series = pd.Series(100.0, HOURS, name="kW")
    series.iloc[5:8] = [200, np.nan, 400]
    with pytest.warns(hph.ResultWarning, match="gap"):
        assert read(series).iloc[6] == 300
