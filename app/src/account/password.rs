use crate::prelude::*;

#[server(endpoint = "ui/account/change-password")]
async fn change_password(current_password: String, password: String) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::reset::change(&visit()?, &current_password, &password).await?;
    Ok(Done::notice(t.password_changed()))
}

#[component]
pub fn PasswordForm(me: tablo_model::account::Me) -> impl IntoView {
    let t = words();
    if !me.has_password {
        let with = hidden![email = me.email, callback = "/account"];
        return view! {
            <div class="row">
                <p class="grow muted">{t.no_password_hint()}</p>
                <Action to=crate::auth::RequestReset::PATH with label=t.send_link() class="button" />
            </div>
        }
        .into_any();
    }
    view! {
        <Form to=ChangePassword::PATH>
            <Field name="current_password" kind="password" label=t.current_password() autocomplete="current-password" />
            <Field
                name="password"
                kind="password"
                label=t.new_password()
                hint=t.password_hint()
                autocomplete="new-password"
            />
            <div class="buttons">
                <Submit label=t.change_password() class="button" />
            </div>
        </Form>
    }
    .into_any()
}
