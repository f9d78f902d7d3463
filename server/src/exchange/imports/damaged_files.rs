//! No damage to a file makes reading or planning it panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tablo_formats::sheets::rows;
use tablo_formats::sheets::table::Table;
use tablo_formats::source::{Source, read};
use tablo_model::Refusal;
use tablo_model::import::{IMPORT_ROWS, ImportChoices, OnUnknown, ValueChoices};

use super::plan::Known;
use super::plan_of;

/// What means something to one of the readers.
const PIECES: &str = "\n|\n |,|;|:|\"|(|)|\\|/|-|Z|é|→|\u{feff}|0|99999999999999999999|9999|null|[]|{}|@|\
                      \nRRULE:FREQ=YEARLY;BYMONTHDAY=31\n|\nDTSTART:99991231T235959Z\n|\nDURATION:P99999W\n|\
                      \nRDATE:19000101,99991231\n|\nRECURRENCE-ID:20270315\n|\nnote,\n|\ntask,x,,,9\n";

fn samples(folder: &str) -> Vec<Vec<u8>> {
    let folder = format!("{}/tests/api/samples/{folder}", env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// A sample, with a few stretches of it replaced.
fn damaged(folder: &str) -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<_> = PIECES.split('|').map(|piece| piece.as_bytes().to_vec()).collect();
    let piece = prop_oneof![4 => select(pieces), 1 => prop::collection::vec(any::<u8>(), 0..4)];
    let edits = prop::collection::vec((any::<Index>(), 0..8_usize, piece), 1..5);
    (select(samples(folder)), edits).prop_map(|(mut file, edits)| {
        for (place, length, piece) in edits {
            let start = place.index(file.len());
            file.splice(start..(start + length).min(file.len()), piece);
        }
        file
    })
}

fn is_refused_or_planned(source: Result<Source, Refusal>) -> bool {
    let zone = "Pacific/Kiritimati".parse::<tablo_formats::zone::Zone>().unwrap();
    let known = Known {
        etapes: Vec::new(),
        labels: Vec::new(),
        may_add_labels: true,
        people: Vec::new(),
        zone,
        locale: Default::default(),
    };
    let values = ValueChoices { on_unknown: OnUnknown::Keep, ..ValueChoices::default() };
    let plan = |source| plan_of(&source, uuid::Uuid::nil(), &ImportChoices::default(), &values, &known).ok();
    source.ok().and_then(plan).is_none_or(|plan| plan.preview.row_count <= IMPORT_ROWS)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 600, ..ProptestConfig::default() })]
    #[test]
    fn no_export_makes_its_reader_panic(file in damaged("exports")) {
        prop_assert!(is_refused_or_planned(read(&file)));
    }

    #[test]
    fn no_calendar_makes_its_reader_panic(file in damaged("calendars")) {
        prop_assert!(is_refused_or_planned(read(&file)));
    }

    /// A damaged workbook seldom unpacks, so this changes its cells.
    #[test]
    fn no_cell_of_a_workbook_makes_its_reader_panic(
        file in select(samples("exports").into_iter().filter(|file| rows::is_workbook(file)).collect::<Vec<_>>()),
        edits in prop::collection::vec((any::<Index>(), 0..8_usize, "(Subitems|Name|Status|1/2|;|é|){1,2}"), 1..8),
    ) {
        let mut rows = rows::workbook(&file).unwrap().rows;
        for (row, column, text) in edits {
            row.get_mut(&mut rows).set(column, &text);
        }
        let source = Table::of(rows).map(Source::Tasks).map_err(|problem| Refusal::invalid("file", problem));
        prop_assert!(is_refused_or_planned(source));
    }
}
