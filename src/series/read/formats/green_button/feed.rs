//! The entries of a Green Button feed, as its XML gives them.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::Diagnostic;
use crate::series::read::sheet::{MOST_STEPS, damaged, past_limit, too_large};
use crate::series::read::time::cell;
use crate::text;

pub(super) const KIND: &str = "a Green Button file";
const MOST_DEPTH: usize = 64;
/// The limit on entries, blocks, links and fields together. It allows an entry for each hour of
/// twenty years.
const MOST_PARTS: usize = 1_500_000;

/// The text of each element within another, by its name.
pub(super) type Fields = BTreeMap<String, String>;

/// An Atom entry, which holds one thing and links it to the others.
#[derive(Default)]
pub(super) struct Entry {
    links: Vec<(String, String)>,
    pub reading_type: Fields,
    pub local_time: Fields,
    /// The `ServiceCategory` of a usage point.
    pub service: Fields,
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub(super) struct Block {
    /// Its `interval`: the span of its readings and, from some utilities, their unit and length.
    pub interval: Fields,
    pub readings: Vec<IntervalReading>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct IntervalReading {
    pub start: Option<i64>,
    pub seconds: Option<i32>,
    /// The local clock's lead on UTC in minutes, which some providers add to the schema.
    pub offset: Option<i16>,
    pub value: Option<f64>,
}

impl Entry {
    /// Where its links of this relation lead.
    pub fn links(&self, relation: &'static str) -> impl Iterator<Item = &str> {
        self.links.iter().filter(move |(own, _)| own == relation).map(|(_, href)| href.as_str())
    }
}

pub(super) fn parse(name: &str, text: &str) -> Result<Vec<Entry>, Diagnostic> {
    let mut reader = Reader::from_str(text);
    let mut feed = Feed { name, ..Feed::default() };
    loop {
        match reader.read_event().map_err(|cause| damaged(name, KIND, cause))? {
            Event::Start(_) if feed.path.len() >= MOST_DEPTH => {
                let cause = format!("it is nested past the limit of {MOST_DEPTH} levels");
                return Err(damaged(name, KIND, cause));
            }
            Event::Start(tag) => {
                feed.open(&tag);
                feed.path.push(tag.local_name().as_ref().to_owned());
            }
            Event::Empty(tag) => feed.open(&tag),
            Event::End(_) => drop(feed.path.pop()),
            Event::Text(content) if !content.trim().is_empty() => feed.text(content.trim())?,
            Event::Eof if feed.path.is_empty() => break,
            Event::Eof => return Err(damaged(name, KIND, "it is cut short")),
            _ => {}
        }

        if feed.readings > MOST_STEPS {
            return Err(too_large(name));
        } else if feed.parts > MOST_PARTS {
            let most = text::number(MOST_PARTS as f64, 0);
            return Err(past_limit(name, &format!("{most} entries, links and fields")));
        }
    }
    feed.entries.push(feed.entry);
    Ok(feed.entries)
}

/// A feed while it is read.
#[derive(Default)]
struct Feed<'a> {
    name: &'a str,
    entries: Vec<Entry>,
    entry: Entry,
    /// The open elements, the outermost first.
    path: Vec<String>,
    readings: usize,
    parts: usize,
}

impl Feed<'_> {
    fn open(&mut self, tag: &BytesStart) {
        let entry = &mut self.entry;
        match tag.local_name().as_ref() {
            "entry" => self.entries.push(std::mem::take(entry)),
            // In a feed without entries, each type of reading begins another channel.
            "ReadingType" if !entry.reading_type.is_empty() => {
                self.entries.push(std::mem::take(entry));
            }
            "IntervalBlock" => entry.blocks.push(Block::default()),
            "link" => {
                let attribute = |name| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
                entry.links.extend(attribute("rel").zip(attribute("href")));
            }
            "IntervalReading" => {
                if entry.blocks.is_empty() {
                    entry.blocks.push(Block::default());
                }
                let last = entry.blocks.len() - 1;
                entry.blocks[last].readings.push(IntervalReading::default());
                self.readings += 1;
                return;
            }
            _ => return,
        }
        self.parts += 1;
    }

    fn text(&mut self, content: &str) -> Result<(), Diagnostic> {
        let [.., parent, leaf] = &self.path[..] else { return Ok(()) };
        let entry = &mut self.entry;
        let block = entry.blocks.last_mut();
        if self.path.iter().any(|tag| tag == "IntervalReading") {
            let Some(reading) = block.and_then(|block| block.readings.last_mut()) else {
                return Ok(());
            };
            let unfit = || damaged(self.name, KIND, format!("`{content}` is not a number"));
            let number =
                || content.parse::<f64>().ok().filter(|n| !n.is_infinite()).ok_or_else(unfit);
            match leaf.as_str() {
                "start" => reading.start = Some(unix_seconds(number()?)),
                "duration" => reading.seconds = Some(number()? as i32),
                "value" => reading.value = Some(number()?),
                "timezone" => {
                    reading.offset = cell::offset(&content.to_lowercase()).map(|lead| lead as i16);
                }
                _ => {}
            }
            return Ok(());
        }

        let fields = match (parent.as_str(), block) {
            ("ReadingType", _) => &mut entry.reading_type,
            ("LocalTimeParameters", _) => &mut entry.local_time,
            ("ServiceCategory", _) => &mut entry.service,
            ("interval", Some(block)) => &mut block.interval,
            _ => return Ok(()),
        };
        fields.insert(leaf.clone(), text::excerpt(content, 80));
        self.parts += 1;
        Ok(())
    }
}

/// The schema calls for seconds, and some utilities write milliseconds.
pub(super) fn unix_seconds(written: f64) -> i64 {
    /// As seconds this is in the year 5138, and as milliseconds in 1973.
    const LEAST_MILLISECONDS: f64 = 1e11;
    let seconds = if written >= LEAST_MILLISECONDS { written / 1e3 } else { written };
    seconds.clamp(-LEAST_MILLISECONDS, LEAST_MILLISECONDS) as i64
}
