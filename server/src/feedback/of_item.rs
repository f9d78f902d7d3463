//! The comments and approvals of one item, which its own query fetches with it.

use tablo_model::account::Person;
use tablo_model::approval::{Approval, ApprovalState};
use tablo_model::comment::{Comment, Feedback};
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
    rest_of_threads: Vec<CommentCard>,
}

/// How many comments a page has.
pub const PAGE: u32 = 50;
const APPROVALS_SHOWN: usize = 20;

/// Of the comments.
pub fn keyset(actor: &Actor, cursor: Option<String>) -> Result<Keyset<Uuid>> {
    Ok(Keyset::new(&Paging::new(PAGE, cursor), Uuid::max())?.whole_if_printed(actor))
}

/// Those that belong with a page of comments, whichever page they are on.
pub(crate) fn add_comments(listed: &mut Vec<Comment>, actor: &Actor, more: impl IntoIterator<Item = CommentCard>) {
    listed.extend(more.into_iter().map(|comment| comment.seen_by(actor)));
    listed.sort_by_key(|comment| std::cmp::Reverse(comment.id));
    listed.dedup_by_key(|comment| comment.id);
}

impl FeedbackCard {
    pub fn seen_by(self, actor: &Actor, keyset: &Keyset<Uuid>) -> Feedback {
        let mut comments = keyset.page(self.comments, |comment| comment.id).map(|comment| comment.seen_by(actor));
        add_comments(&mut comments.items, actor, self.rest_of_threads);
        Feedback {
            comments,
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
