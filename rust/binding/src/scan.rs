//! Reads the plain rows of a long edge list, with no Python object for each.

use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rustc_hash::FxHashMap;

use crate::edges::Edges;
use crate::numbers::{Numbers, Values};

/// The rows between two chances for signal handlers and the progress bar.
const BREATHING_INTERVAL: usize = 1 << 16;

/// A table, or the line of the first row that is not plain.
#[derive(IntoPyObject)]
pub enum Scanned<'py> {
    /// The labels, the edges, their numbers, the decimal places of those unless all are integers,
    /// and the cells of each further column.
    Table((Bound<'py, PyList>, Edges, Numbers, Option<u32>, Vec<Vec<String>>)),
    Irregular(usize),
}

/// Reads `text` from line `first` on. Each row has `width` cells, of which those at the `columns`
/// are the source, the target, the value and any more. A space as `delimiter` is any white space.
#[pyfunction]
#[allow(clippy::too_many_arguments)]
pub fn scan_edges<'py>(
    py: Python<'py>,
    text: &str,
    first: usize,
    delimiter: char,
    mark: char,
    width: usize,
    columns: Vec<usize>,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Scanned<'py>> {
    let mut table = Table {
        mark: mark as u8,
        extras: vec![Vec::new(); columns.len() - 3],
        columns,
        ..Table::default()
    };
    let mut splitter = csv_core::ReaderBuilder::new().delimiter(delimiter as u8).build();
    let (mut unquoted, mut cells) = (Vec::new(), Vec::new());
    for (at, line) in text.split('\n').enumerate().skip(first - 1) {
        if at % BREATHING_INTERVAL == 0 {
            py.check_signals()?;
            let done = (line.as_ptr().addr() - text.as_ptr().addr()) as f64 / text.len() as f64;
            progress.iter().try_for_each(|show| show.call1((done,)).map(drop))?;
        }
        let has_quotes = line.as_bytes().contains(&b'"');
        let is_plain = if has_quotes {
            delimiter != ' '
                && unquote(&mut splitter, line, &mut unquoted)
                    .is_some_and(|cells| table.add(&cells, width))
        } else {
            cells.clear();
            match delimiter {
                ' ' => cells.extend(line.split([' ', '\t']).filter(|cell| !cell.is_empty())),
                _ => cells.extend(line.split(delimiter)),
            }
            // Between white space, brackets may hold one label together.
            (delimiter != ' ' || !line.contains('(')) && table.add(&cells, width)
        };
        if !is_plain {
            return Ok(Scanned::Irregular(at + 1));
        }
    }
    table.finish(py)
}

/// The cells of a line that has quotes, if all of them close.
fn unquote<'a>(
    splitter: &mut csv_core::Reader,
    line: &str,
    buffer: &'a mut Vec<u8>,
) -> Option<Vec<&'a str>> {
    let (input, mut ends) = ([line.as_bytes(), b"\n"].concat(), vec![0; line.len() + 1]);
    buffer.resize(input.len(), 0);
    let (outcome, _, size, count) = splitter.read_record(&input, buffer, &mut ends);
    let text = str::from_utf8(&buffer[..size]).ok()?;
    let starts = [0].into_iter().chain(ends.iter().copied());
    let cells: Vec<_> = starts
        .zip(&ends[..count])
        .map(|(start, &end)| text.get(start..end))
        .collect::<Option<_>>()?;
    // A quote within a cell may be meant either way, and the general reader is stricter about it.
    let is_whole = outcome == csv_core::ReadRecordResult::Record;
    (is_whole && cells.iter().all(|cell| !cell.contains('"'))).then_some(cells)
}

#[derive(Default)]
struct Table {
    mark: u8,
    columns: Vec<usize>,
    /// Each label's position. Short labels are their own keys, which spares a look at their text.
    short: FxHashMap<[u8; 12], u32>,
    long: FxHashMap<Box<str>, u32>,
    /// The labels, each ended by a newline.
    labels: String,
    ends: [Vec<u32>; 2],
    /// Each value is its digits over ten to the power of its places.
    digits: Vec<i128>,
    places: Vec<i16>,
    has_decimals: bool,
    extras: Vec<Vec<String>>,
}

