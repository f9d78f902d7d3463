use crate::prelude::*;

#[server(endpoint = "ui/account/change-password")]
async fn change_password(current_password: String, password: String) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::reset::change(&visit()?, &current_password, &password).await?;
    Ok(Done::notice(t.password_changed()))
}

#[component]
pub fn PasswordForm() -> impl IntoView {
    let t = words();
    view! {
        <Form to=ChangePassword::PATH>
            <Field name="current_password" kind="password" label=t.current_password() autocomplete="current-password" />
            <Field name="password" kind="password" label=t.new_password() hint=t.password_hint() autocomplete="new-password" />
            <div class="buttons"><Submit label=t.change_password() class="button" /></div>
        </Form>
    }
}
