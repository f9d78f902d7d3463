//! A new tablo: empty, from a template or a starter, or as a copy of any other.

use tablo_model::tablo::{Starter, Tablo};

use crate::prelude::*;

/// `from` is a starter's name or a tablo's id.
#[server(endpoint = "ui/tablos/create")]
async fn create_tablo(
    name: String,
    color: Option<String>,
    #[server(default)] from: String,
    start_date: Option<NaiveDate>,
    #[server(default)] is_template: bool,
) -> Result<Done, Failure> {
    use tablo_model::tablo::{NewTablo, Tab};
    let (name, copy_of, starter, is_template) = (Some(name), from.parse().ok(), from.parse().ok(), Some(is_template));
    let input = NewTablo { name, color, copy_of, starter, start_date, is_template, ..Default::default() };
    Ok(Done::go(Tab::Overview.path(tablo_server::templates::create_tablo(&staff()?, input).await?.id)))
}

/// The templates, and then `also`, if it is none of them.
#[server(endpoint = "ui/tablos/sources", input = Json)]
async fn list_sources(also: Option<Uuid>) -> Result<Vec<Tablo>, Failure> {
    use tablo_model::{page::Paging, tablo::Shelf};
    let staff = staff()?;
    let mut sources = tablo_server::tablos::list(&staff, Some(Shelf::Templates), &Paging::new(500, None)).await?.items;
    if let Some(id) = also.filter(|id| sources.iter().all(|template| template.id != *id)) {
        sources.push(tablo_server::tablos::get(&staff, id).await?);
    }
    Ok(sources.into_iter().map(|tablo| Tablo { description: String::new(), ..tablo }).collect())
}

/// The dialog that starts from this tablo.
pub fn copy_link(source: Uuid) -> String {
    format!("/?open=new-tablo&id={source}")
}

fn starter_names(t: Words) -> [(Starter, &'static str, &'static str); 3] {
    [
        (Starter::Website, t.starter_website(), t.starter_website_hint()),
        (Starter::Brand, t.starter_brand(), t.starter_brand_hint()),
        (Starter::Retainer, t.starter_retainer(), t.starter_retainer_hint()),
    ]
}

#[component]
pub fn Starters() -> impl IntoView {
    let cards = starter_names(words()).map(|(starter, name, hint)| {
        view! {
            <li>
                <a class="tablo-card starter" href=format!("/?open=new-tablo&starter={starter}") data-noscroll>
                    <span class="strong">{name}</span>
                    <small>{hint}</small>
                </a>
            </li>
        }
    });
    view! {
        <ul class="tablo-cards" aria-label=words().starters()>
            {cards.collect_view()}
        </ul>
    }
}

pub fn new_tablo_dialog() -> AnyView {
    let call = |id: Uuid| ListSources { also: Some(id).filter(|id| !id.is_nil()) };
    item_dialog("new-tablo", call, |sources: RwSignal<Vec<Tablo>>| view! { <NewTablo sources=sources.get() /> })
}

#[component]
fn NewTablo(sources: Vec<Tablo>) -> impl IntoView {
    let (t, place) = (words(), place());
    let chosen = place.parameter("id").or(place.parameter("starter")).unwrap_or_default();
    let color =
        sources.iter().find(|source| source.id.to_string() == chosen).map(|source| source.color).unwrap_or_default();
    let name_of = |source: &Tablo| if source.is_template { source.name.clone() } else { t.copy_of(&source.name) };
    let starters = options(starter_names(t).map(|(starter, name, _)| (starter, t.starter_named(name))));
    let from = [options(sources.iter().map(|source| (source.id, name_of(source)))), starters].concat();
    let (is_template, start) = (place.parameter("shelf").as_deref() == Some("templates"), today().to_string());
    view! {
        <Dialog title=t.new_tablo().to_owned()>
            <Form to=CreateTablo::PATH with=hidden![chosen]>
                <Field name="name" label=t.name() autofocus=true />
                <ColorChoice value=color />
                <div class="form starting">
                    <Select name="from" label=t.start_from() none=t.an_empty_tablo() options=from value=chosen />
                    <Field
                        name="start_date"
                        kind="date"
                        label=t.start_date()
                        value=start
                        hint=t.copy_hint()
                        optional=true
                    />
                </div>
                <Checkbox name="is_template" label=t.keep_as_template() hint=t.template_hint() checked=is_template />
                <Buttons submit=t.create_tablo() />
            </Form>
        </Dialog>
    }
}
