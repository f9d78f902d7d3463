//! Turns an uploaded file into rows of text, within limits that keep a hostile one from exhausting memory.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use tablo_model::Refusal;
use tablo_model::import::{CellError, IMPORT_ROWS};
use tablo_model::refusal::Problem;

use super::{columns, quotes};

/// Of a workbook when unpacked, and of the text in its cells.
pub const UNPACKED_LIMIT: u64 = 64 << 20;
const COLUMN_LIMIT: usize = 200;
/// Of cells that hold something. Each takes some 40 bytes, however short it is.
const CELL_LIMIT: usize = 2_000_000;
/// The header is among the first rows that are not empty.
pub const HEADER_WITHIN: usize = 20;

/// Only rows and cells that hold something are kept.
pub struct Row {
    /// As a spreadsheet counts them.
    pub number: u32,
    pub cells: Vec<(usize, Box<str>)>,
    cells_above: usize,
}

impl Row {
    pub fn new(number: u32, cells: impl IntoIterator<Item = impl Into<Box<str>>>) -> Self {
        let cells = cells.into_iter().map(Into::into).enumerate().filter(|(_, text)| !text.trim().is_empty());
        Self { number, cells: cells.collect(), cells_above: 0 }
    }

    pub fn set(&mut self, column: usize, text: &str) {
        self.cells.retain(|(index, _)| *index != column);
        if !text.trim().is_empty() {
            self.cells.push((column, text.into()));
        }
    }

    /// To its last cell that holds something.
    pub fn width(&self) -> usize {
        self.cells.iter().map(|(column, _)| column + 1).max().unwrap_or(0)
    }
    pub fn cell(&self, column: usize) -> &str {
        self.cells.iter().find(|(index, _)| *index == column).map_or("", |(_, text)| text)
    }
}

pub struct Workbook {
    pub rows: Vec<Row>,
    /// The names of those that hold something.
    pub other_sheets: Vec<String>,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn refuse(problem: Problem) -> Refusal {
    Refusal::invalid("file", problem)
}

fn add(rows: &mut Vec<Row>, number: u32, column: usize, text: &str) -> Result<(), Refusal> {
    if text.trim().is_empty() {
        return Ok(());
    }
    if rows.last().is_none_or(|row| row.number != number) {
        let cells_above = rows.last().map_or(0, |row| row.cells_above + row.cells.len());
        if cells_above > CELL_LIMIT {
            return Err(refuse(Problem::TooMany(CELL_LIMIT)));
        }
        rows.push(Row { number, cells: Vec::new(), cells_above });
    }
    if rows.len() > IMPORT_ROWS + HEADER_WITHIN {
        return Err(refuse(Problem::TooManyRows(IMPORT_ROWS)));
    }
    match rows.last_mut() {
        Some(row) if column < COLUMN_LIMIT && row.cells.len() < COLUMN_LIMIT => row.cells.push((column, text.into())),
        _ => return Err(refuse(Problem::TooMany(COLUMN_LIMIT))),
    }
    Ok(())
}

pub fn delimited(text: &str) -> Result<Vec<Row>, Refusal> {
    // The last one splits nothing. It wins for a single column, whose titles may hold commas without quotes.
    const SEPARATORS: [u8; 5] = [b',', b';', b'\t', b'|', 0x1f];
    // Each cell costs the reader eight bytes, even an empty one.
    if text.lines().any(|line| line.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > 1 << 16) {
        return Err(refuse(Problem::TooMany(COLUMN_LIMIT)));
    }
    // Excel's own hint, which it does not count as a row.
    if let Some((hint, rest)) = text.split_once('\n')
        && let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] = hint.trim_matches('"').as_bytes()
        && SEPARATORS.contains(separator)
    {
        return records(rest, *separator, usize::MAX);
    }
    let fitness = |separator: &u8| {
        let start = records(text, *separator, HEADER_WITHIN).unwrap_or_default();
        columns::find_header(&start).map(|index| (columns::known_in(&start[index]), start[index].cells.len()))
    };
    records(text, SEPARATORS.into_iter().max_by_key(fitness).unwrap_or(b','), usize::MAX)
}

