//! A series reads back the same, however it was saved.

use std::io::{Cursor, Write};

use chrono::{DateTime, NaiveDateTime, TimeDelta, TimeZone, Timelike};
use chrono_tz::{America::New_York, Tz};
use polars::prelude::{Column, DataFrame, DataType, ParquetWriter, TimeUnit};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::{Sandbox, at, seeds};

/// Some days of a load in New York, perhaps across a change of the clock.
pub struct Sample {
    starts: Vec<DateTime<Tz>>,
    step: TimeDelta,
    kw: Vec<f64>,
}

impl Sample {
    pub fn new(random: &mut ChaCha8Rng) -> Self {
        let first = [
            "2018-01-29 00:00", "2018-03-10 00:00", "2018-11-03 00:00", "2020-02-27 00:00",
            "2018-12-30 00:00",
        ]
        .choose(random)
        .unwrap();
        let (first, step) = (
            New_York.from_local_datetime(&at(first)).unwrap(),
            TimeDelta::minutes(*[5, 15, 30, 60].choose(random).unwrap()),
        );
        let starts: Vec<_> = (0..)
            .map(|index| first + step * index)
            .take_while(|time| (time.date_naive() - first.date_naive()).num_days() < 4)
            .collect();
        let kw =
            starts.iter().map(|_| f64::from(random.random_range(0..300_000)) * 0.012).collect();
        Self { starts, step, kw }
    }

    pub fn in_any_style(&self, random: &mut ChaCha8Rng) -> Vec<u8> {
        match random.random_range(0..12) {
            0 => self.workbook(),
            1 => self.parquet(),
            2 => self.green_button(),
            _ => self.text(random),
        }
    }

    fn text(&self, random: &mut ChaCha8Rng) -> Vec<u8> {
        let (delimiter, marks) = *[
            (",", (".", "")),
            (",", (".", ",")),
            (";", (",", "")),
            (";", (",", ".")),
            ("\t", (".", "")),
            ("|", (",", " ")),
        ]
        .choose(random)
        .unwrap();
        let hours = self.step.as_seconds_f64() / 3600.0;
        let (unit, factor) = *[
            ("kW", 1.0),
            ("KW", 1.0),
            ("W", 1e3),
            ("MW", 1e-3),
            ("kwh", hours),
            ("Wh", 1e3 * hours),
        ]
        .choose(random)
        .unwrap();
        let number = |kw: f64| {
            let digits = format!("{:.7}", kw * factor);
            let (whole, fraction) = digits.split_once('.').unwrap();
            let groups: Vec<_> =
                whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
            let text = format!("{}{}{fraction}", groups.join(marks.1), marks.0);
            if text.contains(delimiter) { format!("\"{text}\"") } else { text }
        };
        let date =
            *["%Y-%m-%d", "%d/%m/%Y", "%-m/%-d/%Y", "%d.%m.%y", "%d %b %Y"].choose(random).unwrap();
        let time = *["%H:%M", "%-H:%M:%S", "%-I:%M %p", "%H:%M:%S%:z"].choose(random).unwrap();
        let (joint, ending) =
            (*[" ", delimiter].choose(random).unwrap(), random.random_range(0..4));
        let stamp = |start: &DateTime<Tz>| match *start + self.step * i32::from(ending < 2) {
            end if ending == 0 && end.num_seconds_from_midnight() == 0 && time == "%H:%M" => {
                format!("{}{joint}24:00", start.format(date))
            }
            stamp => stamp.format(&format!("{date}{joint}{time}")).to_string(),
        };
        let mut heading = format!("Date{joint}Time{delimiter}Énergie ({unit})");
        let mut rows: Vec<String> = self
            .starts
            .iter()
            .zip(&self.kw)
            .map(|(start, &kw)| format!("{}{delimiter}{}", stamp(start), number(kw)))
            .collect();
        let each_day = (24.0 / hours) as usize;
        if rows.len() == 4 * each_day && random.random_bool(0.2) {
            heading = self.starts[..each_day]
                .iter()
                .fold(format!("Unit{delimiter}{unit}\nDay"), |text, start| {
                    text + delimiter + &start.format("%R").to_string()
                });
            let day = |(starts, kw): (&[DateTime<Tz>], &[f64])| {
                kw.iter().fold(starts[0].format(date).to_string(), |text, &kw| {
                    text + delimiter + &number(kw)
                })
            };
            rows = self.starts.chunks(each_day).zip(self.kw.chunks(each_day)).map(day).collect();
        } else if random.random_bool(0.3) {
            rows.reverse();
        }
        let mut sometimes =
            |text: String| if random.random_bool(0.35) { text } else { String::new() };
        let titles = sometimes(format!(
            "Meter export\nAccount{delimiter}1234567\nFrom{delimiter}2018-01-01\n\n"
        ));
        rows[2] += &sometimes(format!("\n{delimiter}{delimiter}"));
        let totals = sometimes(format!(
            "\nTotal{}{delimiter}{}\n",
            joint.trim_matches(' '),
            number(self.kw.iter().sum())
        ));
        let text = format!("{titles}{heading}\n{}\n{totals}", rows.join("\n"))
            .replace('\n', ["\n", "\r\n", "\r"].choose(random).unwrap());
        match random.random_range(0..5) {
            0 => format!("\u{feff}{text}").into_bytes(),
            1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            3 => text.chars().map(|c| c as u8).collect(),
            _ => text.into_bytes(),
        }
    }

