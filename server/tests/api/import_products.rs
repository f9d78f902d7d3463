//! Other products' exports, as sample data in their layouts.

use crate::import::{import, in_paris, warns_of};
use crate::prelude::*;

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/api/samples/exports/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

struct Outcome {
    answer: Value,
    /// The title, status, étape, dates and labels of each task that has them, by title.
    tasks: Vec<String>,
    descriptions: Vec<String>,
}

async fn taken(install: &Install, file: &[u8]) -> Outcome {
    let tablo = install.tablo("Sample").await;
    let answer = import(install, &tablo, "?on_unknown=keep", file).await.expect(201);
    let mut tasks = install.owner.get(&data(&tablo, "tasks")).await.json()["items"].as_array().unwrap().clone();
    tasks.sort_by_key(|task| task["title"].to_string());
    let line = |task: &Value| {
        let fields = ["title", "status", "etape_title", "start_date", "due_date"].map(|field| task[field].as_str());
        let labels = task["labels"].as_array().unwrap().iter().map(|label| label["name"].as_str());
        fields.into_iter().chain(labels).flatten().collect::<Vec<_>>().join(" | ")
    };
    let descriptions = tasks.iter().map(|task| task["description"].as_str().unwrap().to_owned()).collect();
    Outcome { answer, tasks: tasks.iter().map(line).collect(), descriptions }
}

async fn export_of(product: &str, name: &str) -> Outcome {
    let outcome = taken(&in_paris().await, &sample(name)).await;
    assert_eq!(outcome.answer["product"], product);
    outcome
}

#[tokio::test]
async fn asana_says_done_by_a_date_and_names_a_subtasks_parent() {
    let Outcome { answer, tasks, descriptions } = export_of("Asana", "asana.csv").await;
    assert_eq!(
        tasks,
        [
            "Draw the logo | todo | Design | 2027-02-01 | 2027-02-15",
            "Write the brief | done | Discovery | 2027-01-22 | copy | urgent"
        ]
    );
    assert_eq!(descriptions, ["- [ ] Try three typefaces", "Two pages\n\nAssignee: Sample Person"]);
    assert_eq!(answer["skipped"], 1);
    assert!(["Row 5", "Created At", "Sample Person"].iter().all(|name| warns_of(&answer, name)), "{answer}");
}

#[tokio::test]
async fn trellos_lists_are_statuses_and_its_instants_fall_on_the_importers_day() {
    let expected = ["Draw the logo | in_progress", "Write the brief | done | 2027-01-22 | Copy"];
    let Outcome { answer, tasks, descriptions } = export_of("Trello", "trello.csv").await;
    assert_eq!(tasks, expected);
    assert_eq!(descriptions[1], "Two pages\n\nMembers: sampleone, sampletwo");
    assert!(answer["skipped"] == 1 && warns_of(&answer, "Old idea"), "{answer}");
    assert!(taken(&Install::start().await, &sample("trello.csv")).await.tasks[1].contains("2027-01-21"));

    let Outcome { tasks, descriptions, .. } = export_of("Trello", "trello.json").await;
    assert_eq!(tasks, expected);
    assert_eq!(descriptions[0], "Steps\n\n- [x] Sketch\n- [ ] Ink");
}

#[tokio::test]
async fn jira_says_done_by_a_category_and_has_a_column_for_each_label() {
    let Outcome { tasks, .. } = export_of("Jira", "jira-fr.csv").await;
    assert_eq!(tasks, ["Dessiner le logo | todo", "Écrire le brief | done | 2027-02-07 | texte | urgent"]);
}

#[tokio::test]
async fn clickup_writes_milliseconds_and_escapes_its_line_breaks() {
    let Outcome { answer, tasks, descriptions } = export_of("ClickUp", "clickup.csv").await;
    assert_eq!(
        tasks,
        ["Draw the logo | in_progress | Design", "Write the brief | done | Discovery | 2027-01-22 | copy"]
    );
    assert_eq!(descriptions, ["", "Two pages\nNo more\n\nAssignees: Sample Person"]);
    assert!(warns_of(&answer, "on track"), "{answer}");
}

#[tokio::test]
async fn linears_dates_hold_in_every_zone_and_cancelled_work_stays_out() {
    let install = Install::start().await;
    for zone in ["America/Los_Angeles", "Pacific/Kiritimati"] {
        install.owner.patch(ME, json!({ "time_zone": zone })).await.expect(200);
        let Outcome { answer, tasks, .. } = taken(&install, &sample("linear.csv")).await;
        assert_eq!(tasks, ["Write the brief | todo | Discovery | 2027-01-22 | Copy"]);
        assert!(answer["product"] == "Linear" && warns_of(&answer, "Canceled") && warns_of(&answer, "Old idea"));
    }
}

#[tokio::test]
async fn notion_has_ranges_of_dates_and_links_in_its_relations() {
    let Outcome { tasks, .. } = export_of("Notion", "notion.csv").await;
    assert_eq!(tasks, ["Write the brief | done | Discovery | 2027-01-18 | 2027-01-22 | Copy | Urgent"]);
}

#[tokio::test]
async fn todoists_sections_and_notes_are_rows_of_their_own() {
    let install = in_paris().await;
    let tablo = install.tablo("Sample").await;
    assert_eq!(import(&install, &tablo, "", &sample("todoist.csv")).await.expect(201)["product"], "Todoist");
    for (field, value) in [
        ("etape_title", "Discovery"),
        ("description", "Two pages\n\nAsk about the budget"),
        ("recurrence", "FREQ=WEEKLY;BYDAY=MO"),
    ] {
        assert_eq!(install.owner.list(&data(&tablo, "tasks"), field).await, [value]);
    }
}

