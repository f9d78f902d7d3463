//! Tablo has no subtasks, so those of other products become the checklist of their task.

use std::collections::HashMap;

use tablo_model::task::TaskField;

use super::cells::yes_or_no;
use super::mapping::Mapping;
use super::products::Hint;
use super::rows::Row;

/// Deeper subtasks stand at this depth.
const DEPTH_LIMIT: usize = 4;

pub struct Family<'a> {
    pub task: &'a Row,
    /// Each with its depth, from 0, and followed by its own subtasks.
    pub subtasks: Vec<(usize, &'a Row)>,
}

/// Every row is in exactly one. A row whose parent is not in the file is a task.
pub fn families<'a>(mapping: &Mapping<'a>) -> Vec<Family<'a>> {
    let rows = &mapping.table.rows;
    let parents = parents(mapping);
    let mut children = vec![Vec::new(); rows.len()];
    for (child, parent) in parents.iter().enumerate().filter_map(|(child, parent)| Some((child, (*parent)?))) {
        children[parent].push(child);
    }
    // Rows that are each other's parents are left over at the end.
    let starts = (0..rows.len()).filter(|row| parents[*row].is_none()).chain(0..rows.len());
    let (mut families, mut is_placed) = (Vec::new(), vec![false; rows.len()]);
    for start in starts {
        let (mut members, mut waiting) = (Vec::new(), vec![(0_usize, start)]);
        while let Some((depth, row)) = waiting.pop() {
            if !std::mem::replace(&mut is_placed[row], true) {
                members.push((depth.saturating_sub(1).min(DEPTH_LIMIT), &rows[row]));
                waiting.extend(children[row].iter().rev().map(|child| (depth + 1, *child)));
            }
        }
        if let Some(((_, task), subtasks)) = members.split_first() {
            families.push(Family { task, subtasks: subtasks.to_vec() });
        }
    }
    families
}

/// Of namesakes, the parent is the nearest above, or else the first below.
fn parents(mapping: &Mapping<'_>) -> Vec<Option<usize>> {
    let title = |row| mapping.text(row, TaskField::Title);
    let (mut by_id, mut by_title) = (HashMap::new(), HashMap::<&str, Vec<usize>>::new());
    for (index, row) in mapping.table.rows.iter().enumerate().filter(|(_, row)| !title(row).is_empty()) {
        by_id.extend(mapping.hints(row, Hint::Id).map(|id| (id, index)));
        by_title.entry(title(row)).or_default().push(index);
    }
    let parent_of = |(index, row): (usize, &Row)| {
        // On a checklist, it would be shown to whoever sees its task.
        let is_shared = yes_or_no(mapping.text(row, TaskField::Internal)).is_ok_and(|mark| mark != Some(true));
        if !is_shared || mapping.text(row, TaskField::Title).is_empty() {
            return None;
        }
        let named = |name: &str| {
            let namesakes = by_title.get(name)?;
            let (above, below) = namesakes.split_at(namesakes.partition_point(|other| *other < index));
            above.last().or(below.iter().find(|other| **other != index)).copied()
        };
        mapping.hints(row, Hint::Parent).find_map(|parent| by_id.get(parent).copied().or_else(|| named(parent)))
    };
    mapping.table.rows.iter().enumerate().map(parent_of).collect()
}

/// A subtask's box, and below it all else that its row holds.
pub fn checklist_item(mapping: &Mapping<'_>, row: &Row, depth: usize, is_done: bool, facts: &[String]) -> String {
    let indent = "  ".repeat(depth);
    let texts = [mapping.text(row, TaskField::Description)].into_iter().chain(mapping.hints(row, Hint::Notes));
    let details = facts.iter().map(String::as_str).chain(texts).flat_map(str::lines);
    let first = format!("{indent}{}", checklist_line(mapping.text(row, TaskField::Title), is_done));
    details.fold(first, |item, line| item + &indent + "  " + line + "\n")
}

pub fn checklist_line(text: &str, is_done: bool) -> String {
    format!("- [{}] {}\n", if is_done { 'x' } else { ' ' }, text.split_whitespace().collect::<Vec<_>>().join(" "))
}
