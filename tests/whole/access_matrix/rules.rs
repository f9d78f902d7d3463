//! What each rule of `endpoints.txt` means for a caller.

use tablo_model::account::Role;
use tablo_server::testing::{Browser, Reply};

use crate::endpoints::Endpoint;

#[derive(Clone, Copy, PartialEq)]
pub enum Grant {
    Nothing,
    Access,
    Admin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Via {
    Cookie,
    Token {
        read_only: bool,
    },
    /// With the cookie that views the tablo as its client.
    ViewAs,
}

pub struct Persona {
    pub name: &'static str,
    pub browser: Browser,
    /// `app`, `portal` or `own domain`.
    pub host: &'static str,
    /// `None` for a visitor, and for whoever counts as one.
    pub role: Option<Role>,
    pub grant: Grant,
    pub is_insider: bool,
    pub via: Via,
}

impl Persona {
    /// The status with which the rule refuses this person, if it does.
    pub fn refusal(&self, endpoint: &Endpoint) -> Option<u16> {
        if endpoint.rule == "machine" {
            return None;
        }
        if self.role == Some(Role::Client) && self.host == "app" {
            return Some(403);
        }
        if let Via::Token { read_only } = self.via
            && (is_closed_to_tokens(endpoint) || (read_only && !["GET", "OPTIONS"].contains(&endpoint.method)))
        {
            return Some(403);
        }
        if self.via == Via::ViewAs && endpoint.is_about_the_tablo() && !endpoint.path.starts_with("/api/ui/view-as/") {
            // Of what a client may do, only the reads are left. A draft is staff's alone.
            let is_a_clients_read =
                endpoint.is_read() && ["reader", "editor", "correspondent"].contains(&endpoint.rule);
            return match endpoint.rule {
                "drafter" => Some(404),
                "restorer" => None,
                _ if endpoint.method == "OPTIONS" => None,
                _ => (!is_a_clients_read).then_some(403),
            };
        }
        if endpoint.only_on.is_some_and(|host| host != self.host) {
            return Some(404);
        }
        // Only an own domain has this page, and a made-up token leads to its sign-in.
        if endpoint.path == "/auth/handoff" && self.host == "own domain" {
            return Some(303);
        }
        if endpoint.rule == "portals" {
            return (self.host == "app").then_some(404);
        }
        if endpoint.rule == "anyone" {
            return None;
        }
        let Some(role) = self.role else { return Some(if endpoint.is_page() { 303 } else { 401 }) };
        let (staff, sees) = ((role.is_staff(), 403), (self.grant != Grant::Nothing, 404));
        let is_the_client = self.name == "client";
        let checks = match endpoint.rule {
            "signed-in" => vec![],
            "insider" => vec![(self.is_insider, 404)],
            "staff" => vec![staff],
            "team" => vec![(role.is_team(), 403)],
            "colleague" => vec![staff, (self.is_insider, 404)],
            "sender" => vec![(is_the_client, 404)],
            "holder" => vec![(is_the_client, 404)],
            // The other organization has only the one owner.
            "leaver" => vec![staff, (self.is_insider, 409)],
            "admin" => vec![(role.runs_organization(), 403)],
            "our-admin" => vec![(role.runs_organization(), 403), (self.is_insider, 404)],
            "our-owner" => {
                vec![(role == Role::Owner && !matches!(self.via, Via::Token { .. }), 403), (self.is_insider, 404)]
            }
            "reader" => vec![sees],
            "author" | "uploader" => vec![sees, (is_the_client, 403)],
            "assignee" | "reviser" => vec![sees, (is_the_client || role.is_staff(), 403)],
            "correspondent" => vec![sees, (is_the_client || role.is_staff(), 404)],
            "moderator" => vec![sees, (is_the_client || role.runs_organization(), 403)],
            "keeper" => vec![staff, (self.name == "member", 404)],
            "drafter" | "undoer" => vec![staff, sees, (self.name == "member", 404)],
            "our-team" => vec![(role.is_team(), 403), (self.is_insider, 404)],
            "editor" | "untrasher" | "retriever" => vec![staff, sees],
            "manager" => vec![staff, sees, (self.grant == Grant::Admin, 403)],
            "restorer" => vec![staff, (self.grant == Grant::Admin, 404)],
            unknown => panic!("there is no rule called {unknown}"),
        };
        checks.into_iter().find(|(passes, _)| !passes).map(|(_, status)| status)
    }

    pub fn accepts(&self, endpoint: &Endpoint, reply: &Reply) -> bool {
        let is_sent_to_sign_in = reply.header("location").starts_with("/login");
        match (self.refusal(endpoint), endpoint.status) {
            (Some(303), _) => is_sent_to_sign_in,
            // A page that leads some people on to another.
            (None, Some(0)) => matches!(reply.status, 200 | 303) && !is_sent_to_sign_in,
            (Some(status), _) | (None, Some(status)) => reply.status == status,
            (None, None) => (200..300).contains(&reply.status),
        }
    }
}

fn is_closed_to_tokens(endpoint: &Endpoint) -> bool {
    let closed = ["auth/", "user/me/tokens", "user/me/devices", "user/me/second-factor", "user/me/organization"];
    endpoint.path.strip_prefix("/api/v1/").is_none_or(|route| closed.iter().any(|closed| route.starts_with(closed)))
}
