use std::io::Write;

use crate::prelude::*;

const CLEAN: &str = include_str!("samples/tasks.csv");
const FRENCH: &str = include_str!("samples/taches.csv");

pub async fn import(install: &Install, tablo: &str, query: &str, file: &[u8]) -> Reply {
    install.owner.upload(&of_tablo(tablo, &format!("/import{query}")), "tasks", file).await
}

pub async fn in_paris() -> Install {
    let install = Install::start().await;
    install.owner.patch(ME, json!({ "time_zone": "Europe/Paris" })).await.expect(200);
    install
}

pub fn warns_of(answer: &Value, name: &str) -> bool {
    answer["warnings"].to_string().contains(name)
}

pub async fn undo(install: &Install, tablo: &str, answer: &Value) {
    let route = data(tablo, &format!("undo/{}", answer["undo_id"].as_str().unwrap()));
    install.owner.post(&route, json!({})).await.expect(204);
}

async fn tasks_in(install: &Install, tablo: &str) -> Vec<Value> {
    let fields = ["title", "description", "status", "etape_title", "assignee_id", "start_date", "due_date", "internal"];
    let page = install.owner.get(&data(tablo, "tasks")).await.json();
    page["items"].as_array().unwrap().iter().map(|task| fields.map(|field| task[field].clone()).into()).collect()
}

async fn imported(install: &Install, query: &str, file: &[u8]) -> Result<Vec<Value>, String> {
    let tablo = install.tablo("Sample").await;
    let reply = import(install, &tablo, query, file).await;
    if reply.status == 201 { Ok(tasks_in(install, &tablo).await) } else { Err(reply.text()) }
}

