//! The details of the audit log, in the reader's language.

use tablo_model::audit_detail::{Detail, DomainStep, SettingValue, SignInFault, Thing};
use tablo_model::item::ItemKind;

use super::Words;

impl Words {
    pub fn audit_detail(self, detail: &Detail) -> String {
        match detail {
            Detail::Nothing => String::new(),
            Detail::InTablo { name, detail } if **detail == Detail::Nothing => name.clone(),
            Detail::InTablo { name, detail } => self.audit_pair(name, self.audit_detail(detail)),
            Detail::Name(name) => name.clone(),
            Detail::Thing(thing) => self.audit_thing(*thing).to_owned(),
            Detail::Item { kind, title, version, sha256 } => {
                let parts = [
                    Some(format!("{} {title}", self.kind_name(*kind))),
                    version.map(|number| self.version_number(number)),
                    sha256.as_ref().map(|sha256| format!("SHA-256 {sha256}")),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
            }
            Detail::Several { kind: ItemKind::Task, count } => self.audit_tasks(count),
            Detail::Several { kind: ItemKind::Event, count } => self.audit_events(count),
            Detail::Several { kind, count } => format!("{count} × {}", self.kind_name(*kind)),
            Detail::Label(name) => self.audit_label(name),
            Detail::Renamed(name) => self.audit_renamed(name),
            Detail::SignIn { method, with_code: true } => self.audit_with_code(self.method_name(*method)),
            Detail::SignIn { method, with_code: false } => self.method_name(*method).to_owned(),
            Detail::Failure(fault) => self.audit_fault(*fault).to_owned(),
            Detail::ProviderFailure { fault, email } => {
                let failure = self.audit_pair(self.audit_method_provider(), self.audit_fault(*fault));
                email.iter().fold(failure, |failure, email| self.audit_pair(failure, email))
            }
            Detail::Device { address } => self.audit_device(address),
            Detail::Token { name, read_only: true } => self.audit_reading_token(name),
            Detail::Token { name, read_only: false } => self.audit_writing_token(name),
            Detail::Invite { email, role } => format!("{email}, {}", self.role_name(*role)),
            Detail::Role(role) => self.role_name(*role).to_owned(),
            Detail::Provisioned { role, tablos } => {
                [&[self.role_name(*role).to_owned()], &tablos[..]].concat().join(", ")
            }
            Detail::RoleChange { old, new } => format!("{} → {}", self.role_name(*old), self.role_name(*new)),
            Detail::Setting { name, old, new } => {
                let change = format!("{} → {}", self.audit_value(old), self.audit_value(new));
                self.audit_pair(self.audit_setting(name), change)
            }
            Detail::Domain { step: DomainStep::Claimed, host } => self.audit_domain_claimed(host),
            Detail::Domain { step: DomainStep::Activated, host } => self.audit_domain_activated(host),
            Detail::Domain { step: DomainStep::Removed, host } => self.audit_domain_removed(host),
        }
    }

    fn audit_setting(self, field: &str) -> &str {
        match field {
            "name" => self.name(),
            "locale" => self.language(),
            "accent" => self.audit_accent(),
            "requires_second_factor" => self.audit_requires_second_factor(),
            "allows_client_magic_links" => self.audit_allows_magic_links(),
            "sends_reminders" => self.audit_sends_reminders(),
            other => other,
        }
    }

    fn audit_value(self, value: &SettingValue) -> &str {
        match value {
            SettingValue::Flag(true) => self.audit_yes(),
            SettingValue::Flag(false) => self.audit_no(),
            SettingValue::Text(text) => text,
            SettingValue::Nothing => self.audit_none(),
        }
    }

    fn audit_thing(self, thing: Thing) -> &'static str {
        match thing {
            Thing::Tablo => self.audit_thing_tablo(),
            Thing::WholeTablo => self.audit_thing_whole_tablo(),
            Thing::TasksAsCsv => self.audit_thing_tasks_as_csv(),
            Thing::Comment => self.audit_thing_comment(),
            Thing::Message => self.audit_thing_message(),
            Thing::StatusUpdate => self.audit_thing_status_update(),
            Thing::Archived => self.audit_thing_archived(),
            Thing::Unarchived => self.audit_thing_unarchived(),
            Thing::AuditLog => self.audit_thing_audit_log(),
            Thing::AccountPruned => self.audit_thing_account_pruned(),
            Thing::Logo => self.audit_thing_logo(),
            Thing::TabloAdmin => self.audit_thing_tablo_admin(),
        }
    }

    fn audit_fault(self, fault: SignInFault) -> &'static str {
        match fault {
            SignInFault::WrongPassword => self.audit_fault_wrong_password(),
            SignInFault::WrongCode => self.audit_fault_wrong_code(),
            SignInFault::OutOfReach => self.audit_fault_out_of_reach(),
            SignInFault::UnknownAttempt => self.audit_fault_unknown_attempt(),
            SignInFault::NotSignedIn => self.audit_fault_not_signed_in(),
            SignInFault::InvalidAnswer => self.audit_fault_invalid_answer(),
            SignInFault::NoAddress => self.audit_fault_no_address(),
            SignInFault::NoAccount => self.audit_fault_no_account(),
            SignInFault::NotActive => self.audit_fault_not_active(),
            SignInFault::LinkedToAnother => self.audit_fault_linked_to_another(),
            SignInFault::NotVouchedFor => self.audit_fault_not_vouched_for(),
        }
    }
}
