//! `/set-password` in the portal, and `/accept-invite` in the main app.

use tablo_model::invite::Invitation;

use super::dead_link::{LinkKind, dead_link};
use super::{AuthLayout, NewPasswordField, from_url};
use crate::prelude::*;

#[server(endpoint = "ui/invites/inspect", input = Json)]
async fn inspect_invite(token: String) -> Result<Invitation, Failure> {
    Ok(tablo_server::invites::accept::inspect(&visit()?, &token).await?)
}

#[server(endpoint = "ui/invites/accept")]
async fn accept(
    token: String,
    name: Option<String>,
    #[server(default)] password: String,
    tenant: Option<String>,
    callback: Option<LocalPath>,
) -> Result<Done, Failure> {
    let (entry, invitation) =
        tablo_server::invites::accept::accept(&visit()?, &token, name.as_deref(), &password).await?;
    let destination = match invitation.map(|accepted| accepted.tablo_id) {
        Some(Some(tablo)) => callback
            .unwrap_or_else(|| tablo_model::tablo::Tab::Overview.path(tablo).into())
            .with("tenant", tenant.as_deref()),
        Some(None) => LocalPath::default(),
        None => LocalPath::parse("/accept-invite").with("token", Some(&token)),
    };
    Ok(super::proceed(&entry, &destination, tenant.as_deref()))
}

#[component]
pub fn AcceptInvite() -> impl IntoView {
    let token = from_url("token");
    let form = |invitation: RwSignal<Invitation>| view! { <AcceptForm invitation=invitation.get() /> };
    // A mail about an item has several such links, and each still leads to its item once the password is set.
    let refused = |refusal| match (refusal, from_url("callbackUrl")) {
        (Refusal::TokenUsed, item) if !item.is_empty() => {
            forward(LocalPath::from(item).with("tenant", super::tenant().as_deref()))
        }
        (refusal, _) => dead_link(refusal, LinkKind::Invite),
    };
    load_or(move || InspectInvite { token: token.clone() }, form, refused)
}

#[component]
fn AcceptForm(invitation: Invitation) -> impl IntoView {
    let t = words();
    let Invitation { email, organization_name, tablo_name, has_account, is_signed_in, name, .. } = invitation;
    let title = t.welcome_to(tablo_name.as_ref().unwrap_or(&organization_name));
    let intro =
        if has_account { t.invite_join_intro(&organization_name) } else { t.invite_setup_intro(&organization_name) };
    let with =
        hidden![token = from_url("token"), tenant = text_of(super::tenant()), callback = from_url("callbackUrl")];
    let sign_in_first = LocalPath::parse("/login").resuming_at(&place().here()).to_string();
    // The link was mailed before its organization allowed codes.
    let by_code = boot().portal.as_ref().filter(|portal| portal.allows_magic_links).map(|_| {
        let href = super::sibling("/magic-link").with("email", Some(&email)).to_string();
        view! { <a href=href>{t.email_me_a_code()}</a> }
    });
    let is_new_client = boot().is_portal && !has_account;
    let then = Callback::new(move |()| _ = is_new_client.then(crate::portal::passkey_offer::offer_passkey_next));
    let fields = move || match (has_account, is_signed_in) {
        (true, true) => ().into_any(),
        (true, false) => {
            let autocomplete = "current-password";
            view! { <Field name="password" kind="password" label=t.password() autocomplete autofocus=true /> }
                .into_any()
        }
        (false, _) => view! {
            <Field
                name="name"
                label=t.your_name()
                value=text_of(name)
                hint=t.your_name_hint()
                autocomplete="name"
                autofocus=true
            />
            <NewPasswordField />
        }
        .into_any(),
    };
    view! {
        <AuthLayout title intro>
            <Form to=Accept::PATH with then>
                <Field name="email" label=t.email() value=email autocomplete="username" readonly=true />
                {fields()}
                <Submit label=if has_account { t.join() } else { t.save_and_continue() } />
            </Form>
            {(has_account && !is_signed_in).then(|| view! { <a href=sign_in_first>{t.sign_in_another_way()}</a> })}
            {by_code}
        </AuthLayout>
    }
}