fn cells(text: &str) -> Vec<Vec<String>> {
    let rows = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records();
    rows.map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

fn saved(separator: u8, change: impl Fn(&str) -> String) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    cells(CLEAN).iter().for_each(|row| writer.write_record(row.iter().map(|cell| change(cell))).unwrap());
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn with_dates(format: &str) -> String {
    saved(b',', |cell| {
        cell.parse::<chrono::NaiveDate>().map_or(cell.to_owned(), |date| date.format(format).to_string())
    })
}

fn workbook() -> Vec<u8> {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Read me first").unwrap();
    let sheet = book.add_worksheet();
    sheet.write(0, 1, "Project plan").unwrap();
    for (row, cells) in (2..).zip(cells(CLEAN)) {
        for (column, cell) in (1..).zip(cells) {
            match (ExcelDateTime::parse_from_str(&cell).ok().filter(|_| cell.len() == 10), cell.parse::<bool>()) {
                (Some(date), _) => {
                    sheet.write_datetime_with_format(row, column, date, &Format::new().set_num_format("mm/dd/yy"))
                }
                (_, Ok(truth)) => sheet.write(row, column, truth),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[tokio::test]
async fn every_saved_form_gives_the_same_tasks_as_the_clean_file() {
    let install = Install::start().await;
    let clean = imported(&install, "", CLEAN.as_bytes()).await.unwrap();
    assert_eq!(
        clean[1],
        json!([
            "Dessiner l’enseigne, à l’échelle",
            "Two lines;\nthe second \"quoted\"",
            "in_progress",
            "Création",
            install.owner.account,
            "2027-02-03",
            "2027-02-24",
            false
        ])
    );
    assert_eq!(clean.len(), 4);

    let plain = |separator| saved(separator, str::to_owned);
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let windows = |text: &str| encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0.into_owned();
    let shouted = |cell: &str| {
        if cell.contains('_') || ["todo", "done", "title"].contains(&cell) {
            cell.replace('_', " ").to_uppercase()
        } else {
            cell.to_owned()
        }
    };
    let mut forms = vec![
        ("BOM", format!("\u{feff}{CLEAN}").into_bytes()),
        ("old Mac line ends", CLEAN.replace('\n', "\r").into()),
        ("no last line end", CLEAN.trim_end().into()),
        ("UTF-16 with tabs", utf16(&format!("\u{feff}{}", plain(b'\t')), u16::to_le_bytes)),
        ("UTF-16 big-endian", utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes)),
        ("Windows-1252 with semicolons", windows(&plain(b';'))),
        ("Excel's separator hint", format!("sep=;\n{}", plain(b';')).into()),
        ("a title above the header", format!("Tasks, as of today;;\n\n{}", plain(b';')).into()),
        ("empty rows", format!("\n,,,\n{}\n, ,,,\n\n", CLEAN.replace("\nCheck", "\n\n,,,,,,,\nCheck")).into()),
        ("padded cells", saved(b',', |cell| format!(" {cell}\u{a0}")).into()),
        ("a space before each quote", CLEAN.replace(",\"", ", \"").into()),
        ("capitals", saved(b',', shouted).into()),
        ("French", FRENCH.into()),
        ("French in Windows-1252", windows(FRENCH)),
        ("xlsx", workbook()),
    ];
    for format in [
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%-m/%-d/%y",
        "%d.%m.%Y",
        "%Y/%m/%d",
        "%d-%b-%y",
        "%B %-d, %Y",
        "%a %-d %b %Y",
        "%Y-%m-%d 00:00:00",
    ] {
        forms.push((format, with_dates(format).into()));
    }
    for (form, file) in forms {
        assert_eq!(imported(&install, "", &file).await.as_ref(), Ok(&clean), "{form}");
    }
    assert_eq!(imported(&install, "", b"title\nOne, two\n").await.unwrap()[0][0], "One, two");
    let looks_like_a_header = b"Summary,Type\nKick-off,Task\nDetails,Task\nLaunch,Task\n";
    assert_eq!(imported(&install, "", looks_like_a_header).await.unwrap().len(), 3);
    let said_once = b"title,etape,etape_internal\nOne,Costs,\nTwo,Costs,true\nThree,Costs,\n";
    assert!(imported(&install, "", said_once).await.unwrap().iter().all(|task| task[7] == true));
}

#[tokio::test]
async fn everyday_headers_and_cells_are_understood() {
    let install = Install::start().await;
    let clean = "title,etape,assignee,due_date,status,internal\n\
        A,Phase 1,Sample owner,2027-03-24,done,yes\nB,Phase 1,,,todo,no\n";
    let header = "Tâches;Étapes;Personne assignée;Échéance (JJ/MM/AAAA);Done;Internal only\n";
    let loose = format!(
        "Nom;Boulangerie;Statut;En cours;;Notes;Mars\n{header}A;Phase 1;Sample\u{a0}owner;24/03/2027 14h30;yes;x\n\
         {header}B;Phase\u{a0} 1;Unassigned;-;no;\n"
    );
    let clean = imported(&install, "", clean.as_bytes()).await.unwrap();
    assert_eq!(imported(&install, "", loose.as_bytes()).await, Ok(clean));
    assert_eq!(imported(&install, "", "Tâche\n\nTitre\nA\n".as_bytes()).await.unwrap().len(), 1);
}

#[tokio::test]
async fn a_sheet_comes_in_whatever_it_calls_its_columns_and_no_column_is_left_out_in_silence() {
    let install = Install::start().await;
    let logo = |due: &str| ("Draft the logo".to_owned(), json!(due));
    let titles_and_dues = async |query: &str, file: &str| {
        let tasks = imported(&install, query, file.as_bytes()).await.unwrap();
        tasks.iter().map(|task| (task[0].as_str().unwrap().to_owned(), task[6].clone())).collect::<Vec<_>>()
    };
    for file in [
        include_str!("samples/sheets/finish-column.csv"),
        include_str!("samples/sheets/markdown-fence.csv"),
        "Task,Deadline,Finish\nDraft the logo,NA,Wed 3/24/27",
        "Task,END\nDraft the logo,2027-03-24",
    ] {
        assert_eq!(titles_and_dues("", file).await, [logo("2027-03-24")], "{file}");
    }

    let ongoing = include_bytes!("samples/sheets/ongoing-date.csv");
    assert!(imported(&install, "", ongoing).await.unwrap_err().contains("ongoing"));
    let tasks = imported(&install, "?on_unknown=keep", ongoing).await.unwrap();
    assert_eq!(
        [&tasks[0][6], &tasks[1][6], &tasks[1][1]],
        [&json!("2027-03-24"), &json!(null), &json!("End date: ongoing")]
    );
    let both_orders = b"title,due\nOne,13/04/2027\nTwo,04/13/2027\n";
    assert!(imported(&install, "?on_unknown=keep", both_orders).await.unwrap_err().contains("Row 3"));

    let (tablo, spanish) = (install.tablo("Sample").await, include_bytes!("samples/sheets/jira-spanish.csv"));
    import(&install, &tablo, "", spanish).await.expect(422);
    let answer = import(&install, &tablo, "?on_unknown=keep", spanish).await.expect(201);
    assert_eq!(install.owner.list(&data(&tablo, "tasks"), "title").await, ["Dibujar el logo"]);
    assert!(["“Resumen” was taken", "Tipo", "Clave", "Estado", "Fecha"].iter().all(|name| warns_of(&answer, name)));

    let overruled = b"Task,Status,Progress,Deadline,Finish\nLogo,Doing,40%,2027-03-24,2027-03-22";
    let answer = import(&install, &tablo, "", overruled).await.expect(201);
    assert!(warns_of(&answer, "Progress") && warns_of(&answer, "Finish"), "{answer}");
}

#[tokio::test]
async fn day_and_month_are_never_guessed() {
    let install = Install::start().await;
    let file = b"title,due_date\nOne,04/04/2027\nTwo,03/04/2027\n";
    let refusal = imported(&install, "", file).await.unwrap_err();
    assert!(["Row 3", "03/04/2027", "ambiguous", "date_order"].iter().all(|part| refusal.contains(part)), "{refusal}");
    for (order, date) in [("day_first", "2027-04-03"), ("month_first", "2027-03-04")] {
        assert_eq!(imported(&install, &format!("?date_order={order}"), file).await.unwrap()[1][6], date);
    }
    assert!(
        imported(&install, "", b"title,due\nOne,13/04/2027\nTwo,04/13/2027\n").await.unwrap_err().contains("Row 3")
    );
}

#[tokio::test]
async fn one_bad_cell_stops_all_and_each_is_named_by_row_and_column() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let file = "Plan\r\n\r\nTitle,Notes,Status,Étape,Start,Due,Assignee\r\nGood,\"a\r\nb\",,New\r\n\r\n\
        ,x,maybe,,2027-02-02,2027-02-01,Nobody\r\nLast,,,,soon,,,extra\r\n";
    let refusal = import(&install, &tablo, "", file.as_bytes()).await.expect(422);
    let places: Vec<_> = refusal["error"]["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|error| format!("{} {}", error["row"], error["column"].as_str().unwrap()))
        .collect();
    assert_eq!(places, ["6 Title", "6 Status", "6 Due", "6 Assignee", "7 H", "7 Start"]);
    for list in ["tasks", "etapes"] {
        assert_eq!(install.owner.list(&data(&tablo, list), "id").await, [""; 0]);
    }

    for (file, cause) in [
        (&b"title,description\nOne,\"never closed\nTwo,x\n"[..], "Row 2, column B"),
        (b"colour,size\nred,2\n", "no column of titles"),
        (b"title,title\na,b\n", "same field"),
        (b"title\n", "no rows"),
        (b"", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\0\0\0\0\0", "not a CSV"),
        (&workbook()[..900], "not a CSV"),
    ] {
        let refusal = imported(&install, "", file).await.unwrap_err();
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
}

#[tokio::test]
async fn a_file_past_a_limit_is_refused() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    import(&install, &tablo, "", &vec![b'x'; (20 << 20) + 1]).await.refused(413, "too_large");
    assert!(
        import(&install, &tablo, "", format!("title\n{}", "x\n".repeat(50_001)).as_bytes())
            .await
            .text()
            .contains("50000 rows")
    );
    let endless_row = format!("title,status\n{}", ",".repeat(100_000));
    assert!(import(&install, &tablo, "", endless_row.as_bytes()).await.text().contains("more than 200"));
    let mut bomb = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    bomb.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    bomb.write_all(&vec![b' '; 65 << 20]).unwrap();
    import(&install, &tablo, "", bomb.finish().unwrap().get_ref()).await.refused(413, "too_large");
}

#[tokio::test]
async fn no_exported_cell_is_a_formula_and_a_round_trip_loses_nothing() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Été / 2027").await);
    let mut etapes = Vec::new();
    for (title, internal) in [("=Twin", false), ("=Twin", true)] {
        etapes.push(owner.create(&data(&tablo, "etapes"), json!({ "title": title, "internal": internal })).await);
    }
    for (index, text) in
        ["=1+1", "+33 6", "-", "@all", "'=quoted", "'plain", "é;\"€\",日本", "title", "sep=;"].into_iter().enumerate()
    {
        let description = format!("\t {text}\n\n- item\n");
        let task = json!({
            "title": text, "description": description, "etape_id": etapes.get(index % 3),
            "assignee_id": owner.account, "due_date": "2027-03-04", "status": "in_review"
        });
        owner.create(&data(&tablo, "tasks"), task).await;
    }
    for (locale, separator) in [("en", b','), ("fr", b';')] {
        owner.patch(ME, json!({ "locale": locale })).await.expect(200);
        let export = owner.get(&of_tablo(&tablo, "/export.csv")).await;
        assert!(
            export.body.starts_with(b"\xef\xbb\xbf") && export.header("content-disposition").contains("%C3%89t%C3%A9")
        );
        for row in csv::ReaderBuilder::new().delimiter(separator).from_reader(&export.body[..]).records() {
            assert!(row.unwrap().iter().all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t'])));
        }
        let copy = install.tablo("Copy").await;
        import(&install, &copy, "", &export.body).await.expect(201);
        assert_eq!(tasks_in(&install, &copy).await, tasks_in(&install, &tablo).await);
        assert_eq!(owner.list(&data(&copy, "etapes"), "internal").await, [false, true]);
    }
}

#[tokio::test]
async fn the_zip_holds_every_version_under_a_name_that_is_safe_to_unpack() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    import(&install, &tablo, "", CLEAN.as_bytes()).await.expect(201);
    let folder = owner.create(&data(&tablo, "folders"), json!({ "name": ".." })).await;
    let upload = format!("/api/v1/tablo-files/{tablo}/upload?folder_id={folder}");
    for (name, content) in [("é.txt", "one"), ("é.txt", "two"), ("É.txt", "three")] {
        owner.upload(&upload, name, content.as_bytes()).await.id();
    }
    let climbing = owner.upload(&upload, "x", b"").await.id();
    owner.patch(&format!("/api/v1/tablo-files/{tablo}/{climbing}"), json!({ "name": "../../x" })).await.expect(200);

    let entries = owner.get(&of_tablo(&tablo, "/export.zip")).await.unzipped();
    for (name, content) in [
        ("earlier-versions/1/_/é.txt", "one"),
        ("files/_/é.txt", "two"),
        ("files/_/É (2).txt", "three"),
        ("files/_/.._.._x", ""),
    ] {
        assert_eq!(entries.get(name).map(String::as_str), Some(content), "{name} in {:?}", entries.keys());
    }
    assert_eq!(
        serde_json::from_str::<Value>(&entries["tasks.json"]).unwrap(),
        owner.get(&data(&tablo, "tasks")).await.json()["items"]
    );
    assert_eq!(entries["tasks.csv"], owner.get(&of_tablo(&tablo, "/export.csv")).await.text());
}
