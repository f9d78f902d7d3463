//! The events that tell an operator why clients cannot reach their portal. Each is logged and counted.

use uuid::Uuid;

use crate::Visit;

pub const TENANT_SLUG_MISSING: &str = "tenant_slug_missing";
pub const TENANT_UNKNOWN: &str = "tenant_unknown";
pub const TENANT_MISMATCH: &str = "tenant_mismatch";
pub const TENANT_SLUG_COLLISION: &str = "tenant_slug_collision";
pub const RECOVERY_MAIL_SENT: &str = "recovery_mail_sent";
pub const RECOVERY_MAIL_THROTTLED: &str = "recovery_mail_throttled";

/// Makes each counter show from the start, so that its first event is seen as a rise.
pub fn register() {
    for event in [
        TENANT_SLUG_MISSING,
        TENANT_UNKNOWN,
        TENANT_MISMATCH,
        TENANT_SLUG_COLLISION,
        RECOVERY_MAIL_SENT,
        RECOVERY_MAIL_THROTTLED,
    ] {
        counter(event).increment(0);
    }
}

/// No email address is logged.
pub(crate) fn note(event: &'static str, visit: Option<&Visit>, slug: Option<&str>, organizations: &[Uuid]) {
    counter(event).increment(1);
    let address = visit.map(|visit| tracing::field::display(visit.address));
    if event == TENANT_SLUG_COLLISION {
        tracing::warn!(event, address, slug, ?organizations);
    } else {
        tracing::info!(event, address, slug, ?organizations);
    }
}

fn counter(event: &str) -> metrics::Counter {
    metrics::counter!(format!("tablo_{event}_total"))
}
