use tablo_model::Refusal;
use tablo_model::file::DrawingFault;
use tablo_model::import::CellError;
use tablo_model::refusal::{Conflict, Problem, Weakness};

use super::Words;

impl Words {
    pub fn refusal(self, refusal: &Refusal) -> String {
        String::from(match refusal {
            Refusal::Malformed(_) => self.error_malformed(),
            Refusal::TenantMissing | Refusal::TenantUnknown => self.error_tenant(),
            Refusal::Unauthenticated => self.error_unauthenticated(),
            Refusal::InvalidCredentials => self.error_credentials(),
            Refusal::CodeNeeded => self.enter_code(),
            Refusal::EnrolmentNeeded => self.error_enrolment_needed(),
            Refusal::Forbidden => self.error_forbidden(),
            Refusal::AccountChanged => self.error_account_changed(),
            Refusal::ReauthenticationRequired { .. } => self.error_sign_in_again(),
            Refusal::AccessEnded => self.access_ended(),
            Refusal::EmailMismatch => self.link_mismatch(),
            Refusal::NotFound => self.error_not_found(),
            Refusal::TokenInvalid => self.link_invalid(),
            Refusal::TokenExpired => self.link_expired(),
            Refusal::TokenUsed => self.link_used(),
            Refusal::TokenCancelled => self.link_cancelled(),
            Refusal::Conflict(conflict) => return self.conflict(conflict),
            Refusal::TooLarge { limit_bytes } => return self.error_too_large(self.size(*limit_bytes)),
            Refusal::Invalid { field, problem: Problem::Required } if field == "approver_ids" => {
                self.error_choose_someone()
            }
            Refusal::Invalid { field, problem: Problem::Required } if field == "events" => self.error_choose_one(),
            Refusal::Invalid { field, problem: Problem::Required } if field == "account_password" => {
                self.error_password_first()
            }
            Refusal::Invalid { field, problem: Problem::Required } if field == "comment" => self.error_say_what(),
            Refusal::Invalid { problem, .. } => return self.problem(problem),
            Refusal::WeakPassword(Weakness::TooShort) => self.error_password_short(),
            Refusal::WeakPassword(Weakness::TooLong) => self.error_password_long(),
            Refusal::WeakPassword(Weakness::Common) => self.error_password_common(),
            Refusal::RateLimited { retry_after_seconds } => {
                return self.error_rate_limited(retry_after_seconds.div_ceil(60));
            }
            Refusal::Unavailable => self.error_unavailable(),
            Refusal::StorageUnavailable => self.error_storage(),
            Refusal::DiskFull => self.error_disk_full(),
            Refusal::StorageFull => self.error_storage_full(),
            Refusal::ReadOnly => self.error_read_only(),
            Refusal::Cells(errors, _) => {
                return errors.iter().map(|error| self.cell_error(error)).collect::<Vec<_>>().join(" ");
            }
            Refusal::Internal => self.error_internal(),
        })
    }

    pub fn cell_error(self, error: &CellError) -> String {
        self.error_in_cell(&error.column, self.problem(&error.problem), error.row, &error.value)
    }

    fn conflict(self, conflict: &Conflict) -> String {
        String::from(match conflict {
            Conflict::Edited { .. } => self.error_edited(),
            Conflict::OtherOffset => self.error_unavailable(),
            Conflict::Archived => self.archived_notice(),
            Conflict::AlreadySetUp => self.second_factor_is_on(),
            Conflict::Settled => self.error_settled(),
            Conflict::NewerVersion => self.error_newer_version(),
            Conflict::UnderWay => self.error_under_way(),
            Conflict::RequestsClosed => self.error_requests_closed(),
            Conflict::TooLateToTakeBack => self.error_too_late_to_take_back(),
            Conflict::PasskeyNeeded => self.error_passkey_needed(),
            Conflict::LimitReached(limit) => return self.error_too_many(limit),
            // No client can cause the rest, so the portal's WASM does without their words.
            _ if !crate::HAS_STAFF_VIEWS => self.error_malformed(),
            Conflict::AlreadyAccepted => self.error_already_accepted(),
            Conflict::AlreadyInTeam => self.error_already_in_team(),
            Conflict::Deactivated => self.error_deactivated(),
            Conflict::LastOwner => self.error_last_owner(),
            Conflict::DomainTaken => self.error_domain_taken(),
            Conflict::ProofNotFound => self.error_proof_not_found(),
            Conflict::LastVersion => self.error_last_version(),
            Conflict::AlreadyReminded => self.error_already_reminded(),
            Conflict::WaitsForNoClient => self.error_waits_for_no_client(),
            Conflict::AlreadyATask => self.error_already_a_task(),
            Conflict::Template => self.error_template(),
            Conflict::WouldWithdraw => self.error_would_withdraw(),
            Conflict::NameTaken => self.error_name_taken(),
        })
    }

