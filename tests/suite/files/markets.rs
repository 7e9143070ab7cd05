//! The price files of markets, each across both changes of its clock.

use chrono::{TimeDelta, Timelike};
use chrono_tz::{America, Europe, Tz};

use super::days::{Days, NEW_YORK, Step};

fn american_days(zone: Tz, step_minutes: i64) -> [Days; 3] {
    ["2023-03-11", "2023-07-13", "2023-11-04"].map(|day| Days::new(zone, day, step_minutes))
}

#[test]
fn pjm_gives_utc_beside_eastern_prevailing_time() {
    const STAMP: &str = "%-m/%-d/%Y %-I:%M:%S %p";
    for days in american_days(NEW_YORK, 60) {
        let heading = "datetime_beginning_utc,datetime_beginning_ept,pnode_id,type,total_lmp_da";
        let file = days.table(heading, |step| {
            format!("{},{},1,ZONE,{}", step.utc(STAMP), step.local(STAMP), step.kw)
        });
        days.assert_prices(file, "column = 'total_lmp_da', unit = '$/MWh'");
    }
}

#[test]
fn ercot_numbers_its_hours_and_intervals_and_flags_the_repeated_one() {
    let heading = "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,\
                   Settlement Point Name,Settlement Point Price";
    for days in american_days(America::Chicago, 15) {
        let file = days.table(heading, |step| {
            let (hour, interval) = (step.start.hour() + 1, step.start.minute() / 15 + 1);
            let is_repeat = (step.start - TimeDelta::hours(1)).hour() == step.start.hour();
            let flag = if is_repeat { "Y" } else { "N" };
            format!("{},{hour},{interval},{flag},HB_NORTH,{}", step.local("%m/%d/%Y"), step.kw)
        });
        days.assert_prices(file, "column = 'Settlement Point Price', unit = '$/MWh'");
    }
}

#[test]
fn british_days_have_46_48_or_50_settlement_periods() {
    for first_day in ["2023-03-25", "2023-07-13", "2023-10-28"] {
        let days = Days::new(Europe::London, first_day, 30);
        let file = days.table("Settlement Date,Settlement Period,Consumption (kWh)", |step| {
            format!("{},{},{}", step.local("%d/%m/%Y"), step.number_in_day, step.kwh)
        });
        days.assert_load(file, "");
    }
}

#[test]
fn caiso_lists_the_parts_of_its_prices_in_no_order() {
    const STAMP: &str = "%FT%T-00:00";
    for days in american_days(America::Los_Angeles, 60) {
        let row = |step: &Step, part: &str, price: f64| {
            let (from, to) = (step.utc(STAMP), step.end.to_utc().format(STAMP));
            format!("{from},{to},{},{},{part},{price}\n", step.local("%F"), step.number_in_day)
        };
        let mut shuffled = days.steps.clone();
        shuffled.sort_by(|a, b| a.kw.total_cmp(&b.kw));
        let rows: String = shuffled
            .iter()
            .map(|step| row(step, "MCC", 0.5) + &row(step, "LMP", step.kw))
            .collect();
        let file =
            format!("INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,LMP_TYPE,MW\n{rows}");
        days.assert_prices(file, "where = { LMP_TYPE = 'LMP' }, column = 'MW', unit = '$/MWh'");
    }
}

#[test]
fn nyiso_lists_every_zone_at_each_stamp() {
    for days in american_days(NEW_YORK, 60) {
        let heading = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)";
        let file = days.table(heading, |step| {
            let stamp = step.local("%m/%d/%Y %R");
            format!("{stamp},CAPITL,61757,9.5,1.1\n{stamp},WEST,61752,{},1.1", step.kw)
        });
        days.assert_prices(file, "where = { Name = 'WEST' }, column = 'LBMP'");
    }
}
