//! The three steps from an empty install to a first client, for its admins.

use tablo_model::home::FirstSteps;
use tablo_model::tablo::Tab;

use crate::prelude::*;

#[server(endpoint = "ui/home/first-steps", input = Json)]
async fn get_first_steps() -> Result<Option<FirstSteps>, Failure> {
    Ok(tablo_server::first_steps::get(&admin()?).await?)
}

pub fn first_steps() -> AnyView {
    let show = |steps: RwSignal<Option<FirstSteps>>| keyed(move || steps.get(), |steps| steps.map(list));
    dialog_slot(load_or(|| GetFirstSteps {}, show, |_| ().into_any()))
}

fn list(FirstSteps { has_brand, tablo }: FirstSteps) -> impl IntoView {
    let t = words();
    let share = tablo.map(|id| format!("{}?open=share", Tab::Overview.path(id)));
    let steps = [
        (has_brand, t.step_brand(), t.step_brand_hint(), Some("/organization/portal".to_owned())),
        (tablo.is_some(), t.step_tablo(), t.step_tablo_hint(), Some("/?open=new-tablo".to_owned())),
        (false, t.step_client(), t.step_client_hint(), share),
    ];
    let rows = steps.map(|(is_done, title, hint, href)| {
        let (class, state) = if is_done { ("status done", t.status_done()) } else { ("status todo", t.status_todo()) };
        view! {
            <li class="row">
                <span class=class role="img" aria-label=state>
                    <Icon of=Glyph::Check />
                </span>
                <a class="grow" href=href.clone()>
                    <span class="strong">{title}</span>
                    <small>{hint}</small>
                </a>
                {href.filter(|_| !is_done).map(|_| view! { <Icon of=Glyph::Right /> })}
            </li>
        }
    });
    view! {
        <Section title=t.first_steps() class="panel calling">
            <ol class="rows">{rows.into_iter().collect_view()}</ol>
        </Section>
    }
}
