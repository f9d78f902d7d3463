use crate::prelude::*;

async fn find(person: &Browser, words: &str, field: &str) -> Vec<Value> {
    person.list(&format!("/api/v1/search?q={}", tablo_model::link::encode(words)), field).await
}

#[tokio::test]
async fn words_match_by_their_start_without_case_or_accents() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let title = "Étape de l’œuvre: Привет brand_guide.v2";
    owner.create(&data(&tablo, "tasks"), json!({ "title": title, "description": "Order the **stickers**" })).await;
    for words in
        ["etape", "ÉTA", "e\u{301}tape", "oeuvre", "прив", "stick etape", "guide", "brand_guide.v2", "'etape' & (\\"]
    {
        assert_eq!(find(owner, words, "title").await, [title], "{words}");
    }
    assert_eq!(find(owner, "stickers", "excerpt").await, ["Order the stickers"]);
    for words in ["tape", "etape other", "", "%", ":*", "a:* | !b"] {
        assert_eq!(find(owner, words, "title").await, [""; 0], "{words}");
    }
    owner.get("/api/v1/search?q=%00").await.invalid("q");
    owner.get(&format!("/api/v1/search?q={}", "x".repeat(301))).await.invalid("q");
}

#[tokio::test]
async fn each_person_finds_every_kind_of_thing_that_they_can_see() {
    let install = Install::start().await;
    let owner = &install.owner;
    let [tablo, other, trashed] =
        ["Zebra", "Other", "Trashed"].map(|name| json!({ "name": name, "accepts_requests": true }));
    let tablo = owner.create("/api/v1/tablos", tablo).await;
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    let member = install.person_on(&tablo, Role::Member, "member@example.com").await;
    let stranger =
        install.person_in(install.add_organization("Other").await, Role::Owner, "stranger@example.com").await;
    let mut task = String::new();
    for internal in [true, false] {
        let name = format!("zebra {internal}");
        let mut item =
            json!({ "title": name, "name": name, "body": name, "start_date": "2027-01-01", "internal": internal });
        task = owner.create(&data(&tablo, "tasks"), item.clone()).await;
        item["task_id"] = json!(task);
        for list in ["etapes", "events", "messages", "folders", "comments"] {
            owner.create(&data(&tablo, list), item.clone()).await;
        }
        owner.upload(&format!("/api/v1/tablo-files/{tablo}/upload?internal={internal}"), &name, b"x").await.id();
    }
    client.create(&data(&tablo, "requests"), json!({ "title": "Zebra" })).await;
    owner
        .post(
            &data(&tablo, "approvals"),
            json!({ "kind": "task", "subject_id": task, "approver_ids": [client.account] }),
        )
        .await
        .expect(201);
    let [other, trashed] = [owner.create("/api/v1/tablos", other).await, owner.create("/api/v1/tablos", trashed).await];
    for elsewhere in [&other, &trashed] {
        owner.create(&data(elsewhere, "tasks"), json!({ "title": "Zebra" })).await;
    }
    owner.delete(&of_tablo(&trashed, "")).await.expect(204);

    let kinds = ["tablo", "etape", "task", "folder", "file", "event", "request", "approval", "comment", "message"];
    assert_eq!(find(&client, "zeb", "kind").await, kinds);
    for (person, count) in [(&member, 17), (owner, 18), (&stranger, 0)] {
        assert_eq!(find(person, "zeb", "id").await.len(), count);
    }
    let first = client.get("/api/v1/search?q=zeb&limit=4").await.json();
    assert_eq!(
        client.list(&format!("/api/v1/search?q=zeb&cursor={}", first["next"].as_str().unwrap()), "kind").await,
        kinds[4..]
    );
}

#[tokio::test]
async fn plurals_latin_letters_and_scripts_without_spaces_are_found() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let cases = [
        ("请确认首页设计方案", vec!["设计", "请", "案", "首页设计", "确认 方案"]),
        ("新しいロゴのデザインPDF版", vec!["ロゴ", "デザイン", "pdf", "ﾛｺﾞ"]),
        ("ตรวจสอบการออกแบบหน้าแรก", vec!["ออกแบบ"]),
        ("Send the invoice to one company, in a box", vec!["invoices", "companies", "boxes"]),
        ("List categories and shelves", vec!["category", "shelf"]),
        ("Un journal, des travaux, un bureau", vec!["journaux", "travail", "bureaux"]),
        ("Łódź, Ørsted, Đặng, Þór, Diyarbakır", vec!["lodz", "orsted", "dang", "thor", "diyarbakir", "ŁÓDŹ"]),
        ("🎉Launch", vec!["launch", "🎉"]),
    ];
    for (title, _) in &cases {
        owner.create(&data(&tablo, "tasks"), json!({ "title": title })).await;
    }
    for (title, searches) in cases {
        for words in searches {
            assert_eq!(find(owner, words, "title").await, [title], "{words}");
        }
    }
    for words in ["计设", "inves", "lists of"] {
        assert_eq!(find(owner, words, "title").await, [""; 0], "{words}");
    }
}

async fn import_tasks(person: &Browser, tablo: &str, rows: impl Iterator<Item = String>) {
    let csv = format!("title,internal\n{}", rows.collect::<Vec<_>>().join("\n"));
    person.upload(&of_tablo(tablo, "/import"), "tasks.csv", csv.as_bytes()).await.expect(201);
}

#[tokio::test]
async fn among_thousands_of_matches_each_page_has_the_newest_that_the_person_can_see() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let client = install.person_on(&tablo, Role::Client, "client@example.com").await;
    // The newest items are all zebras, every other one internal, and none is a yak.
    import_tasks(owner, &tablo, (0..1100).map(|n| format!("Yak {n},false"))).await;
    import_tasks(owner, &tablo, (0..2200).map(|n| format!("Zebra {n},{}", n % 2 == 0))).await;
    import_tasks(owner, &install.tablo("Other").await, (0..5).map(|n| format!("Zebra elsewhere {n},false"))).await;

    for (person, word, sees_all) in [(owner, "Zebra", true), (&client, "Zebra", false), (&client, "Yak", false)] {
        let expected: Vec<String> = sqlx::query_scalar(
            "select id::text from tasks where starts_with(title, $1) and ($2 or (not internal and tablo_id::text = $3))
             order by tasks.id desc limit 40",
        )
        .bind(word)
        .bind(sees_all)
        .bind(&tablo)
        .fetch_all(install.database())
        .await
        .unwrap();
        let path = format!("/api/v1/search?q={word}&limit=20");
        let next = format!("{path}&cursor={}", person.get(&path).await.json()["next"].as_str().unwrap());
        assert_eq!([person.list(&path, "id").await, person.list(&next, "id").await].concat(), expected, "{word}");
    }
}

#[tokio::test]
async fn a_large_import_tells_the_planner_how_many_tasks_there_are_now() {
    let install = Install::start().await;
    sqlx::raw_sql("alter table tasks set (autovacuum_enabled = false)").execute(install.database()).await.unwrap();
    import_tasks(&install.owner, &install.tablo("Sample").await, (0..1000).map(|n| format!("Task {n},false"))).await;
    let known = sqlx::query_scalar::<_, f32>("select reltuples from pg_class where oid = 'tasks'::regclass");
    assert_eq!(known.fetch_one(install.database()).await.unwrap(), 1000.0);
}