    fn problem(self, problem: &Problem) -> String {
        String::from(match problem {
            Problem::Required => self.error_required(),
            Problem::TooLong(limit) => return self.error_too_long(limit),
            Problem::TooMany(limit) => return self.error_too_many(limit),
            Problem::ControlCharacter => self.error_control_character(),
            Problem::NotAnAddress => self.error_address(),
            Problem::NotAColor | Problem::Unknown => self.error_unknown_choice(),
            Problem::WrongMailedCode => self.error_wrong_mailed_code(),
            Problem::LinkAndUpload => self.error_link_and_upload(),
            Problem::NoReason => self.error_say_why(),
            Problem::WrongCode => self.error_wrong_code(),
            Problem::NotADate => self.error_date(),
            Problem::NotAnImage => self.error_image(),
            Problem::EndsBeforeStart => self.error_ends_before_start(),
            Problem::KeyReused => self.error_malformed(),
            Problem::NotAWebAddress => self.error_not_a_web_address(),
            Problem::UnknownPasskey => self.error_unknown_passkey(),
            Problem::Cancelled => self.error_upload_cancelled(),
            Problem::CannotSee(name) => return self.error_cannot_see(name),
            Problem::OtherKindOfFile(extension) => return self.error_other_kind_of_file(extension),
            Problem::Drawing(DrawingFault::Damaged) => self.error_pdf_damaged(),
            Problem::Drawing(DrawingFault::Locked) => self.error_pdf_locked(),
            Problem::Drawing(DrawingFault::TooHeavy) => self.error_pdf_too_heavy(),
            Problem::Drawing(DrawingFault::NoProgram) => self.error_no_drawing_program(),
            Problem::NotAPlace => self.error_not_a_place(),
            Problem::WrongPassword => self.error_wrong_password(),
            Problem::DatesAndTimesMixed | Problem::NotForMany | Problem::Unreadable(_) => self.error_malformed(),
            // No client can cause the rest, so the portal's WASM does without their words.
            _ if !crate::HAS_STAFF_VIEWS => self.error_malformed(),
            Problem::NotAddresses(entries) => return self.error_addresses(entries.join(", ")),
            Problem::NotInvitable(addresses) => return self.error_not_invitable(addresses.join(", ")),
            Problem::NotAHost => self.error_host(),
            Problem::OwnHost => self.error_own_host(),
            Problem::NotACount(most) => return self.error_not_a_count(most),
            Problem::SkippedByClockChange => self.error_skipped_time(),
            Problem::InsideItself => self.error_inside_itself(),
            Problem::WouldShow(1) => self.would_show_one(),
            Problem::WouldShow(count) => return self.would_show(count),
            Problem::HiddenFromClients => self.error_hidden_from_clients(),
            Problem::NotASpreadsheet => self.error_spreadsheet(),
            Problem::DamagedExport => self.error_damaged_export(),
            Problem::NotATrelloBoard => self.error_not_a_trello_board(),
            Problem::NoEvents => self.error_no_events(),
            Problem::CannotChange => self.error_cannot_change(),
            Problem::NotPublic => self.error_not_public(),
            Problem::TooManyRepeats(limit) => return self.error_too_many_repeats(limit),
            Problem::UnclosedQuote => self.error_unclosed_quote(),
            Problem::NoTitleColumn => self.error_no_title_column(),
            Problem::NoRows => self.error_no_rows(),
            Problem::RepeatedColumn => self.error_repeated_column(),
            Problem::BeyondHeader => self.error_beyond_header(),
            Problem::UnreadableDate => self.error_unreadable_date(),
            Problem::AmbiguousDate => self.error_ambiguous_date(),
            Problem::UnknownStatus => self.error_unknown_status(),
            Problem::UnknownPerson => self.error_unknown_person(),
            Problem::SeveralPeople => self.error_several_people(),
            Problem::NotForOneOccurrence => self.error_not_for_one_occurrence(),
            Problem::NotYesOrNo => self.error_not_yes_or_no(),
            Problem::TooManyRows(limit) => return self.error_too_many_rows(limit),
            Problem::HasSeparator => self.error_has_separator(),
            Problem::NotARule => self.error_not_a_rule(),
        })
    }
}
