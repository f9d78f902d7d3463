use tablo_model::organization::{DnsRecord, Domain, DomainState};

use crate::prelude::*;

#[server(endpoint = "ui/domain/get", input = Json)]
async fn get_domain() -> Result<Option<Domain>, Failure> {
    Ok(tablo_server::portals::domains::get(&admin()?).await?)
}

#[server(endpoint = "ui/domain/claim")]
async fn claim_domain(host: String) -> Result<Done, Failure> {
    let admin = admin()?;
    tablo_server::portals::domains::claim(&admin, &host).await?;
    Ok(Done::default())
}

#[server(endpoint = "ui/domain/check")]
async fn check_domain() -> Result<Done, Failure> {
    let t = words();
    Ok(Done::notice(t.domain_is_active(tablo_server::portals::domains::check(&admin()?).await?.host)))
}

#[server(endpoint = "ui/domain/remove")]
async fn remove_domain() -> Result<Done, Failure> {
    tablo_server::portals::domains::remove(&admin()?).await?;
    Ok(Done::default())
}

#[component]
pub fn OwnDomain() -> impl IntoView {
    let t = words();
    let content = move |domain: Option<Domain>| match domain {
        Some(domain) => view! { <Claimed domain /> }.into_any(),
        None => view! {
            <Form to=ClaimDomain::PATH>
                <Field name="host" label=t.domain() hint=t.domain_hint() />
                <PasswordIfAsked />
                <div class="buttons">
                    <Submit label=t.add_domain() class="button" />
                </div>
            </Form>
        }
        .into_any(),
    };
    let section = move |domain: RwSignal<Option<Domain>>| {
        let claim = move || domain.read().as_ref().map(|domain| (domain.host.clone(), domain.state));
        view! { <Section title=t.own_domain()>{keyed(claim, move |_| content(domain.get()))}</Section> }
    };
    // The branding above has already said why the page is refused.
    load_or(|| GetDomain {}, section, |_| ().into_any())
}

#[component]
fn Claimed(domain: Domain) -> impl IntoView {
    let (t, Domain { host, state, records }) = (words(), domain);
    let (is_active, title) = (state == DomainState::Active, t.remove_question(&host));
    let record = move |DnsRecord { kind, name, value }| {
        view! {
            <li class="row">
                <span class="badge record-type">{kind}</span>
                <span class="grow">
                    <small>{t.name()}</small>
                    <code>{name}</code>
                </span>
                <span class="grow">
                    <small>{t.value()}</small>
                    <code>{value}</code>
                </span>
            </li>
        }
    };
    let remove = move |_| {
        view! {
            <Confirm
                title=title.clone()
                consequence=t.remove_domain_consequence()
                to=RemoveDomain::PATH
                with=Vec::new()
                submit=t.remove()
            />
        }
    };
    let (class, state) =
        if is_active { ("badge good", t.domain_active()) } else { ("badge warning", t.domain_pending()) };
    view! {
        <div class="toolbar">
            <span class="strong">{host}</span>
            <span class=class>{state}</span>
        </div>
        <p class="muted">{if is_active { t.domain_active_hint() } else { t.domain_pending_hint() }}</p>
        <ul class="rows">{records.into_iter().map(record).collect_view()}</ul>
        <Form to=CheckDomain::PATH>
            <div class="buttons">
                <div class="aside">
                    <Opens name="remove-domain" class="button destructive" label=t.remove_domain() />
                </div>
                {(!is_active).then(|| view! { <Submit label=t.check_records() class="button" /> })}
            </div>
        </Form>
        {dialog("remove-domain", remove)}
    }
}
