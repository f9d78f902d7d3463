//! A webhook's recent deliveries.

use tablo_model::webhook::{Delivery, DeliveryFailure, DeliveryState, Webhook};

use crate::prelude::*;

#[server(endpoint = "ui/webhooks/deliveries", input = Json)]
async fn list_deliveries(webhook: Uuid, cursor: Option<String>) -> Result<Page<Delivery>, Failure> {
    let paging = tablo_model::page::Paging::new(20, cursor);
    Ok(tablo_server::webhooks::deliveries::list(&admin()?, webhook, &paging).await?)
}

/// With no delivery named, it sends a test.
#[server(endpoint = "ui/webhooks/send")]
async fn send_delivery(webhook: Uuid, id: Option<Uuid>) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    let delivery = match id {
        Some(id) => tablo_server::webhooks::deliveries::send_again(&admin, webhook, id).await?,
        None => tablo_server::webhooks::deliveries::test(&admin, webhook).await?,
    };
    Ok(Done::notice(failure(t, &delivery).unwrap_or(t.delivered().to_owned())))
}

fn failure(t: Words, delivery: &Delivery) -> Option<String> {
    Some(match delivery.failure? {
        DeliveryFailure::Refused => t.delivery_refused(text_of(delivery.status)),
        DeliveryFailure::Timeout => t.delivery_timeout().to_owned(),
        DeliveryFailure::Unreachable => t.delivery_unreachable().to_owned(),
        DeliveryFailure::NotPublic => t.error_not_public().to_owned(),
    })
}

#[component]
pub fn Deliveries(webhook: Webhook) -> impl IntoView {
    let (t, place, title, webhook) =
        (words(), place(), words().deliveries_to(super::name_of(&webhook.url)), webhook.id);
    let row = move |delivery: Delivery| {
        let (class, state) = match delivery.state {
            DeliveryState::Waiting => ("badge", t.delivery_waiting()),
            DeliveryState::Delivered => ("badge good", t.delivered()),
            DeliveryState::Failed => ("badge bad", t.delivery_failed()),
        };
        let next = delivery.next_attempt_at.map(|at| t.next_attempt(t.moment(at)));
        let trouble = failure(t, &delivery).map(|failure| view! { <small>{failure} " " {next}</small> });
        view! {
            <li class="row webhook">
                <span class="grow">
                    <code>{delivery.event.as_str()}</code>
                    <small>{t.moment(delivery.created_at)}</small>
                    {trouble}
                </span>
                <span class=class>{state}</span>
                <Action to=SendDelivery::PATH with=hidden![webhook, id = delivery.id] label=t.send_again() />
            </li>
        }
    };
    let list = move |deliveries: RwSignal<Page<Delivery>>| {
        let empty = move || view! { <p class="muted">{t.no_deliveries()}</p> };
        view! {
            {when(move || deliveries.read().items.is_empty(), empty)}
            <ul class="rows">{each(move || deliveries.get().items, |delivery| delivery.id, row)}</ul>
            <Pager name="older" next=move || deliveries.read().next.clone() />
        }
    };
    view! {
        <Dialog title>
            <Action to=SendDelivery::PATH with=hidden![webhook] label=t.send_a_test() class="button" />
            {load(
                move || ListDeliveries {
                    webhook,
                    cursor: place.parameter("older"),
                },
                list,
            )}
        </Dialog>
    }
}
