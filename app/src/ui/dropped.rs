//! Reads what was dropped on the page, down through its folders.

use std::collections::VecDeque;

use js_sys::{Array, Promise};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{DataTransfer, File, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

/// What Finder and Explorer leave in a folder.
const CLUTTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

#[derive(Clone)]
pub struct DroppedFile {
    /// As in `/Photos/Shop`. Empty for a file that came by itself.
    pub folder: String,
    pub file: File,
}

impl From<File> for DroppedFile {
    fn from(file: File) -> Self {
        Self { folder: String::new(), file }
    }
}

/// Not a task or a piece of text.
pub fn holds_files(transfer: &DataTransfer) -> bool {
    transfer.types().includes(&"Files".into(), 0)
}

/// Call it during the event: afterwards the browser no longer tells what was dropped.
pub fn with_dropped_files(
    transfer: &DataTransfer,
    screen: crate::page::Screen,
    then: Box<dyn FnOnce(Vec<DroppedFile>)>,
) {
    let (items, mut files, mut folders) = (transfer.items(), Vec::new(), VecDeque::new());
    for item in (0..items.length()).filter_map(|index| items.get(index)) {
        match item.webkit_get_as_entry() {
            Ok(Some(entry)) if entry.is_directory() => folders.push_back(entry),
            _ => files.extend(item.get_as_file().ok().flatten().map(DroppedFile::from)),
        }
    }
    leptos::task::spawn_local(async move {
        match walk(folders, &mut files).await {
            Ok(()) if files.is_empty() => screen.say(screen.words.no_files_dropped().to_owned()),
            Ok(()) => then(files),
            Err(_) => screen.say(screen.words.error_unreadable_folder().to_owned()),
        }
    });
}

async fn walk(mut folders: VecDeque<FileSystemEntry>, files: &mut Vec<DroppedFile>) -> Result<(), JsValue> {
    while let Some(folder) = folders.pop_front() {
        let reader = folder.unchecked_ref::<FileSystemDirectoryEntry>().create_reader();
        // A browser hands out a hundred entries at a time.
        loop {
            let batch =
                Promise::new(&mut |done, fail| drop(reader.read_entries_with_callback_and_callback(&done, &fail)));
            let batch: Array = batch.await?.unchecked_into();
            if batch.length() == 0 {
                break;
            }
            for entry in batch.iter().map(JsCast::unchecked_into::<FileSystemFileEntry>) {
                if entry.is_directory() {
                    folders.push_back(entry.into());
                } else if !CLUTTER.contains(&entry.name().as_str()) {
                    let file = Promise::new(&mut |done, fail| entry.file_with_callback_and_callback(&done, &fail));
                    files.push(DroppedFile { folder: folder.full_path(), file: file.await?.unchecked_into() });
                }
            }
        }
    }
    Ok(())
}
