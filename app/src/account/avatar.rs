use crate::prelude::*;

#[server(endpoint = "ui/account/remove-avatar")]
async fn remove_avatar() -> Result<Done, Failure> {
    tablo_server::accounts::set_avatar(&actor()?, None).await?;
    Ok(Done::reload_at(crate::server::account_page()?))
}

#[component]
pub fn AvatarForm() -> impl IntoView {
    let (t, person) = (words(), boot().viewer.as_ref().map(|me| me.person()));
    let has_picture = person.as_ref().is_some_and(|person| person.avatar_id.is_some());
    view! {
        <div class="picture-form">
            <Avatar person />
            <PictureForm to="/api/v1/user/me/avatar" label=t.picture() />
            {has_picture.then(|| view! { <Action to=RemoveAvatar::PATH label=t.remove() class="button" /> })}
        </div>
    }
}
