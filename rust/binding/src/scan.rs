//! Reads the plain rows of a long edge list, with no Python object for each. Python reads the
//! odd ones.

use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rustc_hash::FxHashMap;

use crate::edges::Edges;
use crate::memory::make_room;
use crate::numbers::{Numbers, Values};

/// The rows between two chances for signal handlers and the progress bar.
const BREATHING_INTERVAL: usize = 1 << 16;

/// A record with a quote that is still open goes on for at most this many lines.
const MAX_RECORD_LINES: usize = 1 << 10;

/// The labels, the edges, their numbers, the decimal places of those unless all are integers, and
/// the cells of each further column.
type Scanned<'py> = (Bound<'py, PyList>, Edges, Numbers, Option<u32>, Vec<Vec<String>>);

/// Reads `text` from line `first` on. Each row has `width` cells, of which those at the `columns`
/// are the source, the target, the value and any more. A space as `delimiter` is any white space.
///
/// A row that is not plain goes to `read_odd(line, text, edge)`, with the number that its edge would
/// get. That returns its cells, or `None` if it is no edge. Its value is left at 0.
#[pyfunction]
#[allow(clippy::too_many_arguments)]
pub fn scan_edges<'py>(
    text: &str,
    first: usize,
    delimiter: char,
    mark: char,
    width: usize,
    columns: Vec<usize>,
    read_odd: &Bound<'py, PyAny>,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Scanned<'py>> {
    let (py, row_bytes) = (read_odd.py(), 192 + 128 * (columns.len() - 3));
    let mut table = Table {
        mark: mark as u8,
        extras: vec![Vec::new(); columns.len() - 3],
        columns,
        ..Table::default()
    };
    let mut splitter = csv_core::ReaderBuilder::new().delimiter(delimiter as u8).build();
    let (mut unquoted, mut cells) = (Vec::new(), Vec::new());
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let count_quotes = |line: &str| line.bytes().filter(|&byte| byte == b'"').count();
    let mut lines = text.split('\n').enumerate().skip(first - 1);
    while let Some((at, line)) = lines.next() {
        if at % BREATHING_INTERVAL == 0 {
            py.check_signals()?;
            make_room(at, row_bytes)?;
            let done = offset(line) as f64 / text.len() as f64;
            progress.iter().try_for_each(|show| show.call1((done,)).map(drop))?;
        }
        let mut quotes = count_quotes(line);
        let is_plain = if quotes > 0 {
            delimiter != ' '
                && unquote(&mut splitter, line, &mut unquoted)
                    .is_some_and(|cells| table.add_plain(&cells, width))
        } else {
            cells.clear();
            match delimiter {
                ' ' => cells.extend(line.split([' ', '\t']).filter(|cell| !cell.is_empty())),
                _ => cells.extend(line.split(delimiter)),
            }
            // Between white space, brackets may hold one label together.
            (delimiter != ' ' || !line.contains('(')) && table.add_plain(&cells, width)
        };
        if is_plain {
            continue;
        }
        let mut last = line;
        // A quote at the start of a cell may stay open over line ends.
        let opens = |cell: &str| cell.trim_start().starts_with('"');
        if quotes % 2 == 1
            && delimiter != ' '
            && !line.starts_with("# ")
            && line.split(delimiter).any(opens)
        {
            for (_, next) in lines.by_ref().take(MAX_RECORD_LINES) {
                (last, quotes) = (next, quotes + count_quotes(next));
                if quotes % 2 == 0 {
                    break;
                }
            }
        }
        let record = &text[offset(line)..offset(last) + last.len()];
        let odd: Option<Vec<String>> =
            read_odd.call1((at + 1, record, table.digits.len()))?.extract()?;
        if let Some(cells) = odd {
            table.add(|column| &cells[column], (0, None));
        }
    }
    make_room(table.digits.len(), row_bytes)?;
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
    if outcome != csv_core::ReadRecordResult::Record {
        splitter.reset();
        return None;
    }
    let text = str::from_utf8(&buffer[..size]).ok()?;
    let starts = [0].into_iter().chain(ends.iter().copied());
    let cells: Vec<_> = starts
        .zip(&ends[..count])
        .map(|(start, &end)| text.get(start..end))
        .collect::<Option<_>>()?;
    // A quote within a cell may be meant either way, and the general reader is stricter about it.
    cells.iter().all(|cell| !cell.contains('"')).then_some(cells)
}

