//! Ctrl+K: one field that jumps to a page, a tablo or an item, or starts an action.

use leptos::ev::{KeyboardEvent, MouseEvent, SubmitEvent};
use tablo_model::item::MarkedHit;
use tablo_model::tablo::Tab;

use crate::prelude::*;
use crate::search::{Find, title_of};
use crate::tablo::AddTask;

const HITS_SHOWN: usize = 8;

#[derive(Clone, PartialEq)]
struct Command {
    glyph: Glyph,
    name: String,
    about: String,
    href: String,
}

/// The tablo that the page is in.
pub fn open_tablo(place: Place) -> Option<Uuid> {
    place.path().strip_prefix("/tablo/")?.split('/').next()?.parse().ok()
}

fn commands(t: Words, tablo: Option<Uuid>) -> Vec<Command> {
    let command =
        |glyph: Glyph, name: &str, href: String| Command { glyph, name: name.to_owned(), about: String::new(), href };
    let role = boot().viewer.as_ref().map(|viewer| viewer.role);
    let mut all = Vec::new();
    if let Some(id) = tablo {
        all.extend(Tab::ALL.iter().map(|&tab| command(Glyph::Right, t.tab_name(tab), tab.path(id))));
        let actions = [
            (t.new_etape(), Tab::Etapes, "new-etape"),
            (t.new_event(), Tab::Events, "new-event"),
            (t.post_update(), Tab::Overview, "post-update"),
            (t.import_tasks(), Tab::Tasks, "import"),
            (t.trash(), Tab::Tasks, "trash"),
        ];
        all.extend(
            actions.map(|(name, tab, dialog)| command(Glyph::Plus, name, format!("{}?open={dialog}", tab.path(id)))),
        );
    }
    let pages = [
        (t.tablos(), "/"),
        (t.my_tasks(), "/my-tasks"),
        (t.waiting(), "/waiting"),
        (t.inbox(), "/inbox"),
        (t.account(), "/account"),
    ];
    all.extend(pages.map(|(name, path)| command(Glyph::Right, name, path.to_owned())));
    if role.is_some_and(|role| role.is_team()) {
        all.push(command(Glyph::Right, t.organization(), "/organization/members".into()));
        all.push(command(Glyph::Plus, t.new_tablo(), "/?open=new-tablo".into()));
        all.extend(tablo.map(|id| command(Glyph::Plus, t.copy_tablo(), super::new_tablo::copy_link(id))));
    }
    all.push(command(Glyph::Right, t.keyboard_shortcuts(), place().opening("keys", None).to_string()));
    all
}

#[component]
pub fn Jump() -> impl IntoView {
    let (t, place, typed) = (words(), place(), RwSignal::new(String::new()));
    let tablo = open_tablo(place);
    let all = StoredValue::new(commands(t, tablo));
    let matching = move || {
        let typed = typed.read().trim().to_owned();
        let fits = |command: &Command| typed.is_empty() || plain(&command.name).contains(&plain(&typed));
        all.get_value().into_iter().filter(fits).collect()
    };
    let found = move |hits: RwSignal<Page<MarkedHit>>| {
        let command = move |MarkedHit { hit, .. }| {
            let about = format!("{} · {}", t.kind_name(hit.kind), hit.tablo_name);
            Command { glyph: kind_glyph(hit.kind), name: title_of(t, &hit), about, href: hit.path }
        };
        each(move || hits.get().items.into_iter().take(HITS_SHOWN).map(command).collect(), key, option)
    };
    let has_text = move || !typed.read().trim().is_empty();
    let hits = move || load_or(move || Find { typed: typed.get(), cursor: None }, found, |_| ().into_any());
    let with_the_text = move |text: String| {
        let search = LocalPath::parse("/search").with("q", Some(&text)).to_string();
        let search =
            option(Command { glyph: Glyph::Search, name: t.search_for(&text), about: String::new(), href: search });
        let add = tablo.map(|tablo| {
            let then = Callback::new(move |()| place.replace(Tab::Tasks.path(tablo)));
            let (label, with) = (t.add_task_named(&text), hidden![tablo, title = text]);
            view! {
                <Form to=AddTask::PATH with class="action" bare=true stay=true then>
                    <Submit label class="option adds" />
                </Form>
            }
        });
        (search, add)
    };
    let on_key = |event: KeyboardEvent| {
        let stops = ".jump :is(input[type=search], .option)";
        match event.key().as_str() {
            "ArrowDown" => step_focus(stops, "input, .option", 1),
            "ArrowUp" => step_focus(stops, "input, .option", -1),
            _ => return,
        }
        event.prevent_default();
    };
    let on_submit = |event: SubmitEvent| {
        event.prevent_default();
        find(".jump .option").iter().for_each(click);
    };
    // It takes this dialog's place in the history, so that Back does not open that again.
    let on_click = move |event: MouseEvent| {
        let link = event_target::<web_sys::Element>(&event).closest("a").ok().flatten();
        if let Some(href) =
            link.and_then(|link| link.get_attribute("href")).filter(|_| !event.ctrl_key() && !event.meta_key())
        {
            event.prevent_default();
            place.leave_dialog(href.into());
        }
    };
    let on_input = move |event| typed.set(event_target_value(&event));
    let options = move || {
        (each(matching, key, option), when(has_text, move || (hits(), keyed(move || typed.get(), with_the_text))))
    };
    view! {
        <Dialog title=t.jump_or_act().to_owned() wide=true>
            <div class="jump" on:keydown=on_key>
                <form class="field" method="get" action="/search" role="search" on:submit=on_submit>
                    <input
                        type="search"
                        name="q"
                        maxlength="300"
                        autocomplete="off"
                        aria-label=t.jump_or_act()
                        autofocus
                        on:input=on_input
                    />
                </form>
                <div class="options" on:click=on_click>
                    {options()}
                </div>
            </div>
        </Dialog>
    }
}

fn key(command: &Command) -> String {
    command.href.clone()
}

fn option(Command { glyph, name, about, href }: Command) -> impl IntoView {
    view! {
        <a class="option" href=href>
            <Icon of=glyph />
            <span class="truncate">{name}</span>
            <small class="truncate">{about}</small>
        </a>
    }
}
