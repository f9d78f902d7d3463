//! Lazy loading. In a release, the code of each view listed here is downloaded when it is first needed.
//!
//! Leptos's own lazy routes hydrate each view when its code arrives. Here a page names the chunks that it was rendered
//! with, and hydrates once they are all there, so that no other view has to know. Without the feature `split`, as on
//! the server and under `cargo leptos watch`, every chunk is there from the start.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::boot::Handover;
use crate::page::sending::Sender;
use crate::prelude::*;
use crate::{account, auth, tablo};

type View = fn() -> AnyView;

/// Each line is `VARIANT in FILE: NAME = VIEW`. Views that share a file arrive together.
macro_rules! chunks {
    ($($variant:ident in $file:ident: $name:ident = $view:expr,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Chunk {
            $($variant),*
        }

        impl Chunk {
            #[cfg(feature = "ssr")]
            pub fn file(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($file)),*
                }
            }

            #[cfg(not(feature = "split"))]
            fn loaded(self) -> Option<View> {
                Some(match self {
                    $(Self::$variant => || ($view)().into_any()),*
                })
            }

            #[cfg(feature = "split")]
            async fn download(self) -> Result<View, wasm_split_helpers::SplitLoaderError> {
                $(
                    #[wasm_split_helpers::wasm_split($file, fallible)]
                    fn $name() -> Result<View, wasm_split_helpers::SplitLoaderError> {
                        Ok(|| ($view)().into_any())
                    }
                )*
                match self {
                    $(Self::$variant => $name().await),*
                }
            }
        }
    };
}

chunks! {
    Overview in overview: overview = || tablo::within(tablo::overview),
    OverviewDialogs in overview_dialogs: overview_dialogs = || tablo::within(tablo::overview_dialogs),
    Etapes in etapes: etapes = || tablo::within(tablo::etapes),
    EtapeDialog in etape_dialog: etape_dialog = || tablo::within(tablo::etape_dialog),
    Tasks in tasks: tasks = || tablo::within(tablo::tasks),
    TaskDialogs in task_dialogs: task_dialogs = tablo::task_dialogs,
    Files in files: files = || tablo::within(tablo::files),
    FileDialogs in file_dialogs: file_dialogs = || tablo::within(tablo::file_dialogs),
    Discussion in discussion: discussion = || tablo::within(tablo::discussion),
    Events in events: events = || tablo::within(tablo::events),
    EventDialogs in event_dialogs: event_dialogs = || tablo::within(tablo::event_dialogs),
    Roadmap in roadmap: roadmap = || tablo::within(tablo::roadmap),
    Viewer in viewer: viewer = || tablo::within(tablo::viewer),
    PortalHome in home: portal_home = crate::portal::home::Home,
    Inbox in home: inbox = crate::inbox::Inbox,
    Search in home: search = crate::search::Search,
    Account in account: account_page = account::Account,
    Login in sign_in: login = auth::Login,
    ForgotPassword in sign_in: forgot_password = auth::ForgotPassword,
    ResetPassword in sign_in: reset_password = auth::ResetPassword,
    MagicLink in sign_in: magic_link = auth::MagicLink,
    MagicCallback in sign_in: magic_callback = auth::MagicCallback,
    GiveCode in sign_in: give_code = auth::GiveCode,
    Enrol in sign_in: enrol = auth::Enrol,
    Unsubscribe in sign_in: unsubscribe = auth::Unsubscribe,
    AcceptInvite in sign_in: accept_invite = auth::AcceptInvite,
    PasskeyOffer in passkey_offer: passkey_offer = crate::portal::passkey_offer::PasskeyOffer,
}

/// The code that sends large files is a chunk too. `None` if its download has failed.
pub async fn resumable_sender() -> Option<Sender> {
    fn sender() -> Sender {
        |form| Box::pin(crate::page::resumable::send(form))
    }
    #[cfg(feature = "split")]
    {
        #[wasm_split_helpers::wasm_split(resumable, fallible)]
        fn resumable() -> Result<Sender, wasm_split_helpers::SplitLoaderError> {
            Ok(sender())
        }
        resumable().await.ok()
    }
    #[cfg(not(feature = "split"))]
    Some(sender())
}

/// How long a tab has the line to itself before the code of its dialogs is fetched.
const DIALOGS_FOLLOW: Duration = Duration::from_secs(1);

#[cfg(feature = "split")]
thread_local!(static LOADED: std::cell::RefCell<Vec<(Chunk, View)>> = const { std::cell::RefCell::new(Vec::new()) });

impl Chunk {
    #[cfg(feature = "split")]
    fn loaded(self) -> Option<View> {
        LOADED.with_borrow(|loaded| loaded.iter().find(|(chunk, _)| *chunk == self).map(|(_, view)| *view))
    }

    /// Returns false if the download has failed.
    pub async fn load(self) -> bool {
        #[cfg(feature = "split")]
        if self.loaded().is_none()
            && let Ok(view) = self.download().await
        {
            LOADED.with_borrow_mut(|loaded| loaded.push((self, view)));
        }
        self.loaded().is_some()
    }

    /// For a link that is about to be followed.
    pub fn preload(self) {
        leptos::task::spawn_local(async move { _ = self.load().await });
    }

    /// For a chunk that holds the dialogs of these names. It is shown while one of them is open.
    pub fn dialogs(self, names: &'static [&'static str]) -> AnyView {
        let place = place();
        let is_open = move || place.parameter("open").is_some_and(|open| names.contains(&open.as_str()));
        when(is_open, move || dialog_slot(self.view_or(|| load_page_again(missing_dialog))))
    }

    /// For dialogs that are likely to be opened.
    pub fn preload_soon(self) -> Self {
        if cfg!(feature = "split") {
            set_timeout(move || self.preload(), DIALOGS_FOLLOW);
        }
        self
    }

    pub fn view(self) -> AnyView {
        self.view_or(|| load_page_again(|| view! { <Refused refusal=Refusal::Unavailable /> }.into_any()))
    }

    /// `missing` is shown if the download fails.
    pub fn view_or(self, missing: View) -> AnyView {
        if cfg!(feature = "ssr") {
            Handover::current().first_render().chunks.push(self);
        }
        let is_settled = RwSignal::new(self.loaded().is_some());
        if !is_settled.get_untracked() {
            leptos::task::spawn_local(async move {
                self.load().await;
                is_settled.try_set(true);
            });
        }
        keyed(
            move || is_settled.get(),
            move |is_settled| match self.loaded() {
                Some(view) => view(),
                None if is_settled => missing(),
                None => view! { <div class="loading" aria-busy="true"></div> }.into_any(),
            },
        )
    }
}

/// A chunk can be the `view` of a `<Route>`.
impl leptos_router::ChooseView for Chunk {
    async fn choose(self) -> AnyView {
        self.view()
    }

    async fn preload(&self) {}
}

/// After an upgrade, only the whole page brings the right code. What was typed comes back from its `Draft`.
///
/// This cannot loop: a page whose own chunks fail is not hydrated, and works as plain HTML.
fn load_page_again(while_offline: View) -> AnyView {
    if !window().navigator().on_line() {
        return while_offline();
    }
    let _ = window().location().replace(&untrack(|| place().here()).to_string());
    view! { <div class="loading" aria-busy="true"></div> }.into_any()
}

fn missing_dialog() -> AnyView {
    let (t, here) = (words(), place().here().to_string());
    view! {
        <Dialog title=t.refusal(&Refusal::Unavailable)>
            <div class="buttons">
                <a class="button primary" rel="external" href=here>
                    {t.try_again()}
                </a>
            </div>
        </Dialog>
    }
    .into_any()
}
