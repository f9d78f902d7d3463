//! Reads a Trello board's JSON into the rows that its CSV would have, and its checklists besides.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use tablo_model::Refusal;
use tablo_model::import::IMPORT_ROWS;
use tablo_model::refusal::Problem;

use super::rows::{Row, UNPACKED_LIMIT};
use super::subtasks::checklist_line;

const HEADER: [&str; 12] = [
    "Card Name",
    "Card Description",
    "List Name",
    "Labels",
    "Members",
    "Start Date",
    "Due Date",
    "Due Complete",
    "Archived",
    "Checklists",
    "Comments",
    "Attachments",
];

#[derive(Deserialize)]
struct Board {
    cards: Vec<Card>,
    lists: Vec<List>,
    #[serde(default)]
    members: Vec<Member>,
    #[serde(default)]
    checklists: Vec<Checklist>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Card {
    id: String,
    name: String,
    id_list: String,
    desc: Option<String>,
    pos: Option<f64>,
    closed: Option<bool>,
    start: Option<String>,
    due: Option<String>,
    due_complete: Option<bool>,
    labels: Option<Vec<Label>>,
    id_members: Option<Vec<String>>,
    attachments: Option<Vec<IgnoredAny>>,
    badges: Option<Badges>,
}

#[derive(Deserialize)]
struct Badges {
    comments: Option<usize>,
}

#[derive(Deserialize)]
struct List {
    id: String,
    name: String,
    closed: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Member {
    id: String,
    full_name: Option<String>,
    username: Option<String>,
}

#[derive(Deserialize)]
struct Label {
    name: Option<String>,
    color: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Checklist {
    id_card: String,
    name: Option<String>,
    pos: Option<f64>,
    check_items: Vec<CheckItem>,
}

#[derive(Deserialize)]
struct CheckItem {
    name: String,
    state: Option<String>,
    pos: Option<f64>,
}

pub fn is_json(text: &str) -> bool {
    let mut start = text.chars().filter(|letter| !letter.is_whitespace());
    matches!((start.next(), start.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('{')))
}

/// The header, then each card by its list and its place there. A card's row is its number in that order.
pub fn rows(json: &str) -> Result<Vec<Row>, Refusal> {
    let refuse = |problem| Refusal::invalid("file", problem);
    let Board { mut cards, lists, members, checklists } = serde_json::from_str(json)
        .map_err(|error| refuse(if error.is_data() { Problem::NotATrelloBoard } else { Problem::DamagedExport }))?;
    if cards.len() > IMPORT_ROWS {
        return Err(refuse(Problem::TooManyRows(IMPORT_ROWS)));
    }
    let lists: HashMap<_, _> = lists.iter().enumerate().map(|(place, list)| (&list.id, (place, list))).collect();
    let names: HashMap<_, _> = members
        .iter()
        .filter_map(|member| Some((&member.id, member.full_name.as_deref().or(member.username.as_deref())?)))
        .collect();
    let mut checklists = by_card(checklists);
    let place = |card: &Card| lists.get(&card.id_list).map(|(place, _)| *place);
    cards.sort_by(|one, other| place(one).cmp(&place(other)).then(by_position(one.pos, other.pos)));

    let (mut rows, mut size) = (vec![Row::new(0, HEADER)], 0);
    for (number, card) in (1..).zip(cards) {
        let list = lists.get(&card.id_list).map(|(_, list)| *list);
        let members: Vec<_> = card.id_members.iter().flatten().filter_map(|id| names.get(id).copied()).collect();
        // One long name can stand on every card.
        size += members.iter().map(|name| name.len()).sum::<usize>() + list.map_or(0, |list| list.name.len());
        if size as u64 > UNPACKED_LIMIT {
            return Err(Refusal::TooLarge { limit_bytes: UNPACKED_LIMIT });
        }
        let labels = card.labels.into_iter().flatten();
        let labels = labels.filter_map(|label| label.name.filter(|name| !name.is_empty()).or(label.color));
        let is_archived = card.closed == Some(true) || list.is_some_and(|list| list.closed == Some(true));
        let count = |count: Option<usize>| count.filter(|count| *count > 0).map(|count| count.to_string());
        let cells: [Option<String>; HEADER.len()] = [
            Some(card.name),
            card.desc,
            list.map(|list| list.name.clone()),
            Some(labels.collect::<Vec<_>>().join(", ")),
            Some(members.join("; ")),
            card.start,
            card.due,
            card.due_complete.map(|is_done| is_done.to_string()),
            Some(is_archived.to_string()),
            checklists.remove(&card.id),
            count(card.badges.and_then(|badges| badges.comments)),
            count(card.attachments.map(|files| files.len())),
        ];
        rows.push(Row::new(number, cells.map(Option::unwrap_or_default)));
    }
    Ok(rows)
}

/// As Markdown, by the id of their card.
fn by_card(mut checklists: Vec<Checklist>) -> HashMap<String, String> {
    checklists.sort_by(|one, other| by_position(one.pos, other.pos));
    let mut texts: HashMap<String, String> = HashMap::new();
    for mut checklist in checklists {
        checklist.check_items.sort_by(|one, other| by_position(one.pos, other.pos));
        let text = texts.entry(checklist.id_card).or_default();
        *text += &format!("\n{}\n\n", checklist.name.unwrap_or_default());
        let lines = checklist.check_items.iter();
        text.extend(lines.map(|item| checklist_line(&item.name, item.state.as_deref() == Some("complete"))));
    }
    texts
}

fn by_position(one: Option<f64>, other: Option<f64>) -> std::cmp::Ordering {
    one.unwrap_or_default().total_cmp(&other.unwrap_or_default())
}
