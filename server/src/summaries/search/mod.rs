//! Search across all that the actor can see.

mod marks;

use marks::Sought;
use serde::Deserialize;
use tablo_formats::text;
use tablo_model::item::{ItemKind, MarkedHit, SearchHit};
use tablo_model::link::LocalPath;
use tablo_model::page::{Page, Paging};
use tablo_model::validate;
use uuid::Uuid;

use crate::feedback::of_item;
use crate::http::{Json, Query, Routes};
use crate::platform::paging::Keyset;
use crate::summaries::paths;
use crate::{Actor, Result};

pub(crate) fn routes(routes: Routes) -> Routes {
    routes.get("/api/v1/search", search)
}

#[derive(Deserialize, schemars::JsonSchema)]
struct Words {
    /// Each word must begin a word of the item. Case, accents and plurals do not count.
    #[serde(default)]
    q: String,
}

async fn search(
    actor: Actor,
    Query(words): Query<Words>,
    Query(paging): Query<Paging>,
) -> Result<Json<Page<SearchHit>>> {
    find(&actor, &words.q, &paging).await.map(Json)
}

/// By kind and newest first, except that within a page, what matches by its title leads.
pub async fn find(actor: &Actor, typed: &str, paging: &Paging) -> Result<Page<SearchHit>> {
    let typed = validate::paragraphs("q", typed.trim(), validate::TITLE_LIMIT)?;
    let keyset = Keyset::new(paging, (0, Uuid::nil()))?;
    let mut hits = matches(actor, &typed, Order::ByKind, keyset).await?.map(|marked| marked.hit);
    let typed = text::fold(&typed);
    hits.items.sort_by_cached_key(|hit| {
        let title = text::fold(&hit.title);
        matches!(hit.kind, ItemKind::Comment | ItemKind::Message) || !typed.split(' ').all(|word| title.contains(word))
    });
    Ok(hits)
}

/// By how well the title matches, then by kind and newest first.
pub async fn best_first(actor: &Actor, typed: &str, paging: &Paging) -> Result<Page<MarkedHit>> {
    let typed = validate::paragraphs("q", typed.trim(), validate::TITLE_LIMIT)?;
    matches(actor, &typed, Order::BestFirst, Keyset::new(paging, (0, Uuid::nil()))?).await
}

#[derive(PartialEq)]
enum Order {
    ByKind,
    BestFirst,
}

async fn matches(actor: &Actor, typed: &str, order: Order, keyset: Keyset<(i32, Uuid)>) -> Result<Page<MarkedHit>> {
    let rows = sqlx::query!(
        r#"select place as "place!", kind as "kind!: ItemKind", hit.id as "id!", hit.tablo_id as "tablo_id!",
               (select name from tablos where id = hit.tablo_id) as "tablo_name!",
               coalesce(passage.internal, item.internal) as "internal!", coalesce(passage.text, body) as "body!",
               coalesce(parent.title, message.author, passage.name, item.title) as "title!",
               passage.version, passage.page,
               parent.id as "parent_id?", parent.is_task, parent.is_older, message.position as "position?",
               case kind
                   when 'etape' then (select is_plain from etapes where (tablo_id, id) = (hit.tablo_id, hit.id))
                   when 'event' then (select is_plain from events where (tablo_id, id) = (hit.tablo_id, hit.id))
                   when 'request' then (select is_plain from requests where (tablo_id, id) = (hit.tablo_id, hit.id))
                   else coalesce(parent.is_plain, message.is_plain, kind not in ('tablo', 'task'))
               end as "is_plain!",
               (select search_words($1)) as "beginnings!",
               array(select unnest(search_forms(word)) from unnest(search_words($1)) word) as "forms!"
           from search($1, $5, $2, $3, $4) hit
           cross join lateral (
               select kind, title, body, internal
               from searchable where (rank, tablo_id, id) = (hit.rank, hit.tablo_id, hit.id) limit 1) item
           left join lateral (
               select subject_id as id, task_id is not null as is_task, exists (
                   select from comments later
                   where (tablo_id, subject_id) = (hit.tablo_id, comments.subject_id) and id > hit.id offset $6
               ) as is_older, coalesce(
                   (select title from tasks where (tablo_id, id) = (hit.tablo_id, task_id)),
                   (select name from files where (tablo_id, id) = (hit.tablo_id, file_id) and deleted_at is null)
               ) as title, is_plain or (by_mail and not edited) as is_plain
               from comments where kind = 'comment' and (tablo_id, id) = (hit.tablo_id, hit.id) limit 1) parent on true
           left join lateral (
               select position, (select name from people where account_id = author_id) as author,
                   is_plain or (by_mail and not edited) as is_plain
               from messages where kind = 'message' and (tablo_id, id) = (hit.tablo_id, hit.id) limit 1) message on true
           left join lateral (
               select * from search_passage(hit.tablo_id, hit.id, $1) where kind = 'file' and item.title = '')
               passage on true
           order by place, hit.id desc"#,
        typed,
        keyset.after.0,
        keyset.after.1,
        keyset.rows_to_fetch(),
        order == Order::BestFirst,
        i64::from(of_item::PAGE) - 1,
    )
    .fetch_all(&mut *actor.begin_reading().await?)
    .await?;
    Ok(keyset.page(rows, |row| (row.place, row.id)).map(|row| {
        let of_message = row.position.map(|position| paths::of_message(row.tablo_id, row.id, position));
        let path = row.parent_id.map(|parent| {
            let (is_on_task, is_older) = (row.is_task == Some(true), row.is_older == Some(true));
            paths::CommentPlace { subject_id: parent, is_on_task, is_older }.path(row.tablo_id, row.id)
        });
        let of_page = row.version.zip(row.page).map(|(version, page)| {
            let file = LocalPath::from(row.kind.path(row.tablo_id, row.id));
            file.with("version", Some(&version.to_string())).with("page", Some(&page.to_string()))
        });
        let path = path.or(of_message).or(of_page);
        let path = path.map_or_else(|| row.kind.path(row.tablo_id, row.id), String::from);
        let sought = Sought { beginnings: row.beginnings, forms: row.forms };
        let excerpt = sought.excerpt(&row.body, !row.is_plain);
        let (in_title, in_excerpt) = (sought.marks(&row.title), sought.marks(&excerpt));
        let (kind, id, tablo_id, internal) = (row.kind, row.id, row.tablo_id, row.internal);
        let hit =
            SearchHit { kind, id, tablo_id, tablo_name: row.tablo_name, title: row.title, excerpt, internal, path };
        MarkedHit { hit, in_title, in_excerpt }
    }))
}