impl Table {
    /// Takes in a row, and returns whether it was plain or empty.
    #[inline]
    fn add(&mut self, cells: &[&str], width: usize) -> bool {
        let is_empty = |cells: &[&str]| cells.iter().all(|cell| cell.trim_ascii().is_empty());
        if cells.len() < width
            || !is_empty(&cells[width..])
            || cells[0].trim_ascii_start().starts_with(['#', '%'])
        {
            return is_empty(cells);
        }
        let cell = |column: usize| cells[self.columns[column]].trim_ascii();
        let ([source, target], Some((digits, places))) =
            ([cell(0), cell(1)], decimal(cell(2), self.mark))
        else {
            return is_empty(cells);
        };
        for (column, extra) in self.columns[3..].iter().zip(&mut self.extras) {
            extra.push(cells[*column].trim().to_owned());
        }
        self.digits.push(digits);
        self.places.push(places.filter(|_| digits != 0).unwrap_or(0));
        self.has_decimals |= places.is_some();
        [source, target].into_iter().enumerate().all(|(side, label)| {
            self.position(label).map(|position| self.ends[side].push(position)).is_some()
        })
    }

    /// `None` for a label that the general reader would trim further, or refuse.
    #[inline]
    fn position(&mut self, label: &str) -> Option<u32> {
        let (next, mut key) = ((self.short.len() + self.long.len()) as u32, [0; 12]);
        if let Some(start) = key.get_mut(..label.len()) {
            start.copy_from_slice(label.as_bytes());
            match self.short.entry(key) {
                Entry::Occupied(known) => return Some(*known.get()),
                Entry::Vacant(new) => new.insert(next),
            };
        } else if let Some(&known) = self.long.get(label) {
            return Some(known);
        } else {
            self.long.insert(label.into(), next);
        }
        self.labels.extend([label, "\n"]);
        let is_unseen = |one: char| {
            one.is_whitespace() || one.is_control() || ('\u{200b}'..='\u{2060}').contains(&one)
        };
        (!label.is_empty() && label.trim_matches(is_unseen) == label).then_some(next)
    }

    fn finish<'py>(self, py: Python<'py>) -> PyResult<Scanned<'py>> {
        let Self { labels, ends: [tails, heads], mut digits, places, has_decimals, extras, .. } =
            self;
        drop((self.short, self.long));
        let common = places.iter().copied().max().unwrap_or(0).max(0);
        let shift = |places: &i16| (common - places) as u32;
        let scale =
            |(digits, places): (&i128, _)| digits.checked_mul(10_i128.checked_pow(shift(places))?);
        let values = if digits.iter().zip(&places).all(|value| scale(value).is_some()) {
            digits
                .iter_mut()
                .zip(&places)
                .for_each(|(digits, places)| *digits *= 10_i128.pow(shift(places)));
            Values::wide(digits)
        } else {
            let scale = |(&digits, places)| Some(BigInt::from(10).pow(shift(places)) * digits);
            Values::Big(digits.iter().zip(&places).map(scale).collect())
        };
        let labels = PyList::new(py, labels.split_terminator('\n').collect::<Vec<_>>())?;
        let edges = Edges::checked(labels.len(), tails, heads)?;
        Ok(Scanned::Table((
            labels,
            edges,
            Numbers(values),
            has_decimals.then_some(common as u32),
            extras,
        )))
    }
}

/// The digits of a plain number, and its decimal places unless it is written as an integer.
#[inline]
fn decimal(cell: &str, mark: u8) -> Option<(i128, Option<i16>)> {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let (mut digits, mut count, mut places) = (0_i128, 0, None);
    for (at, byte) in unsigned.bytes().enumerate() {
        match byte {
            b'0'..=b'9' if count < 37 => {
                (digits, count) = (10 * digits + i128::from(byte - b'0'), count + 1);
                places = places.map(|places| places + 1);
            }
            b'e' | b'E' => {
                let exponent = unsigned[at + 1..]
                    .parse::<i16>()
                    .ok()
                    .filter(|power| (-400..400).contains(power))?;
                places = Some(places.unwrap_or(0) - exponent);
                break;
            }
            _ if byte == mark && places.is_none() => places = Some(0),
            _ => return None,
        }
    }
    (count > 0).then_some((if cell.starts_with('-') { -digits } else { digits }, places))
}
