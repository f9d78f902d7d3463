use crate::prelude::*;

#[tokio::test]
async fn an_all_day_event_keeps_its_date_in_every_zone_and_a_timed_one_follows_the_viewer() {
    let install = Install::start().await;
    let (owner, events) = (&install.owner, data(&install.tablo("First").await, "events"));
    owner.create(&events, json!({ "title": "All day", "start_date": "2027-03-28" })).await;
    owner.create(&events, json!({ "title": "Timed", "starts_at": "2027-03-28T00:30:00Z" })).await;
    for (zone, starts, ends, on_the_28th) in [
        ("Europe/Paris", "2027-03-28T01:30:00+01:00", "2027-03-28T03:30:00+02:00", 2),
        ("Pacific/Kiritimati", "2027-03-28T14:30:00+14:00", "2027-03-28T15:30:00+14:00", 2),
        ("Pacific/Pago_Pago", "2027-03-27T13:30:00-11:00", "2027-03-27T14:30:00-11:00", 1),
    ] {
        owner.patch(ME, json!({ "time_zone": zone })).await.expect(200);
        for (field, value) in [("end_date", "2027-03-28"), ("starts_at", starts), ("ends_at", ends)] {
            assert!(owner.list(&events, field).await.contains(&json!(value)), "{field} in {zone}");
        }
        assert_eq!(
            owner.list(&format!("{events}?from=2027-03-28&to=2027-03-28"), "id").await.len(),
            on_the_28th,
            "{zone}"
        );
    }
}

#[tokio::test]
async fn moving_the_start_keeps_the_length_and_an_event_can_change_its_kind() {
    let install = Install::start().await;
    let (owner, events) = (&install.owner, data(&install.tablo("First").await, "events"));
    let id = owner.create(&events, json!({ "title": "x", "start_date": "2027-01-01", "end_date": "2027-01-03" })).await;
    assert_eq!(owner.list(&format!("{events}?from=2027-01-02&to=2027-01-02"), "id").await, [id.as_str()]);
    let change = async |change| owner.patch(&format!("{events}/{id}"), change).await;
    assert_eq!(change(json!({ "start_date": "2027-02-27" })).await.expect(200)["end_date"], "2027-03-01");
    assert_eq!(
        change(json!({ "starts_at": "2027-02-27T09:00:00+01:00" })).await.expect(200)["start_date"],
        Value::Null
    );

    change(json!({ "ends_at": "2027-02-27T07:00:00Z" })).await.invalid("ends_at");
    change(json!({ "starts_at": "2027-02-27T09:00:00Z", "start_date": "2027-02-27" })).await.invalid("starts_at");
    change(json!({ "starts_at": "+262142-12-31T23:59:00Z" })).await.invalid("starts_at");
    owner.post(&events, json!({ "title": "x" })).await.invalid("starts_at");
}
