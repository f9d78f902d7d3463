//! Lazy loading. In a release, the code of each view listed here is downloaded when it is first needed.
//!
//! Leptos's own lazy routes hydrate each view when its code arrives. Here a page names the chunks that it was rendered
//! with, and hydrates once they are all there, so that no other view has to know. Without the feature `split`, as on
//! the server and under `cargo leptos watch`, every chunk is there from the start.

use serde::{Deserialize, Serialize};

use crate::boot::Handover;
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
    Tasks in tasks: tasks = || tablo::within(tablo::tasks),
    Files in files: files = || tablo::within(tablo::files),
    Discussion in discussion: discussion = || tablo::within(tablo::discussion),
    Events in time: events = || tablo::within(tablo::events),
    Roadmap in time: roadmap = || tablo::within(tablo::roadmap),
    Viewer in viewer: viewer = || tablo::within(tablo::viewer),
    Account in account: account_page = account::Account,
    SignIn in account: sign_in = auth::sign_in_page,
    PasskeyOffer in account: passkey_offer = crate::portal::passkey_offer::PasskeyOffer,
}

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

    pub fn view(self) -> AnyView {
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
                // Trying again loads the whole page, which also mends it when the cause was an upgrade.
                None if is_settled => view! { <Refused refusal=Refusal::Unavailable /> }.into_any(),
                None => view! { <div class="loading" aria-busy="true"></div> }.into_any(),
            },
        )
    }
}
