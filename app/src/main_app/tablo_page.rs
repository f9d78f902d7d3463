//! A tablo as staff see it: the shared tabs, under a head with sharing and settings.

use super::held_replies::HeldReplies;
use super::new_tablo::copy_link;
use super::share::ShareDialogs;
use super::view_as::{ViewAs, ViewingBanner};
use crate::prelude::*;
use crate::tablo::{OpenTablo, TabloName, Tabs, open_tablo};

#[server(endpoint = "ui/tablos/save")]
async fn save_tablo(
    tablo: Uuid,
    name: String,
    color: String,
    description: String,
    #[server(default)] accepts_requests: bool,
    #[server(default)] is_template: bool,
    included_rounds: Option<i32>,
    version: i32,
) -> Result<Done, Failure> {
    let (t, name, color, description) =
        (words(), edited("name", name), edited("color", color), edited("description", description));
    let version = version_if_edited(&["name", "description"], version);
    let accepts_requests = edited("accepts_requests", accepts_requests);
    let is_template = edited("is_template", is_template);
    let change = tablo_model::tablo::TabloChange {
        name,
        color,
        description,
        accepts_requests,
        is_template,
        included_rounds: edited("included_rounds", included_rounds),
        version,
        ..Default::default()
    };
    tablo_server::tablos::update(&staff()?, tablo, change).await?;
    Ok(Done::notice(t.saved()))
}

#[server(endpoint = "ui/tablos/archive")]
async fn archive_tablo(tablo: Uuid, archived: bool) -> Result<Done, Failure> {
    let change = tablo_model::tablo::TabloChange { archived: Some(archived), ..Default::default() };
    tablo_server::tablos::update(&staff()?, tablo, change).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/tablos/delete")]
async fn delete_tablo(tablo: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::tablos::delete(&staff()?, tablo).await?;
    Ok(Done::reload_at("/").saying(t.moved_to_trash()))
}

pub fn tablo_page() -> AnyView {
    let (t, is_team) = (words(), boot().viewer.as_ref().is_some_and(|viewer| viewer.role.is_team()));
    let page = move |open: OpenTablo| {
        let template = move || {
            let start = is_team.then(|| {
                view! {
                    <a class="button small" href=copy_link(open.id)>
                        {t.start_from_it()}
                    </a>
                }
            });
            view! {
                <p class="banner of-template">
                    <span class="grow">{t.is_a_template()}</span>
                    {start}
                </p>
            }
        };
        let controls = move || {
            view! {
                <Opens name="share" icon=Glyph::People label=t.share() />
                <Opens name="settings" class="icon-button" icon=Glyph::Settings label=t.tablo_settings() />
                <ShareDialogs open />
                {dialog("settings", move |_| view! { <Settings open /> })}
                {dialog(
                    "delete-tablo",
                    move |_| {
                        let title = t.delete_question(open.tablo.read().name.clone());
                        view! {
                            <Confirm
                                title
                                consequence=t.delete_tablo_consequence()
                                to=DeleteTablo::PATH
                                with=hidden![tablo = open.id]
                            />
                        }
                    },
                )}
            }
        };
        view! {
            <div style=move || tint(open.tablo.read().color)>
                <ViewingBanner open />
                <HeldReplies open />
                {when(move || open.tablo.read().is_template, template)}
                <div class="tablo-head">
                    <TabloName open />
                    <ViewAs tablo=open.id />
                    {when(move || open.tablo.read().may.manage, controls)}
                </div>
                <Tabs open />
                <Outlet />
            </div>
        }
    };
    open_tablo(page, |refusal| view! { <Refused refusal /> }.into_any())
}

#[component]
fn Settings(open: OpenTablo) -> impl IntoView {
    let (t, tablo) = (words(), open.tablo.get());
    let archiving = if tablo.archived { t.unarchive() } else { t.archive() };
    view! {
        <Dialog title=t.tablo_settings().to_owned()>
            <Form to=SaveTablo::PATH edits=true with=hidden![tablo = open.id]>
                <Version of=tablo.version />
                <Field name="name" label=t.name() value=tablo.name autofocus=true />
                <ColorChoice value=tablo.color />
                <TextArea
                    name="description"
                    label=t.description()
                    value=tablo.description
                    hint=t.tablo_description_hint()
                />
                <Field
                    name="included_rounds"
                    kind="number"
                    label=t.included_rounds()
                    hint=t.included_rounds_hint()
                    value=text_of(tablo.included_rounds)
                    optional=true
                />
                <Checkbox
                    name="accepts_requests"
                    label=t.accept_requests()
                    hint=t.accept_requests_hint()
                    checked=tablo.accepts_requests
                />
                <Checkbox
                    name="is_template"
                    label=t.keep_as_template()
                    hint=t.template_hint()
                    checked=tablo.is_template
                />
                <Buttons submit=t.save() />
            </Form>
            <div class="dialog-foot">
                <Action
                    to=ArchiveTablo::PATH
                    with=hidden![tablo = open.id, archived = !tablo.archived]
                    label=archiving
                    closes=true
                />
                <a class="button small" href=copy_link(open.id)>
                    {t.copy_tablo()}
                </a>
                <Opens name="delete-tablo" class="button small destructive" label=t.delete_tablo() />
            </div>
        </Dialog>
    }
}
