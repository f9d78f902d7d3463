//! Webhooks, and their deliveries.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;

pub const WEBHOOK_LIMIT: u32 = 20;

words! {
    WebhookEvent {
        TaskCreated = "task.created",
        TaskUpdated = "task.updated",
        TaskCompleted = "task.completed",
        TaskDeleted = "task.deleted",
        TaskRestored = "task.restored",
        FileUploaded = "file.uploaded",
        FileUpdated = "file.updated",
        FileDeleted = "file.deleted",
        FileRestored = "file.restored",
        MessageCreated = "message.created",
        MessageUpdated = "message.updated",
        MessageDeleted = "message.deleted",
        CommentCreated = "comment.created",
        CommentUpdated = "comment.updated",
        CommentDeleted = "comment.deleted",
        ApprovalRequested = "approval.requested",
        ApprovalDecided = "approval.decided",
        ApprovalWithdrawn = "approval.withdrawn",
        RequestCreated = "request.created",
        RequestAccepted = "request.accepted",
        RequestDeclined = "request.declined",
        AccessGranted = "access.granted",
        AccessRevoked = "access.revoked",
        WebhookTest = "webhook.test",
    }
}

impl WebhookEvent {
    /// What stands before the dot.
    pub fn subject(self) -> &'static str {
        self.as_str().split('.').next().unwrap_or_default()
    }
}

words! {
    /// `slack` is a sentence with a link, which Mattermost takes too.
    WebhookFormat {
        Json = "json",
        Slack = "slack",
    }
}

words! {
    DeliveryState {
        Waiting = "waiting",
        Delivered = "delivered",
        Failed = "failed",
    }
}

words! {
    /// `refused` is an answer outside 200 to 299, a redirect included.
    DeliveryFailure {
        Refused = "refused",
        Timeout = "timeout",
        Unreachable = "unreachable",
        NotPublic = "not_public",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Webhook {
    pub id: Uuid,
    pub url: String,
    pub events: Vec<WebhookEvent>,
    pub format: WebhookFormat,
    pub include_internal: bool,
    pub paused: bool,
    /// Its latest attempt at a delivery failed.
    pub failing: bool,
    pub created_at: Moment,
    /// Only in the answer that creates it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret: Option<String>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct NewWebhook {
    #[serde(default)]
    pub url: String,
    #[serde(flatten)]
    pub settings: WebhookChange,
}

/// The URL cannot change, because the secret was given for it.
#[derive(Debug, Clone, Default, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct WebhookChange {
    /// At least one of the names under `webhooks` in this document.
    pub events: Option<Vec<String>>,
    pub format: Option<WebhookFormat>,
    /// Without it, a webhook gets only what a client of the tablo can see.
    pub include_internal: Option<bool>,
    /// While it is paused, nothing is sent or queued.
    pub paused: Option<bool>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct Delivery {
    /// The `webhook-id` of each attempt.
    pub id: Uuid,
    pub event: WebhookEvent,
    pub state: DeliveryState,
    pub attempts: i32,
    /// The HTTP status of the latest attempt.
    pub status: Option<i32>,
    pub failure: Option<DeliveryFailure>,
    pub created_at: Moment,
    /// After a failure.
    pub next_attempt_at: Option<Moment>,
}
