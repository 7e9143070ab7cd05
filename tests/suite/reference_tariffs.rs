//! The reference folder's doubtful URDB records, against the right results in its README.

use serde_json::Value;

use crate::reference_faults::reference;
use crate::support::{Sandbox, assert_is, assert_warns};

fn tariff(name: &str) -> String {
    reference(&format!("faults/tariffs/{name}.json"))
}

fn bill(name: &str) -> Value {
    let load = reference("faults/tariffs/flat-1000-kw.dat");
    Sandbox::new()
        .json(&format!("bill --load {load} --unit kW --year 2018 --tariff {}", tariff(name)))
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn each_doubtful_record_is_warned_of() {
    for (name, warning) in [
        ("too-small-and-expired", "at most 20 kW"),
        ("too-small-and-expired", "at most 5,000 kWh"),
        ("too-small-and-expired", "ended on 2010-01-01"),
        ("delivery-only", "the supply of the energy is left out"),
        ("dead-tier", "at $0.06/kWh up to 400 kWh/kW, can never be reached"),
        ("daily-demand-slip", "$13 for a kW-day"),
    ] {
        assert_warns(&bill(name), warning);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn nested_blocks_bill_as_listed() {
    for (name, total) in [
        ("dead-tier", 642_000.0),
        ("dead-tier-mended", 546_000.0),
        ("nested-blocks", 486_120.0),
        ("nested-blocks-mended", 486_120.0),
    ] {
        assert_is(&bill(name)["total"], total);
    }
}

#[test]
#[ignore = "needs HPH_REFERENCE"]
fn buy_all_sell_all_says_what_it_does_with_the_station_and_with_generation() {
    let (office, file) = (reference("cases/office.toml"), tariff("buy-all-sell-all"));
    let summary = Sandbox::new().json(&format!("run {office} --set tariff.file={file}"));
    assert_warns(&summary, "no `sell` price");
    assert_warns(&summary, "the station's power lowers the building's bill");
}
