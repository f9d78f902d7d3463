//! The sample's comments, approvals, later rounds and requests.

use anyhow::Context;
use tablo_model::approval::{Decision, NewApproval, Verdict};
use tablo_model::comment::{CommentChange, NewComment};
use tablo_model::file::VersionOptions;
use tablo_model::item::{ItemKind, SearchHit};
use tablo_model::page::Paging;
use tablo_model::request::NewRequest;
use uuid::Uuid;

use super::Stage;
use super::sample::SampleTablo;
use crate::Result;
use crate::feedback::{approvals, comments, requests, rounds};
use crate::summaries::search;

impl Stage<'_> {
    pub(super) async fn give_feedback(&self, tablo: Uuid, sample: &SampleTablo) -> Result<()> {
        let client = self.actor("client")?;
        for approval in &sample.approvals {
            let SearchHit { kind, id, .. } = self.item(tablo, &approval.on).await?;
            let input = NewApproval {
                note: approval.text.clone(),
                due_date: approval.due_in_days.map(|days| self.day(days)),
                needs_signature: Some(approval.is_sign_off),
                ..NewApproval::about(kind, vec![id], vec![client.me.id])
            };
            let asker = self.actor(&approval.by)?.clone().staff()?;
            for asked in self.hours_ago(approval.hours_ago, approvals::ask(&asker, tablo, input)).await? {
                let approved = approval.approved_with.clone().map(|comment| (Verdict::Approved, comment));
                let objected = approval.changes_asked.clone().map(|comment| (Verdict::ChangesRequested, comment));
                if let Some((state, comment)) = approved.or(objected) {
                    let decision = Decision { state, comment, signed_name: Some(client.me.name.clone()) };
                    self.hours_ago(approval.hours_ago - 5, approvals::decide(client, tablo, asked.id, decision))
                        .await?;
                }
            }
        }
        for file in &sample.files {
            let Some(note) = file.what_changed.clone() else { continue };
            let (id, stored) = (self.item(tablo, &file.name).await?.id, self.store(file).await?);
            let options = VersionOptions { internal: file.is_draft, ask_again: true, note };
            self.hours_ago(file.hours_ago, rounds::add_version(self.actor(&file.by)?, tablo, id, stored, options))
                .await?;
        }
        let mut last = None;
        for comment in &sample.comments {
            let SearchHit { kind, id, .. } = self.item(tablo, &comment.on).await?;
            let (task_id, file_id) = if kind == ItemKind::Task { (Some(id), None) } else { (None, Some(id)) };
            let (body, internal, pin) = (comment.text.clone(), comment.internal, comment.pin);
            let parent_id = last.filter(|_| comment.is_reply);
            let input = NewComment { task_id, file_id, body, internal, pin, parent_id, ..NewComment::default() };
            let made =
                self.hours_ago(comment.hours_ago, comments::create(self.actor(&comment.by)?, tablo, input)).await?;
            last = parent_id.or(Some(made.id));
            if comment.resolved {
                let change = CommentChange { resolved: Some(true), ..CommentChange::default() };
                comments::update(&self.owner, tablo, made.id, change).await?;
            }
        }
        for request in &sample.requests {
            let input =
                NewRequest { title: request.on.clone(), description: request.text.clone(), file_ids: Vec::new() };
            self.hours_ago(request.hours_ago, requests::submit(self.actor(&request.by)?, tablo, input)).await?;
        }
        Ok(())
    }

    pub(super) async fn item(&self, tablo: Uuid, title: &str) -> Result<SearchHit> {
        let hits = search::find(&self.owner, title, &Paging::default()).await?.items;
        Ok(hits
            .into_iter()
            .find(|hit| hit.tablo_id == tablo && hit.title == title)
            .with_context(|| format!("the sample has no {title}"))?)
    }
}
