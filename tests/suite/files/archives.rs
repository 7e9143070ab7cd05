//! Files in a zip or a gzip.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::days::Days;

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_one_file_of_data_is_found_in_an_archive() {
    let days = Days::in_july(60);
    let load = days.plain().into_bytes();
    let download = zip(&[
        ("README.txt", b"Thank you for downloading."),
        ("__MACOSX/._load.csv", b"\0\x05"),
        ("data/load.csv", &load),
    ]);
    days.assert_load(gzip(&load), "");
    days.assert_load(zip(&[("inner.zip", &download)]), "");
    days.assert_load(download, "");
}

#[test]
fn a_file_for_each_day_is_joined_into_one_series() {
    let days = Days::in_july(60);
    let text = days.plain();
    let rows: Vec<&str> = text.lines().skip(1).collect();
    let files: Vec<String> =
        rows.chunks(24).map(|day| format!("time,load_kw\n{}", day.join("\n"))).collect();
    let members = [("15.csv", 2), ("13.csv", 0), ("14.csv", 1)]
        .map(|(name, day)| (name, files[day].as_bytes()));
    days.assert_load(zip(&members), "");
}

#[test]
fn of_several_files_for_the_same_days_the_user_picks_one() {
    let days = Days::in_july(60);
    let (east, west) = (days.plain(), days.plain().replace("load_kw", "load_mw"));
    let file = zip(&[("east.csv", east.as_bytes()), ("west.csv", west.as_bytes())]);
    days.assert_refused(&file, "", &["`member`", "east.csv", "west.csv"]);
    days.assert_refused(&file, "member = 'wesst.csv'", &["did you mean `west.csv`"]);
    days.assert_load_times(1e3, &file, "member = 'w*'");
}

#[test]
fn an_archive_that_is_damaged_or_past_a_limit_is_refused() {
    let days = Days::in_july(60);
    let packed = gzip(days.plain().as_bytes());
    days.assert_refused(&packed[..packed.len() / 2], "", &["is not a gzip file"]);
    days.assert_refused(gzip(&gzip(&gzip(&packed))), "", &["3 archives within each other"]);

    // Gzip files may be strung together, and are then unpacked as one.
    let large = gzip(&vec![b'1'; 1 << 20]).repeat(257);
    days.assert_refused(large, "", &["256 MB when it is unpacked"]);
}
