//! The job that mails an invite. It makes the link, so that no table or queue ever holds a usable one.

use serde_json::json;
use tablo_model::account::{Locale, Role};
use tablo_model::email::EmailAddress;
use tablo_model::invite::InviteKind;
use tablo_model::link::LocalPath;
use tablo_model::tablo::Tab;
use uuid::Uuid;

use crate::platform::links;
use crate::platform::mail::Letter;
use crate::platform::secret::Token;
use crate::tenancy::portals;
use crate::{Backend, Result};

/// Sends nothing if the invite was cancelled, resent or accepted while the mail waited.
pub async fn send(backend: &Backend, organization: Uuid, id: Uuid, round: i32) -> Result<()> {
    let now = backend.now();
    // The client may have joined, through another invite, since this one was made.
    sqlx::query!(
        "update invites set kind = 'notification', accepted_at = coalesce(accepted_at, $3)
        where (organization_id, id) = ($1, $2) and role = 'client' and kind = 'setup' and sent_at is null
            and (select has_joined from accounts where id = account_id)",
        organization,
        id,
        now,
    )
    .execute(&backend.system)
    .await?;
    let invite = sqlx::query!(
        r#"select invites.email, invites.role as "role: Role", kind as "kind: InviteKind", tablo_id, expires_at,
            tablos.name as "tablo?", inviter.name as "inviter?",
            coalesce(accounts.locale, invites.locale) as "chosen_locale: Locale", note,
            organizations.locale as "usual_locale: Locale"
        from invites
        join organizations on organizations.id = invites.organization_id
        left join tablos on (tablos.organization_id, tablos.id) = (invites.organization_id, tablo_id)
        left join people inviter
            on (inviter.organization_id, inviter.account_id) = (invites.organization_id, invited_by)
        left join accounts on accounts.email = invites.email
            and client_of is not distinct from case when invites.role = 'client' then invites.organization_id end
        where (invites.organization_id, invites.id, round) = ($1, $2, $3) and cancelled_at is null and expires_at > $4
            and (accepted_at is null or (kind = 'notification' and sent_at is null))"#,
        organization,
        id,
        round,
        now,
    )
    .fetch_optional(&backend.system)
    .await?;
    let Some(invite) = invite else { return Ok(()) };

    let (settings, portal) = (&backend.settings, portals::of(backend, organization).await?);
    let (template, path): (_, LocalPath) = match (invite.kind, invite.role, invite.tablo_id) {
        // It holds no secret, so forwarding it gives nothing.
        (_, Role::Client, Some(tablo)) if portal.allows_magic_links => {
            ("client_welcome", Tab::Overview.path(tablo).into())
        }
        (InviteKind::Notification, _, Some(tablo)) => ("tablo_shared", Tab::Overview.path(tablo).into()),
        (_, Role::Client, _) => ("client_setup", link(backend, "/set-password", organization, id, round).await?),
        _ => ("staff_invite", link(backend, "/accept-invite", organization, id, round).await?),
    };
    // Nobody is signed in on that page yet, so only the link can tell it the language.
    let language = invite.chosen_locale.filter(|_| invite.kind == InviteKind::Setup);
    let path = path.with("lang", language.map(Locale::as_str));
    let days = ((invite.expires_at - now).num_hours() + 12) / 24;
    let letter =
        Letter::new(template, EmailAddress::parse(&invite.email)?, invite.chosen_locale.unwrap_or(invite.usual_locale))
            .facts(
                json!({ "tablo": invite.tablo, "inviter": invite.inviter, "days": days.max(1), "note": invite.note }),
            );
    let mut letter = match invite.role {
        Role::Client => letter.into_portal(settings, &portal, &path),
        _ => letter.from(settings, &portal).action(links::app(settings, &path)),
    };
    letter.tracks_bounces = true;
    // First, because a bounce can be back before the server has answered. It then takes this id away.
    sqlx::query!("update invites set mail_id = $3 where (organization_id, id) = ($1, $2)", organization, id, letter.id)
        .execute(&backend.system)
        .await?;
    let outcome = backend.mail.send(backend, &letter).await;

    sqlx::query!(
        "update invites set failure = $4, sent_at = case when $4::text is null then $5::timestamptz end
        where (organization_id, id, round, mail_id) = ($1, $2, $3, $6) and sent_at is null",
        organization,
        id,
        round,
        outcome.as_ref().err().map(|failure| failure.reason.as_str()),
        backend.now(),
        letter.id,
    )
    .execute(&backend.system)
    .await?;
    Ok(outcome?)
}

/// Mails another link for the address's newest live invite, if it has one.
pub async fn repeat(backend: &Backend, email: &EmailAddress, client_of: Option<Uuid>) -> Result<()> {
    let invite = sqlx::query!(
        "select organization_id, id, round from invites
        where email = $1 and accepted_at is null and cancelled_at is null and expires_at > $3
            and case when role = 'client' then organization_id end is not distinct from $2
            and (role <> 'client' or exists (select from people where account_id = invites.account_id and is_active))
            and not exists (
                select from tablos
                where (organization_id, id) = (invites.organization_id, tablo_id) and deleted_at is not null)
        order by expires_at desc limit 1",
        email.as_str(),
        client_of,
        backend.now(),
    )
    .fetch_optional(&backend.system)
    .await?;
    match invite {
        Some(invite) => send(backend, invite.organization_id, invite.id, invite.round).await,
        None => Ok(()),
    }
}

pub(super) async fn link(
    backend: &Backend,
    page: &str,
    organization: Uuid,
    invite: Uuid,
    round: i32,
) -> Result<LocalPath> {
    let token = Token::generate()?;
    sqlx::query!("insert into invite_links values ($1, $2, $3, $4)", organization, token.hash(), invite, round)
        .execute(&backend.system)
        .await?;
    Ok(LocalPath::parse(page).with("token", Some(token.expose())))
}