    fn workbook(&self) -> Vec<u8> {
        let rows = self.starts.iter().zip(&self.kw).map(|(start, kw)| {
            format!(
                "<row><c s='1'><v>{}</v></c><c><v>{kw}</v></c></row>",
                serial(start.naive_local())
            )
        });
        let heading = "<row><c t='inlineStr'><is><t>When</t></is></c><c t='inlineStr'><is><t>Load (kW)</t></is></c></row>";
        let relation = |kind: &str, target: &str| {
            format!(
                "<Relationships><Relationship Id='r1' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}' Target='{target}'/></Relationships>"
            )
        };
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in [
            ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
            (
                "xl/workbook.xml",
                "<workbook><sheets><sheet name='Data' sheetId='1' r:id='r1'/></sheets></workbook>"
                    .to_owned(),
            ),
            ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
            (
                "xl/styles.xml",
                "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>"
                    .to_owned(),
            ),
            (
                "xl/worksheets/sheet1.xml",
                format!(
                    "<worksheet><sheetData>{heading}{}</sheetData></worksheet>",
                    rows.collect::<String>()
                ),
            ),
        ] {
            archive
                .start_file(
                    name,
                    zip::write::SimpleFileOptions::default()
                        .compression_method(zip::CompressionMethod::Stored),
                )
                .unwrap();
            archive.write_all(content.as_bytes()).unwrap();
        }
        archive.finish().unwrap().into_inner()
    }

    fn parquet(&self) -> Vec<u8> {
        let milliseconds: Vec<i64> = self
            .starts
            .iter()
            .map(|start| start.naive_local().and_utc().timestamp_millis())
            .collect();
        let time = Column::new("time".into(), milliseconds)
            .cast(&DataType::Datetime(TimeUnit::Milliseconds, None))
            .unwrap();
        let mut bytes = Vec::new();
        ParquetWriter::new(&mut bytes)
            .finish(
                &mut DataFrame::new(
                    self.kw.len(),
                    vec![time, Column::new("load_kw".into(), &self.kw)],
                )
                .unwrap(),
            )
            .unwrap();
        bytes
    }

    fn green_button(&self) -> Vec<u8> {
        let seconds = self.step.num_seconds();
        let readings = self.starts.iter().zip(&self.kw).map(|(start, kw)| {
            let (start, milliwatt_hours) = (start.timestamp(), (kw * seconds as f64 / 3.6e-3).round());
            format!("<e:IntervalReading><e:timePeriod><e:duration>{seconds}</e:duration><e:start>{start}</e:start></e:timePeriod><e:value>{milliwatt_hours}</e:value></e:IntervalReading>")
        });
        let kind = "<e:ReadingType><e:powerOfTenMultiplier>-3</e:powerOfTenMultiplier><e:uom>72</e:uom></e:ReadingType>";
        format!("<feed><entry>{kind}</entry><entry><e:IntervalBlock>{}</e:IntervalBlock></entry></feed>", readings.collect::<String>()).into_bytes()
    }
}

impl Sample {
    /// A table whose times drift, among columns that could be taken for its times, zone or unit.
    fn with_decoys(&self, random: &mut ChaCha8Rng) -> String {
        let mut groups = vec![self.drifting_times(random), self.values(random)];
        for _ in 0..random.random_range(1..4) {
            let decoy = self.decoy(random);
            let is_new = groups.iter().flatten().all(|column| column.heading != decoy[0].heading);
            if is_new {
                groups.insert(random.random_range(0..=groups.len()), decoy);
            }
        }
        let columns: Vec<TextColumn> = groups.into_iter().flatten().collect();
        let line = |cell: &dyn Fn(&TextColumn) -> &str| {
            columns.iter().map(cell).collect::<Vec<_>>().join(",") + "\n"
        };
        let rows = (0..self.kw.len()).map(|row| line(&|column| &column.cells[row]));
        rows.fold(line(&|column| column.heading), |text, row| text + &row)
    }

    fn column(
        &self,
        heading: &'static str,
        mut cell: impl FnMut(usize, DateTime<Tz>) -> String,
    ) -> TextColumn {
        let cells = self.starts.iter().enumerate().map(|(row, &start)| cell(row, start));
        TextColumn { heading, cells: cells.collect() }
    }

