//! Tells what kind of file was sent, by its content alone, and reads it.

use tablo_model::Refusal;
use tablo_model::import::Concern;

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
    let mut warnings = Vec::new();
    let rows = if rows::is_workbook(bytes) {
        let workbook = rows::workbook(bytes)?;
        warnings.extend(workbook.other_sheets.iter().map(|name| warning(Concern::UnusedSheet, None, name)));
        workbook.rows
    } else if calendar::is_one(bytes) {
        return Ok(Source::Calendar(calendar::read(bytes).map_err(refuse)?));
    } else {
        let text = encoding::decode(bytes).map_err(refuse)?;
        if calendar::is_one(text.as_bytes()) {
            return Ok(Source::Calendar(calendar::read(text.as_bytes()).map_err(refuse)?));
        }
        if trello_json::is_json(&text) { trello_json::rows(&text)? } else { rows::delimited(&text)? }
    };
    let mut table = Table::of(rows).map_err(refuse)?;
    table.warnings.append(&mut warnings);
    Ok(Source::Tasks(table))
}