fn records(text: &str, separator: u8, at_most: usize) -> Result<Vec<Row>, Refusal> {
    // A quote that is never closed swallows the rest of the file without a word. It then swallows this too.
    const END: &str = "\0";
    // A Markdown table escapes the bars in its cells. A noncharacter stands in for them meanwhile.
    const BAR: &str = "\u{fdd0}";
    let escaped = (separator == b'|' && text.contains("\n|")).then(|| text.replace("\\|", BAR));
    let text = quotes::unpadded(escaped.as_deref().unwrap_or(text), separator.into());
    let input = text.as_bytes().chain(&b"\n\0\n"[..]);
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(input);
    let (mut rows, mut record, mut breaks_in_cells) = (Vec::new(), csv::StringRecord::new(), 0);
    while rows.len() < at_most && reader.read_record(&mut record).map_err(|_| refuse(Problem::NotASpreadsheet))? {
        breaks_in_cells += record.as_slice().matches('\n').count() as u64;
        let number = (reader.position().line() - breaks_in_cells) as u32;
        if record.as_slice() == END {
            break;
        }
        if let Some(column) = record.iter().position(|cell| cell.contains(END)) {
            let value = tablo_model::text::cut(record[column].lines().next().unwrap_or_default(), 40).to_owned();
            let error =
                CellError { row: number, column: columns::letter(column), value, problem: Problem::UnclosedQuote };
            return if at_most == usize::MAX { Err(Refusal::Cells(vec![error], 1)) } else { Ok(rows) };
        }
        for (column, cell) in record.iter().enumerate() {
            let unescaped = escaped.as_ref().map(|_| cell.replace(BAR, "|"));
            add(&mut rows, number - 1, column, unescaped.as_deref().unwrap_or(cell))?;
        }
    }
    Ok(rows)
}

/// The first visible sheet that has a column of titles, or else the first that holds anything.
pub fn workbook(bytes: &[u8]) -> Result<Workbook, Refusal> {
    require_modest_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|_| refuse(Problem::NotASpreadsheet))?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let (mut chosen, mut has_titles, mut filled) = ((String::new(), Vec::new()), false, Vec::new());
    for name in visible.take(20).map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else { continue };
        let (mut rows, mut size) = (Vec::new(), 0);
        // Of the sheets after the one that is taken, it matters only whether they hold something.
        while (!has_titles || rows.is_empty())
            && let Some(cell) = cells.next_cell().map_err(|_| refuse(Problem::NotASpreadsheet))?
        {
            let ((row, column), text) = (cell.get_position(), text_of(cell.get_value()));
            // One shared string can stand in every cell.
            size += text.len() as u64;
            if size > UNPACKED_LIMIT {
                return Err(Refusal::TooLarge { limit_bytes: UNPACKED_LIMIT });
            }
            add(&mut rows, row.saturating_add(1), if has_titles { 0 } else { column as usize }, &text)?;
        }
        filled.extend((!rows.is_empty()).then(|| name.clone()));
        if !has_titles {
            has_titles = columns::find_header(&rows).is_some_and(|index| columns::has_titles(&rows[index]));
            if has_titles || chosen.1.is_empty() {
                chosen = (name, rows);
            }
        }
    }
    filled.retain(|name| *name != chosen.0);
    Ok(Workbook { rows: chosen.1, other_sheets: filled })
}

/// Unpacks it into nothing, because the sizes that a zip claims need not be true.
fn require_modest_size(bytes: &[u8]) -> Result<(), Refusal> {
    let unreadable = || refuse(Problem::NotASpreadsheet);
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| unreadable())?;
    let mut room = UNPACKED_LIMIT;
    for index in 0..zip.len() {
        let mut entry = zip.by_index(index).map_err(|_| unreadable())?.take(room + 1);
        let size = std::io::copy(&mut entry, &mut std::io::sink()).map_err(|_| unreadable())?;
        room = room.checked_sub(size).ok_or(Refusal::TooLarge { limit_bytes: UNPACKED_LIMIT })?;
    }
    Ok(())
}

fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::DateTime(serial) => {
            serial.as_datetime().map_or_else(|| serial.to_string(), |time| time.date().to_string())
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