#[derive(Default)]
struct Table {
    mark: u8,
    columns: Vec<usize>,
    /// Each label's position. Short labels are their own keys, which spares a look at their text.
    short: FxHashMap<[u8; 12], u32>,
    long: FxHashMap<Box<str>, u32>,
    /// The labels, each ended by a NUL.
    labels: String,
    ends: [Vec<u32>; 2],
    /// Each value is its digits over ten to the power of its places.
    digits: Vec<i128>,
    places: Vec<i16>,
    has_decimals: bool,
    extras: Vec<Vec<String>>,
}

impl Table {
    /// Takes in a row if it is plain, and returns whether it was plain or empty.
    #[inline]
    fn add_plain(&mut self, cells: &[&str], width: usize) -> bool {
        let is_empty = |cells: &[&str]| cells.iter().all(|cell| cell.trim_ascii().is_empty());
        if cells.len() < width
            || !is_empty(&cells[width..])
            || cells[0].trim_ascii_start().starts_with(['#', '%'])
        {
            return is_empty(cells);
        }
        let cell = |column: usize| cells[column].trim_ascii();
        let value = decimal(cell(self.columns[2]), self.mark);
        let is_plain = |&column: &usize| is_trimmed(cell(column));
        let has_ends = self.columns[..2].iter().all(|&column| !cell(column).is_empty());
        match value.filter(|_| has_ends && self.columns.iter().all(is_plain)) {
            Some(value) => self.add(cell, value),
            None => return is_empty(cells),
        }
        true
    }

    #[inline]
    fn add<'a>(&mut self, cell: impl Fn(usize) -> &'a str, (digits, places): (i128, Option<i16>)) {
        for (&column, extra) in self.columns[3..].iter().zip(&mut self.extras) {
            extra.push(cell(column).to_owned());
        }
        self.digits.push(digits);
        self.places.push(places.filter(|_| digits != 0).unwrap_or(0));
        self.has_decimals |= places.is_some();
        for side in [0, 1] {
            let position = self.position(cell(self.columns[side]));
            self.ends[side].push(position);
        }
    }

    #[inline]
    fn position(&mut self, label: &str) -> u32 {
        let (next, mut key) = ((self.short.len() + self.long.len()) as u32, [0; 12]);
        if let Some(start) = key.get_mut(..label.len()) {
            start.copy_from_slice(label.as_bytes());
            match self.short.entry(key) {
                Entry::Occupied(known) => return *known.get(),
                Entry::Vacant(new) => new.insert(next),
            };
        } else if let Some(&known) = self.long.get(label) {
            return known;
        } else {
            self.long.insert(label.into(), next);
        }
        self.labels.extend([label, "\0"]);
        next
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
        let labels = PyList::new(py, labels.split_terminator('\0').collect::<Vec<_>>())?;
        let edges = Edges::checked(labels.len(), tails, heads)?;
        Ok((labels, edges, Numbers(values), has_decimals.then_some(common as u32), extras))
    }
}

/// Whether the general reader would trim nothing more off this cell.
#[inline]
fn is_trimmed(cell: &str) -> bool {
    let is_unseen = |one: char| {
        one.is_whitespace() || one.is_control() || ('\u{200b}'..='\u{2060}').contains(&one)
    };
    !cell.starts_with(is_unseen) && !cell.ends_with(is_unseen)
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
