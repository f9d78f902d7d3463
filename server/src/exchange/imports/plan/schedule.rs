//! A task's two dates.

use chrono::NaiveDate;
use tablo_formats::sheets::cells::{is_blank, start_of};
use tablo_formats::sheets::dates;
use tablo_formats::sheets::dates::Readings;
use tablo_model::import::{DateOrder, OnUnknown};
use tablo_model::refusal::Problem;
use tablo_model::task::TaskField;
use tablo_model::task::TaskField::{DueDate, StartDate};
use tablo_model::validate;

use super::task::Draft;
use super::{Planner, Row};

impl Planner<'_> {
    /// One date that can be read only one way settles the whole file. With none, the person must say.
    pub(super) fn settle_date_order(&mut self) {
        let (mapping, table) = (self.mapping, self.mapping.table);
        let cells = || {
            let of_row = |row| self.date_cells(row).map(|(field, text)| (row, field, text, Readings::of(text)));
            table.rows.iter().flat_map(of_row)
        };
        let ambiguous = cells().find(|(.., readings)| readings.is_ambiguous());
        // A product writes all its dates in one way, also those that are not imported.
        let by_other_columns = || {
            let columns = table.columns("createddate completeddate datedecreation created updated");
            let cells = table.rows.iter().flat_map(|row| columns.iter().map(|column| row.cell(*column)));
            cells.filter(|_| table.layout.product.is_some()).find_map(|text| Readings::of(text).order())
        };
        if let Some(proved) = cells().find_map(|(.., readings)| readings.order()).or_else(by_other_columns) {
            self.order = self.order.or(Some(proved));
        } else if let Some((row, field, text, _)) = ambiguous {
            self.preview.ambiguous_date = Some(start_of(text));
            if self.order.is_none() {
                let column = mapping.column(field).or(mapping.column(DueDate)).or(mapping.column(StartDate));
                self.report(row, column.unwrap_or(0), Problem::AmbiguousDate);
            }
        }
    }

    /// The start and the end. One cell can hold both.
    fn date_cells<'r>(&self, row: &'r Row) -> [(TaskField, &'r str); 2] {
        let (start, end) = match (self.mapping.text(row, StartDate), self.mapping.text(row, DueDate)) {
            ("", end) => dates::range(end).unwrap_or(("", end)),
            (start, "") => dates::range(start).unwrap_or((start, "")),
            both => both,
        };
        [(StartDate, start), (DueDate, end)]
    }

    pub(super) fn schedule(&mut self, draft: &mut Draft<'_>) {
        let cells = self.date_cells(draft.row);
        // A date in the other order of day and month puts the whole column in doubt, so that stays an error.
        let keeps_words = self.on_unknown == OnUnknown::Keep;
        let [mut start, end] = cells.map(|(field, text)| match self.date(text) {
            Err(_) if self.forgives(field) || (keeps_words && Readings::of(text).order().is_none()) => {
                self.keep_as_text(draft, field, text);
                None
            }
            date => self.checked(draft.row, field, date),
        });
        if let Some((first, _)) = start.zip(end).filter(|(first, last)| last < first) {
            if self.forgives(DueDate) {
                self.keep_as_text(draft, StartDate, &first.to_string());
                start = None;
            } else {
                self.checked::<()>(draft.row, DueDate, Err(Problem::EndsBeforeStart));
            }
        }
        (draft.task.start_date, draft.task.due_date) = (start, end);
    }

    pub(super) fn date(&self, text: &str) -> Result<Option<NaiveDate>, Problem> {
        if is_blank(text) {
            return Ok(None);
        }
        let readings = self.mapping.table.layout.instants.read(text, self.known.zone);
        let date = match self.order {
            Some(DateOrder::MonthFirst) => readings.month_first,
            None if readings.is_ambiguous() => return Ok(None),
            _ => readings.day_first,
        };
        date.filter(|date| validate::is_usual_date(*date)).map(Some).ok_or(Problem::UnreadableDate)
    }
}
