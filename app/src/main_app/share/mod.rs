//! The share dialog: one field that invites, and one list of people.

mod people;

pub use people::invite_badge;
use tablo_model::account::{Locale, Role};

use crate::prelude::*;
use crate::tablo::OpenTablo;

#[server(endpoint = "ui/share/invite")]
async fn invite_clients(
    tablo: Uuid,
    emails: String,
    role: Role,
    locale: Option<Locale>,
    #[server(default)] note: String,
) -> Result<Done, Failure> {
    use tablo_model::refusal::Problem;
    let t = words();
    let greeting = tablo_model::invite::Greeting { name: None, locale, note: note.clone() };
    let list = tablo_server::invites::to_tablo::invite_list(&staff()?, tablo, &emails, role, greeting).await?;
    let notice = match &list.invited[..] {
        [] => None,
        guests if role == Role::Guest => Some(t.invited_guests(guests.len())),
        [only] => Some(t.invited_one(only)),
        several => Some(t.invited_many(several.len())),
    };
    let left = [&list.unreadable[..], &list.refused[..]].concat().join("\n");
    let problem = if list.unreadable.is_empty() {
        Problem::NotInvitable(list.refused)
    } else {
        Problem::NotAddresses(list.unreadable)
    };
    let leftover = (!left.is_empty()).then(|| tablo_model::form::Leftover {
        draft: vec![
            ("emails".into(), left),
            ("role".into(), role.to_string()),
            ("locale".into(), text_of(locale)),
            ("note".into(), note),
        ],
        refusal: Refusal::invalid("emails", problem),
    });
    Ok(Done { notice, leftover, ..Done::default() })
}

#[component]
pub fn ShareDialogs(open: OpenTablo) -> impl IntoView {
    let (t, tablo) = (words(), open.id);
    let share = move |_| {
        view! {
            <Dialog title=t.share_title(open.tablo.read().name.clone()) wide=true>
                <InviteForm tablo />
                <people::People tablo />
                <PortalLink />
            </Dialog>
        }
    };
    (dialog("share", share), people::revoke_dialog(tablo))
}

#[component]
fn InviteForm(tablo: Uuid) -> impl IntoView {
    let t = words();
    let roles = options([(Role::Client, t.as_client()), (Role::Guest, t.as_guest())]);
    // A text area, because a pasted list has line breaks. Enter still sends it.
    let on_key = |event: leptos::ev::KeyboardEvent| {
        let field = event_target::<web_sys::HtmlTextAreaElement>(&event);
        if event.key() == "Enter" && !event.shift_key() && has_keyboard() {
            event.prevent_default();
            let _ = field.form().map(|form| form.request_submit());
        }
    };
    view! {
        <Form to=InviteClients::PATH with=hidden![tablo] class="invite" stay=true>
            <TextArea
                name="emails"
                label=t.invite_clients()
                hint=t.invite_clients_hint()
                rows=1
                required=true
                once=true
                autofocus=true
                compact=true
                on:keydown=on_key
            />
            <Submit label=t.invite() />
            <Disclosure label=t.invite_options() class="link">
                <div class="form">
                    <TextArea name="note" label=t.personal_note() rows=2 once=true />
                    <div class="field-row">
                        <Select
                            name="locale"
                            label=t.their_language()
                            none=t.language_automatic()
                            options=languages()
                        />
                        <Select name="role" label=t.role() options=roles once=true />
                    </div>
                </div>
            </Disclosure>
            <p class="banner for-guests">
                <Icon of=Glyph::Alert />
                {t.what_guests_see()}
            </p>
        </Form>
    }
}

#[server(endpoint = "ui/share/portal-link", input = Json)]
async fn get_portal_link() -> Result<String, Failure> {
    Ok(tablo_server::portals::login_link(&staff()?).await?)
}

#[component]
pub fn PortalLink() -> impl IntoView {
    let t = words();
    load(
        || GetPortalLink {},
        move |url| {
            view! {
                <Copyable
                    value=url.get()
                    name=t.portal_link()
                    button=t.copy_portal_link()
                    button_id="copy-client-portal-link-button"
                />
            }
        },
    )
}
