//! CSV that Excel opens correctly, and in which no cell runs as a formula.

use std::borrow::Cow;

pub const CONTENT_TYPE: &str = "text/csv; charset=utf-8";
/// What makes Excel read the file as UTF-8.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

pub fn rows<Row: IntoIterator<Item = String>>(
    separator: u8,
    rows: impl IntoIterator<Item = Row>,
) -> anyhow::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(|cell| inert(&cell).into_owned()))?;
    }
    Ok(writer.into_inner()?)
}

/// A text that starts with apostrophes before such a sign counts too, so that [`original`] can tell the two apart.
fn looks_like_formula(cell: &str) -> bool {
    let cell = cell.trim_start_matches('\'');
    cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn inert(cell: &str) -> Cow<'_, str> {
    if looks_like_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// Undoes what was done to keep a cell from running.
pub fn original(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn no_cell_runs_and_each_comes_back(text in "['=+@ \ta1-]{0,5}") {
            let cell = inert(&text);
            prop_assert!(!cell.trim_start().starts_with(['=', '+', '-', '@']));
            prop_assert_eq!(original(&cell), &text);
        }
    }
}
