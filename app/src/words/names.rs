//! What the model's values are called.

use tablo_model::account::{Person, Role};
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

    pub fn name_of(self, person: Option<&Person>) -> String {
        match person {
            Some(person) if !person.name.is_empty() => person.name.clone(),
            _ => self.someone().to_owned(),
        }
    }
}
