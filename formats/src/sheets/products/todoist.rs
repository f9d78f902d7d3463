//! Todoist writes sections, tasks and comments as rows, each belonging to what stands above it.

use super::{Row, Table};
use crate::sheets::cells::cut_to_title;
use crate::sheets::repeats::rule_in_words;

pub fn tidy(table: &mut Table, _: Option<&Row>) {
    let [kind, content, indent, responsible, date, deadline] =
        ["type", "content", "indent", "responsible", "date", "deadline"]
            .map(|name| table.column(name).unwrap_or(usize::MAX));
    let [section, labels, recurrence, comments, id, parent, start] =
        ["Section", "Labels", "Recurrence", "Comments", "Row", "Parent", "Start date"]
            .map(|name| table.add_column(name));
    let due = if date == usize::MAX { table.add_column("Date") } else { date };
    let mut current_section = String::new();
    // The indent and the row of each task that the next one could be a subtask of.
    let mut above: Vec<(u32, u32)> = Vec::new();
    // Each task, with its comments.
    let mut tasks: Vec<(Row, Vec<String>)> = Vec::new();
    let rows = std::mem::take(&mut table.rows);
    let is = |row: Option<&Row>, name: &str| row.is_some_and(|row| row.cell(kind).trim().eq_ignore_ascii_case(name));
    let mut rows = rows.into_iter().peekable();
    while let Some(mut row) = rows.next() {
        let text = row.cell(content).trim().to_owned();
        if is(Some(&row), "section") && is(rows.peek(), "task") {
            current_section = cut_to_title(&text).to_owned();
            above.clear();
        } else if let Some((_, notes)) = tasks.last_mut().filter(|_| is(Some(&row), "note")) {
            notes.push(text);
        } else if is(Some(&row), "task") {
            let depth = row.cell(indent).trim().parse().unwrap_or(1);
            above.retain(|(its_depth, _)| *its_depth < depth);
            row.set(parent, &above.last().map(|(_, number)| number.to_string()).unwrap_or_default());
            row.set(id, &row.number.to_string());
            above.push((depth, row.number));

            let (names, words): (Vec<_>, Vec<_>) =
                text.trim_start_matches("* ").split(' ').partition(|word| word.len() > 1 && word.starts_with('@'));
            row.set(content, &words.join(" "));
            row.set(labels, &names.iter().map(|name| &name[1..]).collect::<Vec<_>>().join(", "));
            row.set(section, &current_section);
            // A name is followed by its id in brackets.
            let name = row.cell(responsible).split(" (").next().unwrap_or_default().to_owned();
            row.set(responsible, &name);
            if let Some(rule) = rule_in_words(row.cell(date)) {
                row.set(recurrence, &rule);
                row.set(date, "");
            }
            // Beside a deadline, the date is when the work is planned.
            let [planned, last] = [date, deadline].map(|column| row.cell(column).to_owned());
            if !last.is_empty() {
                row.set(start, &planned);
                row.set(due, &last);
            }
            [kind, indent, deadline].into_iter().for_each(|column| row.set(column, ""));
            tasks.push((row, Vec::new()));
        } else if !is(Some(&row), "type") {
            table.skip_as_no_task(row.number, &text);
        }
    }
    for (mut row, notes) in tasks {
        row.set(comments, &notes.join("\n\n"));
        table.rows.push(row);
    }
}
