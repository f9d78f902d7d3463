//! Rewrites the cells that a product writes in a way of its own.

use super::{Row, Table, letters_and_digits};
use crate::sheets::dates::Readings;
use crate::sheets::subtasks::checklist_line;

pub const JIRA_PARENT: &str = "parentid parent parentkey idparent";
pub const PLANNER_CHECKLIST: &str = "checklistitems elementsdelalistedecontrole elementsdelistedecontrole";

pub fn asana(table: &mut Table, _: Option<&Row>) {
    let is_none = |name: &str| {
        ["nosection", "untitledsection", "aucunesection", "sectionsansnom"].contains(&&*letters_and_digits(name))
    };
    table.rewrite("sectioncolumn column", |name| if is_none(name) { "" } else { name }.to_owned());
}

/// A label is written `Copy (green)`, or `(green)` if it has only its colour.
pub fn trello(table: &mut Table, _: Option<&Row>) {
    const COLOURS: &str = "green yellow orange red purple blue sky lime pink black null";
    let name_of = |label: &str| {
        let (name, colour) = label.strip_suffix(')')?.rsplit_once('(')?;
        let hue = colour.split('_').next()?;
        let name = if name.trim().is_empty() { hue } else { name.trim() };
        COLOURS.split(' ').any(|known| known == hue).then(|| name.to_owned())
    };
    table.rewrite("labels", |labels| {
        let names = labels.split(',').map(str::trim).map(|label| name_of(label).unwrap_or_else(|| label.to_owned()));
        names.collect::<Vec<_>>().join(", ")
    });
}

/// The parent of a story is its epic, which is a stage. Only that of a subtask is a task.
pub fn jira(table: &mut Table, _: Option<&Row>) {
    // Work that slipped has a column for each of its sprints, and belongs to the last.
    if let sprints @ [first, _, ..] = &table.columns("sprint")[..] {
        for row in &mut table.rows {
            let last = sprints.iter().map(|column| row.cell(*column)).rfind(|name| !name.is_empty());
            let last = last.unwrap_or_default().to_owned();
            row.set(*first, &last);
        }
    }
    let Some(kind) = table.column("issuetype worktype typedeticket typededemande") else { return };
    let parents = table.columns(JIRA_PARENT);
    for row in &mut table.rows {
        let kind = letters_and_digits(row.cell(kind));
        if !kind.starts_with("sub") && !kind.starts_with("sous") {
            parents.iter().for_each(|column| row.set(*column, ""));
        }
    }
}

pub fn clickup(table: &mut Table, _: Option<&Row>) {
    for row in &mut table.rows {
        row.cells.retain(|(_, text)| !["null", "[]", "{}", "NaN"].contains(&text.trim()));
    }
    table.rewrite("taskcontent", |text| text.replace("\\n", "\n"));
    table.rewrite("assignees assignee tags", |list| {
        list.trim().trim_start_matches('[').trim_end_matches(']').to_owned()
    });
    table.rewrite("checklists", |json| {
        let lists = serde_json::from_str::<std::collections::BTreeMap<String, Vec<String>>>(json);
        let lines = lists.map(|lists| lists.values().flatten().map(|item| checklist_line(item, false)).collect());
        lines.unwrap_or_else(|_| json.to_owned())
    });
}

/// It says how many items are ticked, as `2/3`, but not which. So they are ticked only if all of them are.
pub fn planner(table: &mut Table, _: Option<&Row>) {
    let Some(items) = table.column(PLANNER_CHECKLIST) else { return };
    let count = table.column("completedchecklistitems elementsdelalistedecontroleeffectues");
    for row in &mut table.rows {
        let count = count.and_then(|column| row.cell(column).split_once('/'));
        let is_done = count.is_some_and(|(ticked, all)| ticked.trim() == all.trim());
        let names = row.cell(items).split(';').filter(|item| !item.trim().is_empty());
        let lines: String = names.map(|item| checklist_line(item, is_done)).collect();
        row.set(items, &lines);
    }
}

pub fn has_cells_of_notion(_: &[Row], below: &[Row]) -> bool {
    let is_range = |text: &str| text.split_once(" → ").is_some_and(|(start, _)| Readings::of(start).is_a_date());
    let mut cells = below.iter().take(200).flat_map(|row| &row.cells);
    cells.any(|(_, text)| is_range(text) || without_notion_links(text).is_some())
}

pub fn notion(table: &mut Table, _: Option<&Row>) {
    let prose = table.columns("description notes summary");
    for row in &mut table.rows {
        for (_, text) in row.cells.iter_mut().filter(|(column, _)| !prose.contains(column)) {
            if let Some(names) = without_notion_links(text) {
                *text = names.into();
            }
        }
    }
}

/// A relation is written `Discovery (Projects/Discovery%20ID.md), Design (https://…-ID)`, with an id of 32 digits.
fn without_notion_links(cell: &str) -> Option<String> {
    let has_id = |link: &str| link.split(|letter: char| !letter.is_ascii_hexdigit()).any(|run| run.len() >= 32);
    let name_of = |relation: &str| {
        let (name, link) = relation.rsplit_once(" (")?;
        let is_page = link.contains("notion.") || link.ends_with(".md") || link.ends_with(".csv");
        (is_page && has_id(link) && !link.contains(' ')).then(|| name.to_owned())
    };
    let names: Option<Vec<_>> = cell.trim().strip_suffix(')')?.split("), ").map(name_of).collect();
    Some(names?.join(", "))
}
