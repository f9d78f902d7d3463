//! What the model's values are called.

use tablo_model::account::{Person, Role};
use tablo_model::approval::{Approval, ApprovalState};
use tablo_model::audit::AuditAction;
use tablo_model::audit_detail::SignInMethod;
use tablo_model::invite::InviteState;
use tablo_model::item::{ItemKind, Named};
use tablo_model::status_update::Health;
use tablo_model::tablo::Tab;
use tablo_model::task::{Status, TaskField};

use super::Words;

impl Words {
    pub fn tab_name(self, tab: Tab) -> &'static str {
        match tab {
            Tab::Overview => self.overview(),
            Tab::Etapes => self.etapes(),
            Tab::Tasks => self.tasks(),
            Tab::Files => self.files(),
            Tab::Discussion => self.discussion(),
            Tab::Events => self.events(),
            Tab::Roadmap => self.roadmap(),
        }
    }

    pub fn status_name(self, status: Status) -> &'static str {
        match status {
            Status::Todo => self.status_todo(),
            Status::InProgress => self.status_in_progress(),
            Status::InReview => self.status_in_review(),
            Status::Done => self.status_done(),
        }
    }

    pub fn health_name(self, health: Health) -> &'static str {
        match health {
            Health::OnTrack => self.on_track(),
            Health::AtRisk => self.at_risk(),
            Health::OffTrack => self.off_track(),
        }
    }

    pub fn role_name(self, role: Role) -> &'static str {
        match role {
            Role::Owner => self.role_owner(),
            Role::Admin => self.role_admin(),
            Role::Member => self.role_member(),
            Role::Guest => self.role_guest(),
            Role::Client => self.role_client(),
        }
    }

    pub fn invite_state_name(self, state: InviteState) -> &'static str {
        match state {
            InviteState::Waiting => self.invite_waiting(),
            InviteState::Failed => self.invite_failed(),
            InviteState::Pending => self.invite_pending(),
            InviteState::Expiring => self.invite_expiring(),
            InviteState::Expired => self.invite_expired(),
            InviteState::Accepted => self.invite_accepted(),
            InviteState::Cancelled => self.invite_cancelled(),
        }
    }

    pub fn audit_action_name(self, action: AuditAction) -> &'static str {
        match action {
            AuditAction::SignedIn => self.audit_signed_in(),
            AuditAction::SignInFailed => self.audit_sign_in_failed(),
            AuditAction::SignedOut => self.audit_signed_out(),
            AuditAction::SignInLinksSent => self.audit_links_sent(),
            AuditAction::PasswordChanged => self.audit_password_changed(),
            AuditAction::SecondFactorOn => self.audit_second_factor_on(),
            AuditAction::SecondFactorOff => self.audit_second_factor_off(),
            AuditAction::RecoveryCodesRenewed => self.audit_recovery_codes_renewed(),
            AuditAction::Invited => self.audit_invited(),
            AuditAction::InviteCancelled => self.audit_invite_cancelled(),
            AuditAction::InviteAccepted => self.audit_invite_accepted(),
            AuditAction::AccessGranted => self.audit_access_granted(),
            AuditAction::AccessRevoked => self.audit_access_revoked(),
            AuditAction::Provisioned => self.audit_provisioned(),
            AuditAction::RoleChanged => self.audit_role_changed(),
            AuditAction::Deactivated => self.audit_deactivated(),
            AuditAction::Reactivated => self.audit_reactivated(),
            AuditAction::Removed => self.audit_removed(),
            AuditAction::Erased => self.audit_erased(),
            AuditAction::SettingsChanged => self.audit_settings_changed(),
            AuditAction::Deleted => self.audit_deleted(),
            AuditAction::Restored => self.audit_restored(),
            AuditAction::Downloaded => self.audit_downloaded(),
            AuditAction::Imported => self.audit_imported(),
            AuditAction::Approved => self.approved(),
            AuditAction::ChangesRequested => self.changes_requested(),
            AuditAction::Declined => self.approval_declined(),
            AuditAction::ViewedAsClient => self.audit_viewed_as_client(),
            AuditAction::TokenCreated => self.audit_token_created(),
            AuditAction::TokenRevoked => self.audit_token_revoked(),
            AuditAction::WebhookAdded => self.audit_webhook_added(),
            AuditAction::WebhookChanged => self.audit_webhook_changed(),
            AuditAction::WebhookRemoved => self.audit_webhook_removed(),
            AuditAction::PasskeyAdded => self.audit_passkey_added(),
            AuditAction::PasskeyRemoved => self.audit_passkey_removed(),
        }
    }

    pub fn method_name(self, method: SignInMethod) -> &'static str {
        match method {
            SignInMethod::Password => self.audit_method_password(),
            SignInMethod::Passkey => self.audit_method_passkey(),
            SignInMethod::MagicLink => self.audit_method_magic_link(),
            SignInMethod::Code => self.audit_method_code(),
            SignInMethod::ResetLink => self.audit_method_reset_link(),
            SignInMethod::Invite => self.audit_method_invite(),
            SignInMethod::Provider => self.audit_method_provider(),
            SignInMethod::FirstRun => self.audit_method_first_run(),
        }
    }

    pub fn kind_name(self, kind: ItemKind) -> &'static str {
        match kind {
            ItemKind::Tablo => self.kind_tablo(),
            ItemKind::Etape => self.etape(),
            ItemKind::Task => self.kind_task(),
            ItemKind::Folder => self.folder(),
            ItemKind::File => self.kind_file(),
            ItemKind::Event => self.kind_event(),
            ItemKind::Request => self.kind_request(),
            ItemKind::Approval => self.kind_approval(),
            ItemKind::Comment => self.kind_comment(),
            ItemKind::StatusUpdate => self.status_update(),
            ItemKind::Message => self.message(),
        }
    }

    pub fn field_name(self, field: TaskField) -> &'static str {
        match field {
            TaskField::Title => self.title(),
            TaskField::Description => self.description(),
            TaskField::Status => self.status(),
            TaskField::Etape => self.etape(),
            TaskField::Assignee => self.assignee(),
            TaskField::StartDate => self.start_date(),
            TaskField::DueDate => self.due_date(),
            TaskField::Internal => self.internal(),
            TaskField::EtapeInternal => self.etape_internal(),
            TaskField::EtapeId => self.etape_id(),
            TaskField::Recurrence => self.repeats(),
            TaskField::Labels => self.labels(),
            TaskField::AssigneeId => self.assignee_id(),
        }
    }

    /// Nothing for a first round, unless rounds are counted.
    pub fn round_name(self, approval: &Approval) -> Option<String> {
        match approval.included_rounds {
            Some(included) if approval.round > included => Some(self.round_past(included, approval.round)),
            Some(included) => Some(self.round_of(included, approval.round)),
            None => (approval.round > 1).then(|| self.round_number(approval.round)),
        }
    }

    /// While it waits.
    pub fn due_of(self, approval: &Approval) -> Option<String> {
        let due = approval.due_date.filter(|_| approval.state == ApprovalState::Waiting)?;
        Some(if due < crate::boot::today() { self.late_since(self.date(due)) } else { self.due_on(self.date(due)) })
    }

    /// What a sign-off says.
    pub fn agreement_of(self, approval: &Approval) -> String {
        match &approval.url {
            Some(url) => self.agreement_on_link(&approval.title, url),
            None => self.agreement(&approval.title, approval.version),
        }
    }

    pub fn version_name(self, number: i32) -> String {
        if tablo_model::file::is_draft(number) {
            self.draft_number(number.unsigned_abs())
        } else {
            self.version_number(number)
        }
    }

    pub fn pin_place(self, pin: tablo_model::comment::Pin) -> String {
        let version = self.version_name(pin.version);
        let clock = |seconds: f64| format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60);
        let end = pin.end_seconds.map(|end| format!(" – {}", clock(end))).unwrap_or_default();
        match (pin.seconds, pin.page) {
            (Some(seconds), _) => format!("{version} · {}{end}", clock(seconds)),
            (_, Some(page @ 2..)) => format!("{version} · {}", self.page_number(page)),
            _ => version,
        }
    }

    pub fn client_name(self, client: &Named) -> String {
        if client.name.is_empty() { self.not_joined_yet().to_owned() } else { client.name.clone() }
    }

    pub fn name_of(self, person: Option<&Person>) -> String {
        match person {
            Some(person) if !person.name.is_empty() => person.name.clone(),
            _ => self.someone().to_owned(),
        }
    }
}
