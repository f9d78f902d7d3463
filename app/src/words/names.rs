//! What the model's values are called.

use tablo_model::account::{Person, Role};
use tablo_model::audit::AuditAction;
use tablo_model::invite::InviteState;
use tablo_model::tablo::Tab;
use tablo_model::task::Status;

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
        }
    }

    pub fn name_of(self, person: Option<&Person>) -> String {
        match person {
            Some(person) if !person.name.is_empty() => person.name.clone(),
            _ => self.someone().to_owned(),
        }
    }
}
