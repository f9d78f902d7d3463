use tablo_model::Refusal;
use tablo_model::refusal::{Conflict, Problem, Weakness};

use super::Words;

impl Words {
    pub fn refusal(self, refusal: &Refusal) -> String {
        String::from(match refusal {
            Refusal::Malformed(_) => self.error_malformed(),
            Refusal::TenantMissing | Refusal::TenantUnknown => self.error_tenant(),
            Refusal::Unauthenticated => self.error_unauthenticated(),
            Refusal::InvalidCredentials => self.error_credentials(),
            Refusal::Forbidden => self.error_forbidden(),
            Refusal::EmailMismatch => self.link_mismatch(),
            Refusal::NotFound => self.error_not_found(),
            Refusal::TokenInvalid => self.link_invalid(),
            Refusal::TokenExpired => self.link_expired(),
            Refusal::TokenUsed => self.link_used(),
            Refusal::TokenCancelled => self.link_cancelled(),
            Refusal::Conflict(conflict) => return self.conflict(conflict),
            Refusal::TooLarge { limit_bytes } => return self.error_too_large(self.size(*limit_bytes)),
            Refusal::Invalid { problem, .. } => return self.problem(problem),
            Refusal::WeakPassword(Weakness::TooShort) => self.error_password_short(),
            Refusal::WeakPassword(Weakness::TooLong) => self.error_password_long(),
            Refusal::WeakPassword(Weakness::Common) => self.error_password_common(),
            Refusal::RateLimited { retry_after_seconds } => {
                return self.error_rate_limited(retry_after_seconds.div_ceil(60));
            }
            Refusal::Unavailable => self.error_unavailable(),
            Refusal::Internal => self.error_internal(),
        })
    }

    fn conflict(self, conflict: &Conflict) -> String {
        String::from(match conflict {
            Conflict::Edited { .. } => self.error_edited(),
            Conflict::Archived => self.archived_notice(),
            Conflict::AlreadyAccepted => self.error_already_accepted(),
            Conflict::NameTaken => self.error_name_taken(),
            Conflict::LimitReached(limit) => return self.error_too_many(limit),
        })
    }

    fn problem(self, problem: &Problem) -> String {
        String::from(match problem {
            Problem::Required => self.error_required(),
            Problem::TooLong(limit) => return self.error_too_long(limit),
            Problem::TooMany(limit) => return self.error_too_many(limit),
            Problem::ControlCharacter => self.error_control_character(),
            Problem::NotAnAddress => self.error_address(),
            Problem::NotAddresses(entries) => return self.error_addresses(entries.join(", ")),
            Problem::NotAColor | Problem::Unknown => self.error_unknown_choice(),
            Problem::NotADate => self.error_date(),
            Problem::NotAnImage => self.error_image(),
            Problem::EndsBeforeStart => self.error_ends_before_start(),
            Problem::SkippedByClockChange => self.error_skipped_time(),
            Problem::InsideItself => self.error_inside_itself(),
            Problem::WrongPassword => self.error_wrong_password(),
            Problem::DatesAndTimesMixed | Problem::Unreadable(_) => self.error_malformed(),
        })
    }
}
