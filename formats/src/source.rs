//! Tells what kind of file was sent, by its content alone, and reads it.

use encoding_rs::UTF_8;
use tablo_model::Refusal;
use tablo_model::import::Concern;
use tablo_model::refusal::Problem;

use crate::sheets::cells::warning;
use crate::sheets::table::Table;
use crate::sheets::{rows, trello_json};
use crate::{calendar, encoding};

pub enum Source {
    Tasks(Table),
    Calendar(calendar::Calendar),
}

pub fn read(bytes: &[u8]) -> Result<Source, Refusal> {
    let refuse = |problem| Refusal::invalid("file", problem);
    if rows::is_workbook(bytes) {
        let workbook = rows::workbook(bytes)?;
        let mut table = Table::of(workbook.rows).map_err(refuse)?;
        table.warnings.extend(workbook.other_sheets.iter().map(|name| warning(Concern::UnusedSheet, None, name)));
        return Ok(Source::Tasks(table));
    }
    // A calendar may break a long line in the middle of a character.
    let (text, encoding) =
        encoding::decode(&if calendar::is_one(bytes) { calendar::unfolded(bytes) } else { bytes.to_vec() });
    if text.contains('\0') || text.starts_with("%PDF") {
        return Err(refuse(Problem::NotASpreadsheet));
    }
    let warnings = Vec::from_iter((encoding != UTF_8).then(|| warning(Concern::OtherEncoding, None, encoding.name())));
    if calendar::is_one(text.as_bytes()) {
        return Ok(Source::Calendar(calendar::read(&text, warnings).map_err(refuse)?));
    }
    let rows = if trello_json::is_json(&text) { trello_json::rows(&text)? } else { rows::delimited(&text)? };
    let mut table = Table::of(rows).map_err(refuse)?;
    table.warnings.extend(warnings);
    Ok(Source::Tasks(table))
}