    fn drifting_times(&self, random: &mut ChaCha8Rng) -> Vec<TextColumn> {
        let drift = random.random_range(0..4);
        vec![self.column("Time", |row, start| {
            let wall = start.naive_local();
            match drift {
                0 => wall.to_string(),
                // A spreadsheet that is filled down falls a little further short in each row.
                1 => (wall - TimeDelta::microseconds(400 * row as i64)).to_string(),
                2 => (wall + TimeDelta::seconds(random.random_range(-20..=20))).to_string(),
                _ => format!("{:.5}", serial(wall)),
            }
        })]
    }

    /// The load, with its unit in its heading or in the next column.
    fn values(&self, random: &mut ChaCha8Rng) -> Vec<TextColumn> {
        let kw = |heading| self.column(heading, |row, _| self.kw[row].to_string());
        match random.random_bool(0.5) {
            true => vec![kw("Load (kW)")],
            false => vec![kw("Load"), self.column("Load unit", |_, _| "kW".to_owned())],
        }
    }

    fn decoy(&self, random: &mut ChaCha8Rng) -> Vec<TextColumn> {
        let constant = |heading, text: &str| self.column(heading, |_, _| text.to_owned());
        let later = |heading, by: TimeDelta, format: &str| {
            self.column(heading, |_, start| (start + by).format(format).to_string())
        };
        match random.random_range(0..10) {
            0 => vec![later("Revised", TimeDelta::days(1), "%F 06:18:33")],
            1 => vec![later("Checked", TimeDelta::days(2), "%F %T")],
            2 => vec![later("Stored", TimeDelta::hours(3), "%F %T")],
            3 => vec![constant("Exported (UTC)", "2021-05-04 12:00")],
            4 => vec![self.column("Time (UTC)", |_, start| start.naive_utc().to_string())],
            5 => vec![constant("Status", ["A", "Z", "W", "J", "OK"].choose(random).unwrap())],
            6 => {
                vec![self.column("Quality", |_, _| {
                    (*["A", "E", "W"].choose(random).unwrap()).to_owned()
                })]
            }
            7 => vec![
                constant("Gas", "1.5"),
                constant("Gas unit", ["kWh", "MJ", "W"].choose(random).unwrap()),
            ],
            8 => vec![constant("Zone", ["WEST", "CENTRL", "N.Y.C."].choose(random).unwrap())],
            _ => vec![constant("Time zone", "America/New_York")],
        }
    }

    /// Reads `load.csv` in New York with these keys, and asserts that it is this sample.
    fn assert_read_back(
        &self,
        sandbox: &Sandbox,
        keys: &[&str],
        seed: u64,
    ) -> Result<(), hph::Error> {
        let mut scenario = hph::Scenario::load(sandbox.path("site.toml"))?;
        scenario.set("calendar.timezone", "America/New_York")?.set("dispatch.limits_kw", "1e6")?;
        for (key, value) in keys.iter().map(|set| set.split_once('=').unwrap()) {
            scenario.set(&format!("building.electricity.{key}"), value)?;
        }
        let run = scenario.run()?;
        let read = run.column("building_kw").unwrap();
        assert_eq!(
            (&run.summary().start, read.len()),
            (&self.starts[0].format("%F %R").to_string(), self.kw.len()),
            "seed {seed}"
        );
        let is_same =
            read.iter().zip(&self.kw).all(|(read, written)| (read - written).abs() < 1e-4);
        assert!(is_same, "seed {seed}");
        Ok(())
    }
}

struct TextColumn {
    heading: &'static str,
    cells: Vec<String>,
}

/// A spreadsheet's number for a time.
fn serial(time: NaiveDateTime) -> f64 {
    (time - at("1899-12-30 00:00")).as_seconds_f64() / 86_400.0
}

#[test]
fn among_decoys_a_series_reads_back_the_same_or_is_refused_with_a_key_that_settles_it() {
    let sandbox = Sandbox::with_day();
    for (seed, mut random) in seeds(400) {
        let sample = Sample::new(&mut random);
        sandbox.write("load.csv", sample.with_decoys(&mut random));

        let mut unused = vec![("`column`", "column=Load"), ("`time_column`", "time_column=Time")];
        let mut keys = Vec::new();
        while let Err(error) = sample.assert_read_back(&sandbox, &keys, seed) {
            let asked = unused.iter().position(|(name, _)| error.to_string().contains(name));
            let asked = asked.unwrap_or_else(|| panic!("seed {seed}, with {keys:?}: {error}"));
            keys.push(unused.remove(asked).1);
        }
    }
}

#[test]
fn a_series_written_in_any_style_reads_back_the_same() {
    let sandbox = Sandbox::with_day();
    for (seed, mut random) in seeds(400) {
        let sample = Sample::new(&mut random);
        sandbox.write("load.csv", sample.in_any_style(&mut random));
        let read = sample.assert_read_back(&sandbox, &[], seed);
        read.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    }
}
