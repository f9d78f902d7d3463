//! The viewer's private calendar address for this tablo.

use tablo_model::Moment;

use crate::prelude::*;

#[server(endpoint = "ui/calendar/get", input = Json)]
async fn get_feed(tablo: Uuid) -> Result<Option<Moment>, Failure> {
    Ok(tablo_server::calendar::created_at(&actor()?, tablo).await?)
}

#[server(endpoint = "ui/calendar/create")]
async fn create_feed(tablo: Uuid) -> Result<Done, Failure> {
    Ok(Done { secret: Some(tablo_server::calendar::create(&actor()?, tablo).await?), ..Done::default() })
}

#[server(endpoint = "ui/calendar/revoke")]
async fn revoke_feed(tablo: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::calendar::revoke(&actor()?, tablo).await?;
    Ok(Done::notice(t.feed_stopped()))
}

pub fn feed_dialog(tablo: Uuid) -> AnyView {
    let t = words();
    let view = move |created: RwSignal<Option<Moment>>| {
        let current = move || {
            created.get().map(|at| {
                view! {
                    <div class="dialog-foot">
                        <p class="grow muted">{t.feed_exists(t.date(at.date_naive()))}</p>
                        <Action
                            to=RevokeFeed::PATH
                            with=hidden![tablo]
                            label=t.stop_feed()
                            class="button small destructive"
                            closes=true
                        />
                    </div>
                }
            })
        };
        view! {
            <Dialog title=t.add_to_calendar().to_owned()>
                <p>{t.feed_intro()}</p>
                <Form to=CreateFeed::PATH with=hidden![tablo] stay=true>
                    <Secret name=t.calendar_address() advice=t.feed_advice() />
                    <div class="buttons">
                        <Submit label=t.make_feed() />
                    </div>
                </Form>
                {current}
            </Dialog>
        }
    };
    item_dialog("calendar", move |_| GetFeed { tablo }, view)
}