#[tokio::test]
async fn planner_has_buckets_and_a_progress_column() {
    let Outcome { tasks, .. } = export_of("Microsoft Planner", "planner.xlsx").await;
    assert_eq!(
        tasks,
        [
            "Draw the logo | in_progress | Design | 2027-02-03",
            "Write the brief | done | Discovery | 2027-01-18 | 2027-01-22"
        ]
    );
}

#[tokio::test]
async fn mondays_headers_and_totals_are_no_tasks() {
    let Outcome { tasks, descriptions, .. } = export_of("monday.com", "monday.xlsx").await;
    assert_eq!(tasks, ["Draw the logo | in_progress | Design", "Write the brief | done | Discovery | 2027-01-22"]);
    assert_eq!(
        descriptions[1],
        "Person: Sample One, Sample Two\n\n- [ ] Interview\n  Status: Stuck\n  Owner: Sample One"
    );
}

#[tokio::test]
async fn a_file_in_gbk_is_read_rightly() {
    let install = in_paris().await;
    let answer = import(&install, &install.tablo("Other").await, "", &sample("gbk.csv")).await.expect(201);
    assert!(warns_of(&answer, "“GBK” is the encoding"), "{answer}");
    let Outcome { tasks, .. } = taken(&install, &sample("gbk.csv")).await;
    assert_eq!(tasks, ["发送报价单给客户 | done", "确认首页设计方案 | todo"]);
}

#[tokio::test]
async fn an_export_means_the_same_however_it_was_saved_again() {
    let install = in_paris().await;
    for name in ["asana.csv", "jira-fr.csv", "linear.csv", "todoist.csv", "trello.json"] {
        let text = String::from_utf8(sample(name)).unwrap().replace('\u{feff}', "");
        let clean = taken(&install, text.as_bytes()).await;
        for file in [
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        ] {
            let saved = taken(&install, &file).await;
            assert_eq!((&saved.tasks, &saved.descriptions), (&clean.tasks, &clean.descriptions), "{name}");
        }
    }
}

#[tokio::test]
async fn json_that_is_damaged_foreign_or_overlong_is_refused() {
    let install = in_paris().await;
    let tablo = install.tablo("Sample").await;
    let cards = vec![json!({ "id": "c", "name": "x", "idList": "l" }); 50_001];
    for (file, cause) in [
        (sample("trello.json")[..300].to_vec(), "cut short"),
        (br#"{"issues": []}"#.to_vec(), "Trello"),
        (json!({ "cards": cards, "lists": [] }).to_string().into(), "50000 rows"),
    ] {
        let refusal = import(&install, &tablo, "?on_unknown=keep", &file).await.expect(422).to_string();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
}

#[tokio::test]
async fn finished_and_cancelled_work_is_known_by_any_column_that_says_so() {
    let install = in_paris().await;
    for (file, expected) in [
        ("Card Name,List Name\nA,Done this week\nB,Ideas", &["A | done | Done this week", "B | todo | Ideas"][..]),
        ("Task ID,Name,Section/Column,Status\n1,A,Done,\n2,B,Doing,In review", &["A | done", "B | in_review"]),
        ("Summary,Issue key,Status,Resolution\nA,P-1,Closed,Won't Do\nB,P-2,Closed,Fixed", &["B | done"]),
        ("ID,Title,Status,Canceled,Parent issue\n1,A,Shelved,2027-01-05,\n2,B,In Progress,,1", &["B | in_progress"]),
    ] {
        assert_eq!(taken(&install, file.as_bytes()).await.tasks, expected, "{file}");
    }
}

#[tokio::test]
async fn stages_and_dates_are_found_in_each_products_other_layouts() {
    let install = in_paris().await;
    for (file, expected) in [
        ("Board\nOne\nName,Status\nA,Done\nTwo\nName,Status\nB,", &["A | done | One", "B | todo | Two"][..]),
        ("Summary,Issue key,Sprint,Sprint\nA,P-1,S1,S2\nB,P-2,S1,", &["A | todo | S2", "B | todo | S1"]),
        (
            "TYPE,CONTENT,INDENT,DATE,DEADLINE\ntask,* A,1,2027-01-04,2027-01-08\ntask,B,1,2027-01-05,",
            &["A | todo | 2027-01-04 | 2027-01-08", "B | todo | 2027-01-05"],
        ),
    ] {
        let Outcome { tasks, answer, .. } = taken(&install, file.as_bytes()).await;
        assert_eq!(tasks, expected, "{file}");
        assert!(!warns_of(&answer, "“Row”"), "{answer}");
    }
}

#[tokio::test]
async fn a_workbooks_other_filled_sheets_are_named() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, cells) in [("Now", ["Title", "A"]), ("Empty", ["", ""]), ("Later", ["Title", "B"])] {
        workbook.add_worksheet().set_name(name).unwrap().write_column(0, 0, cells).unwrap();
    }
    let Outcome { tasks, answer, .. } = taken(&in_paris().await, &workbook.save_to_buffer().unwrap()).await;
    assert_eq!(tasks, ["A | todo"]);
    assert_eq!(answer["warnings"], json!(["“Later” is another sheet, and was not read."]));
}
