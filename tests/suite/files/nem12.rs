//! NEM12, whose days are all on Brisbane's clock.

use chrono_tz::Australia;

use super::days::Days;

/// A 200 record, and a 300 record for each day with the load times a share.
fn channel(days: &Days, suffix: &str, share: f64) -> String {
    let records = days.steps.chunks(48).map(|day| {
        let values: Vec<String> = day.iter().map(|step| (share * step.kwh).to_string()).collect();
        format!("300,{},{},A,,,20230801000000,\n", day[0].local("%Y%m%d"), values.join(","))
    });
    records.fold(format!("200,TEST000001,E1E2B1,1,{suffix},,1,KWH,30,\n"), |text, day| text + &day)
}

#[test]
fn the_import_channel_is_read_with_or_without_the_files_heading() {
    let days = Days::new(Australia::Brisbane, "2023-07-13", 30);
    let channels = channel(&days, "B1", 0.25) + &channel(&days, "E1", 1.0);
    days.assert_load(format!("100,NEM12,202308010000,FROM,TO\n{channels}900\n"), "");
    days.assert_load(&channels, "");
    days.assert_load_times(0.25, &channels, "where = { suffix = 'B1' }");
}

#[test]
fn two_import_channels_are_listed_and_may_be_summed() {
    let days = Days::new(Australia::Brisbane, "2023-07-13", 30);
    let file = channel(&days, "E1", 1.0) + &channel(&days, "E2", 2.0);
    days.assert_refused(&file, "", &["channel = \"E1\"", "channel = \"E2\""]);
    days.assert_load_times(3.0, &file, "where = { channel = 'E*' }");
}

#[test]
fn market_time_is_an_hour_behind_sydneys_summer() {
    let file = channel(&Days::new(Australia::Brisbane, "2023-01-13", 30), "E1", 1.0);
    let in_sydney = Days::new(Australia::Sydney, "2023-01-13", 30);
    let run = in_sydney.run("building.electricity", file, "").unwrap();
    assert_eq!(run.summary().start, "2023-01-13 01:00");
}
