//! The comments and approvals of one item, which its own query fetches with it.

use tablo_model::account::Person;
use tablo_model::approval::{Approval, ApprovalState};
use tablo_model::comment::Feedback;
use tablo_model::item::Named;
use tablo_model::page::Paging;
use uuid::Uuid;

use crate::feedback::approvals;
use crate::feedback::comments::CommentCard;
use crate::platform::paging::Keyset;
use crate::{Actor, Result};

/// What the SQL function `feedback` returns.
#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "feedback")]
pub struct FeedbackCard {
    comments: Vec<CommentCard>,
    approvals: Vec<Approval>,
    people: Vec<Person>,
    clients: Vec<Named>,
    state: Option<ApprovalState>,
    waits_for: Vec<Person>,
}

/// How many comments a page has.
pub const PAGE: u32 = 50;
const APPROVALS_SHOWN: usize = 20;

/// Of the comments.
pub fn keyset(actor: &Actor, cursor: Option<String>) -> Result<Keyset<Uuid>> {
    Ok(Keyset::new(&Paging::new(PAGE, cursor), Uuid::max())?.whole_if_printed(actor))
}

impl FeedbackCard {
    pub fn seen_by(self, actor: &Actor, keyset: &Keyset<Uuid>) -> Feedback {
        Feedback {
            comments: keyset.page(self.comments, |comment| comment.id).map(|comment| comment.seen_by(actor)),
            has_more_approvals: self.approvals.len() > APPROVALS_SHOWN,
            approvals: self
                .approvals
                .into_iter()
                .take(APPROVALS_SHOWN)
                .map(|approval| approvals::summary(actor, approval))
                .collect(),
            people: self.people,
            clients: self.clients,
            state: self.state,
            waits_for: self.waits_for,
        }
    }
}
