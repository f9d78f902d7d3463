use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Moment;
use crate::audit_detail::Detail;

words! {
    AuditAction {
        SignedIn = "signed_in",
        SignInFailed = "sign_in_failed",
        SignedOut = "signed_out",
        SignInLinksSent = "sign_in_links_sent",
        PasswordChanged = "password_changed",
        SecondFactorOn = "second_factor_on",
        SecondFactorOff = "second_factor_off",
        Invited = "invited",
        InviteCancelled = "invite_cancelled",
        InviteAccepted = "invite_accepted",
        AccessGranted = "access_granted",
        AccessRevoked = "access_revoked",
        Provisioned = "provisioned",
        RoleChanged = "role_changed",
        Deactivated = "deactivated",
        Reactivated = "reactivated",
        Removed = "removed",
        Erased = "erased",
        SettingsChanged = "settings_changed",
        Deleted = "deleted",
        Restored = "restored",
        Downloaded = "downloaded",
        Imported = "imported",
        Approved = "approved",
        ChangesRequested = "changes_requested",
        Declined = "declined",
        ViewedAsClient = "viewed_as_client",
        TokenCreated = "token_created",
        TokenRevoked = "token_revoked",
        RecoveryCodesRenewed = "recovery_codes_renewed",
        WebhookAdded = "webhook_added",
        WebhookChanged = "webhook_changed",
        WebhookRemoved = "webhook_removed",
        PasskeyAdded = "passkey_added",
        PasskeyRemoved = "passkey_removed",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct AuditEntry {
    pub id: Uuid,
    pub at: Moment,
    pub action: AuditAction,
    /// Absent for the command line.
    pub actor_id: Option<Uuid>,
    /// Name and address. Empty for someone who was erased.
    pub actor: Option<String>,
    /// The person whom it was done to.
    pub subject_id: Option<Uuid>,
    pub subject: Option<String>,
    pub detail: String,
    /// What `detail` was made from. Older entries have none.
    #[serde(skip)]
    pub facts: Option<Detail>,
    /// The network address that it came from.
    pub address: String,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(schemars::JsonSchema))]
pub struct AuditFilter {
    pub action: Option<AuditAction>,
    /// Text in a name, an address or the detail.
    pub q: Option<String>,
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}
