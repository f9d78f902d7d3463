//! Hydrating a page in two tasks, so that neither holds the browser for long.
//!
//! The second finds the server's markup as it was, because sockets and listeners wait until it is over.

use std::time::Duration;

use leptos::html::Div;
use leptos::tachys::hydration::Cursor;
use leptos::tachys::view::PositionState;

use crate::prelude::*;

/// True during the first of the two tasks.
pub fn is_hydrating() -> bool {
    Owner::current_shared_context().is_some_and(|context| context.during_hydration())
}

/// For an element that is given no children while [`is_hydrating`]. They hydrate as `content`, in the next task.
pub fn hydrate_next(content: impl FnOnce() -> AnyView + 'static) -> NodeRef<Div> {
    let (parent, owner, place) = (NodeRef::<Div>::new(), Owner::current().unwrap_or_default(), place());
    let rendered_for = untrack(|| place.here());
    let hydrate = move || {
        let Some(parent) = parent.try_get_untracked().flatten() else { return };
        let render = || {
            if place.here() == rendered_for {
                return content().hydrate::<true>(&Cursor::new(parent.into()), &PositionState::default());
            }
            // A link was followed in between, so the markup is another page's.
            parent.set_text_content(None);
            let mut view = content().build();
            view.mount(&parent, None);
            view
        };
        // A view follows its signals for as long as it is kept. It holds its owner, so it cannot be kept in that one.
        let child = owner.child();
        let view = child.with(|| untrack(render));
        owner.with(|| StoredValue::new_local((view, child)));
    };
    set_timeout(hydrate, Duration::ZERO);
    parent
}
