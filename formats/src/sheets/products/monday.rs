//! monday.com writes each group under its name and a header, with subitems below their item and totals at the end.

use super::{Row, Table, letters_and_digits};
use crate::sheets::cells::{cut_to_title, start_of};

const SUBITEMS: &str = "subitems souselements";

pub fn has_board_and_group_above(above: &[Row], _: &[Row]) -> bool {
    matches!(above, [_, .., group] if group.width() == 1)
}

pub fn has_several_groups(above: &[Row], below: &[Row]) -> bool {
    let is_header = |row: &Row| row.width() > 1 && ["name", "nom"].contains(&&*letters_and_digits(row.cell(0)));
    has_board_and_group_above(above, below) && below.windows(2).any(|pair| pair[0].width() == 1 && is_header(&pair[1]))
}

pub fn tidy(table: &mut Table, first_group: Option<&Row>) {
    let header = table.header.cells.clone();
    let (status, names_of_subitems) = (table.column("status statut"), table.column(SUBITEMS));
    let [group, details, id, parent] = ["Group", "Subitem details", "Row", "Parent"].map(|name| table.add_column(name));
    let mut group_name = first_group.map_or("", |row| cut_to_title(row.cell(0))).to_owned();
    // The header of the subitems that follow, and the row of their item.
    let mut subitems: Option<(Row, u32)> = None;
    let mut rows = std::mem::take(&mut table.rows).into_iter().peekable();
    while let Some(mut row) = rows.next() {
        let first = letters_and_digits(row.cell(0));
        if row.width() == 1 && rows.next_if(|next| next.cells == header).is_some() {
            (group_name, subitems) = (cut_to_title(row.cell(0)).to_owned(), None);
        } else if let Some(item) = table.rows.last_mut().filter(|_| SUBITEMS.split(' ').any(|name| name == first)) {
            names_of_subitems.into_iter().for_each(|column| item.set(column, ""));
            subitems = Some((row, item.number));
        } else if !row.cell(0).is_empty() {
            row.set(group, &group_name);
            row.set(id, &row.number.to_string());
            table.rows.push(row);
            subitems = None;
        } else if let Some((names, item)) = subitems.as_ref().filter(|_| !row.cell(1).is_empty()) {
            // A subitem has columns of its own.
            let (mut subitem, mut lines) = (Row::new(row.number, [row.cell(1)]), Vec::new());
            for (column, text) in row.cells.iter().filter(|(column, _)| *column > 1) {
                let name = start_of(names.cell(*column));
                match status.filter(|_| ["status", "statut"].contains(&&*letters_and_digits(&name))) {
                    Some(status) => subitem.set(status, text),
                    None => lines.push(format!("{name}: {text}")),
                }
            }
            subitem.set(details, &lines.join("\n"));
            subitem.set(parent, &item.to_string());
            table.rows.push(subitem);
        } else {
            table.skip_as_no_task(row.number, "");
        }
    }
}
