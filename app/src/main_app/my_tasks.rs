use tablo_model::item::ItemKind;
use tablo_model::task::AssignedTask;

use crate::prelude::*;
use crate::tablo::TaskRow;

#[server(endpoint = "ui/tasks/assigned", input = Json)]
async fn assigned_tasks(cursor: Option<String>) -> Result<Page<AssignedTask>, Failure> {
    Ok(tablo_server::tasks::assigned(&staff()?, &tablo_model::page::Paging::new(100, cursor)).await?)
}

#[component]
pub fn MyTasks() -> impl IntoView {
    let (t, place) = (words(), place());
    let row = |AssignedTask { tablo_id, tablo_name, tablo_color, task }| {
        let href = ItemKind::Task.path(tablo_id, task.id);
        view! {
            <TaskRow tablo=tablo_id task href may_edit=true>
                <span class="chip">
                    <span class="dot" style=tint(tablo_color)></span>
                    <span class="truncate">{tablo_name}</span>
                </span>
            </TaskRow>
        }
    };
    let list = move |tasks: RwSignal<Page<AssignedTask>>| {
        view! {
            {when(
                move || tasks.read().items.is_empty(),
                move || view! { <Empty icon=Glyph::Tasks title=t.no_assigned() advice=t.no_assigned_advice() /> },
            )}
            <ul class="rows boxed">{each(move || tasks.get().items, |entry| entry.task.id, row)}</ul>
            <Pager next=move || tasks.read().next.clone() />
        }
    };
    view! {
        <PageTitle text=t.my_tasks().to_owned() />
        <div class="page">
            <div class="page-head">
                <h1>{t.my_tasks()}</h1>
            </div>
            {load(
                move || AssignedTasks {
                    cursor: place.parameter("cursor"),
                },
                list,
            )}
        </div>
    }
}
