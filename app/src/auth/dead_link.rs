//! A mailed link that does not work says why, and what to do next.

use super::{AuthLayout, SignOut, sibling};
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum LinkKind {
    Invite,
    Reset,
    Magic,
    FirstRun,
}

pub fn dead_link(refusal: Refusal, kind: LinkKind) -> AnyView {
    let t = words();
    let link = |path: &str, label: &'static str| {
        view! {
            <a class="button primary" href=sibling(path).to_string()>
                {label}
            </a>
        }
        .into_any()
    };
    let (advice, way_forward): (String, _) = match (&refusal, kind) {
        (Refusal::EmailMismatch, _) => {
            let signed_in_as = boot().viewer.as_ref().map(|viewer| viewer.email.clone()).unwrap_or_default();
            (
                t.link_mismatch_advice(signed_in_as),
                view! { <SignOut then=place().here() label=t.switch_account() /> }.into_any(),
            )
        }
        (Refusal::Unavailable | Refusal::Internal, _) => {
            return view! {
                <main class="auth">
                    <Refused refusal />
                </main>
            }
            .into_any();
        }
        (Refusal::TokenUsed, LinkKind::Invite | LinkKind::FirstRun) => {
            (t.link_used_advice().into(), link("/login", t.sign_in()))
        }
        (_, LinkKind::FirstRun) => (t.first_run_link_advice().into(), link("/login", t.sign_in())),
        // A new link would not come either.
        (Refusal::TokenCancelled, LinkKind::Magic | LinkKind::Reset) => {
            (t.link_of_ended_access().into(), link("/login", t.sign_in()))
        }
        (_, LinkKind::Magic) => (t.magic_link_advice().into(), link("/magic-link", t.get_new_link())),
        (_, LinkKind::Reset) => (t.reset_link_advice().into(), link("/forgot-password", t.get_new_link())),
        (Refusal::TokenExpired, _) => (t.link_expired_advice().into(), link("/login", t.sign_in())),
        (Refusal::TokenCancelled, _) => (t.link_cancelled_advice().into(), link("/forgot-password", t.get_new_link())),
        _ => (t.link_invalid_advice().into(), link("/forgot-password", t.get_new_link())),
    };
    let advice =
        if refusal == Refusal::TokenInvalid { format!("{advice} {}", t.if_link_still_fails()) } else { advice };
    view! {
        <AuthLayout title=t.refusal(&refusal) intro=advice>
            {way_forward}
        </AuthLayout>
    }
    .into_any()
}
