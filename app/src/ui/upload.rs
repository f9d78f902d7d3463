//! Choosing and sending files.

use web_sys::{File, FileList};

use crate::prelude::*;

/// Sends one picture as a plain form, and so loads the page again.
#[component]
pub fn PictureForm(to: &'static str, label: &'static str) -> impl IntoView {
    let action = once(&screen().url_of(to), boot().form_key).to_string();
    view! {
        <form class="inline-form" method="post" enctype="multipart/form-data" action=action>
            <input
                type="file"
                name="file"
                accept="image/png,image/jpeg,image/gif,image/webp"
                aria-label=label
                required
            />
            <button class="button">{words().upload()}</button>
        </form>
    }
}

pub fn files_in(list: Option<FileList>) -> Vec<File> {
    list.map(|list| (0..list.length()).filter_map(|index| list.get(index)).collect()).unwrap_or_default()
}
