//! A staff member's API tokens.

use tablo_model::api_token::ApiToken;

use crate::prelude::*;

#[server(endpoint = "ui/tokens/list", input = Json)]
async fn list_tokens() -> Result<Vec<ApiToken>, Failure> {
    Ok(tablo_server::api_tokens::list(&staff()?).await?)
}

#[server(endpoint = "ui/tokens/create")]
async fn create_token(name: String, read_only: bool) -> Result<Done, Failure> {
    let staff = staff()?;
    let made = tablo_server::api_tokens::create(&staff, &name, read_only).await?;
    Ok(Done { secret: made.token, ..Done::default() })
}

#[server(endpoint = "ui/tokens/revoke")]
async fn revoke_token(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::api_tokens::revoke(&staff()?, id).await?;
    Ok(Done::notice(t.token_revoked()))
}

#[component]
pub fn Tokens() -> impl IntoView {
    let t = words();
    let row = move |token: ApiToken| {
        let used = token.last_used_at.map_or(t.never_used().to_owned(), |at| t.last_used(t.moment(at)));
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{token.name}</span>
                    <small>{used}</small>
                </span>
                <span class="badge">{if token.read_only { t.read_only() } else { t.read_write() }}</span>
                <Opens name="revoke-token" id=token.id class="button small" label=t.revoke() />
            </li>
        }
    };
    let list = move |tokens: RwSignal<Vec<ApiToken>>| {
        let revoke = move |id| {
            let ApiToken { id, name, .. } = tokens.get().into_iter().find(|token| Some(token.id) == id)?;
            Some(view! {
                <Confirm
                    title=t.revoke_token_question(name)
                    consequence=t.revoke_token_consequence()
                    to=RevokeToken::PATH
                    with=hidden![id]
                    submit=t.revoke()
                />
            })
        };
        view! {
            <ul class="rows">{each(move || tokens.get(), |token| token.id, row)}</ul>
            {dialog("revoke-token", revoke)}
        }
    };
    view! {
        <p class="muted">
            {t.tokens_hint()} " " <a href="/api/v1/openapi.json" rel="external">
                "openapi.json"
            </a>
        </p>
        {load(|| ListTokens {}, list)}
        <Form to=CreateToken::PATH>
            <PasswordIfAsked />
            <div class="inline-form">
                <Field name="name" label=t.token_name() compact=true />
                <Select
                    name="read_only"
                    label=t.token_rights()
                    options=options([(true, t.read_only()), (false, t.read_write())])
                    compact=true
                />
                <Submit label=t.create_token() class="button" />
            </div>

            <Secret name=t.api_token() advice=t.token_advice() />
        </Form>
    }
}
