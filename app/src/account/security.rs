//! The second factor, and the devices that are signed in.

use tablo_model::sign_in::Device;

use crate::auth::{CodeField, RecoveryCodes, SignOut};
use crate::prelude::*;

#[server(endpoint = "ui/account/turn-off-second-factor")]
async fn turn_off_second_factor(code: String) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::second_factor::turn_off(&visit()?, &code).await?;
    Ok(Done::reload_at(crate::server::account_page()?).saying(t.second_factor_is_off()))
}

#[server(endpoint = "ui/account/renew-recovery-codes")]
async fn renew_recovery_codes(code: String) -> Result<Done, Failure> {
    let codes = tablo_server::auth::second_factor::renew_recovery_codes(&visit()?, &code).await?;
    Ok(Done { secret: Some(codes.join(".")), ..Done::default() })
}

#[server(endpoint = "ui/account/devices", input = Json)]
async fn list_devices(cursor: Option<String>) -> Result<Page<Device>, Failure> {
    Ok(tablo_server::auth::devices::list(&actor()?, &tablo_model::page::Paging::new(20, cursor)).await?)
}

#[server(endpoint = "ui/account/end-device")]
async fn end_device(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::auth::devices::end(&visit()?, id).await?;
    Ok(Done::notice(t.device_signed_out()))
}

#[component]
pub fn SecondFactor(is_on: bool) -> impl IntoView {
    let t = words();
    let turn_off = move |_| {
        view! {
            <Dialog title=t.turn_off_second_factor().to_owned()>
                <Form to=TurnOffSecondFactor::PATH>
                    <CodeField autofocus=true />
                    <Buttons submit=t.turn_off() danger=true />
                </Form>
            </Dialog>
        }
    };
    let renew = move |_| {
        view! {
            <Dialog title=t.new_recovery_codes().to_owned()>
                <Form to=RenewRecoveryCodes::PATH stay=true>
                    <Renewal />
                </Form>
            </Dialog>
        }
    };
    let control = match is_on {
        true => view! {
            <Opens name="recovery-codes" label=t.new_recovery_codes() />
            <Opens name="turn-off" label=t.turn_off() />
            {dialog("recovery-codes", renew)}
            {dialog("turn-off", turn_off)}
        }
        .into_any(),
        false => view! {
            <a class="button" href="/two-factor/setup?callbackUrl=%2Faccount">
                {t.set_up()}
            </a>
        }
        .into_any(),
    };
    view! {
        <div class="row">
            <p class="grow muted">{if is_on { t.second_factor_on_hint() } else { t.enrol_intro() }}</p>
            {control}
        </div>
    }
}

/// Asks for a code, and then shows the new recovery codes in its place.
#[component]
fn Renewal() -> impl IntoView {
    let (t, secret) = (words(), form_secret());
    let step = move |codes: Option<String>| match codes {
        Some(codes) => view! { <RecoveryCodes codes=codes.split('.').map(str::to_owned).collect() /> }.into_any(),
        None => view! {
            <p>{t.renew_codes_intro()}</p>
            <CodeField autofocus=true />
            <Buttons submit=t.make_new_codes() />
        }
        .into_any(),
    };
    keyed(move || secret.get(), step)
}

#[component]
pub fn Devices() -> impl IntoView {
    let (t, place) = (words(), place());
    let row = move |device: Device| {
        let known = [device.browser, device.system].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>();
        let name = if known.is_empty() { t.unknown_device().to_owned() } else { known.join(" · ") };
        let control = match device.is_current {
            true => view! {
                <span class="badge good">{t.this_device()}</span>
                <SignOut />
            }
            .into_any(),
            false => {
                view! { <Action to=EndDevice::PATH with=hidden![id = device.id] label=t.end_sign_in() /> }.into_any()
            }
        };
        view! {
            <li class="row">
                <span class="grow">
                    <span class="strong">{name}</span>
                    <small>{format!("{} · {}", device.address, t.moment(device.last_seen_at))}</small>
                </span>
                {control}
            </li>
        }
    };
    let list = move |devices: RwSignal<Page<Device>>| {
        view! {
            <ul class="rows">{each(move || devices.get().items, |device| device.id, row)}</ul>
            <Pager name="devices" next=move || devices.read().next.clone() />
        }
    };
    load(move || ListDevices { cursor: place.parameter("devices") }, list)
}
