use leptos::tachys::html::InertElement;
use tablo_model::item::ItemKind;

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Glyph {
    Alert,
    Archive,
    ArrowLeft,
    ArrowRight,
    Bell,
    Calendar,
    Chart,
    Chat,
    Check,
    Clip,
    Close,
    Down,
    Download,
    Eye,
    File,
    Filter,
    Flag,
    Folder,
    Grid,
    Hourglass,
    Grip,
    Left,
    Link,
    Lock,
    Mail,
    Menu,
    Minus,
    More,
    Pencil,
    People,
    Pin,
    Plus,
    Repeat,
    Right,
    Search,
    Settings,
    SignOut,
    Tag,
    Tasks,
    Trash,
    Up,
    Upload,
}

impl Glyph {
    /// Strokes on a 20 × 20 grid.
    fn path(self) -> &'static str {
        match self {
            Self::Alert => "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15M10 6.5v4M10 13.5v.1",
            Self::Archive => "M3 4h14v3.5H3zM4.5 7.5V16h11V7.5M8.5 10.5h3",
            Self::ArrowLeft => "M16 10H4M9 5l-5 5 5 5",
            Self::ArrowRight => "M4 10h12M11 5l5 5-5 5",
            Self::Bell => "M3.5 14.5h13L15 12V8a5 5 0 0 0-10 0v4zM8.5 17h3",
            Self::Calendar => "M3.5 4.5h13v12h-13zM3.5 8.5h13M7 2.5v3M13 2.5v3",
            Self::Chart => "M3 5h7M6 10h9M11 15h6",
            Self::Chat => "M3.5 4h13v9.5H9L5.5 17v-3.5h-2z",
            Self::Check => "M5 10.5l3.5 3.5L15 6.5",
            Self::Clip => {
                "M16 9.5l-5.8 5.8a3.9 3.9 0 0 1-5.5-5.5l6-6a2.6 2.6 0 0 1 3.7 3.7l-6 6a1.3 1.3 0 0 1-1.8-1.8L12 6.3"
            }
            Self::Close => "M5 5l10 10M15 5L5 15",
            Self::Down => "M5.5 8l4.5 4.5L14.5 8",
            Self::Download => "M10 3v9.5M6 9l4 4 4-4M4 16.5h12",
            Self::Eye => {
                "M2 10s3-5.5 8-5.5 8 5.5 8 5.5-3 5.5-8 5.5S2 10 2 10M10 7.8a2.2 2.2 0 1 0 0 4.4 2.2 2.2 0 0 0 0-4.4"
            }
            Self::File => "M5 2.5h6.5L15 6v11.5H5zM11 2.5v4h4",
            Self::Filter => "M3 5.5h14M5.5 10h9M8 14.5h4",
            Self::Flag => "M5 17.5v-14h10.5L13 7l2.5 3.5H5",
            Self::Folder => "M2.5 4.5h5l2 2h8v9.5h-15z",
            Self::Grid => "M3.5 3.5h5v5h-5zM11.5 3.5h5v5h-5zM3.5 11.5h5v5h-5zM11.5 11.5h5v5h-5z",
            Self::Grip => "M10 3v14M3 10h14M8 5l2-2 2 2M8 15l2 2 2-2M5 8l-2 2 2 2M15 8l2 2-2 2",
            Self::Hourglass => "M5 3h10M5 17h10M6 3v3l8 8v3M14 3v3l-8 8v3",
            Self::Left => "M12 5.5L7.5 10l4.5 4.5",
            Self::Link => "M9.5 14.5l5-5M11 7l2-2a4.2 4.2 0 0 1 6 6l-2 2M13 17l-2 2a4.2 4.2 0 0 1-6-6l2-2",
            Self::Lock => "M5 9h10v7.5H5zM7 9V6.5a3 3 0 0 1 6 0V9",
            Self::Mail => "M2.5 4.5h15v11h-15zM3 5l7 6 7-6",
            Self::Menu => "M3.5 5.5h13M3.5 10h13M3.5 14.5h13",
            Self::Minus => "M4.5 10h11",
            Self::More => "M4 9.5h1v1H4zM9.5 9.5h1v1h-1zM15 9.5h1v1h-1z",
            Self::Pencil => "M3.5 16.5l.8-3.8L13.5 3.5l3 3-9.2 9.2zM11.5 5.5l3 3",
            Self::People => {
                "M7.5 3.5a3 3 0 1 0 0 6 3 3 0 0 0 0-6M2 16.5a5.5 4.5 0 0 1 11 0\
                 M13 4a3 3 0 0 1 0 5.3M15 12.5a4.5 4.5 0 0 1 3 4"
            }
            Self::Pin => "M10 17.5s5.5-5 5.5-9.5a5.5 5.5 0 0 0-11 0c0 4.5 5.5 9.5 5.5 9.5M10 7.5v1",
            Self::Plus => "M10 4.5v11M4.5 10h11",
            Self::Repeat => {
                "M4 9V8a3 3 0 0 1 3-3h9M13.5 2.5L16 5l-2.5 2.5M16 11v1a3 3 0 0 1-3 3H4M6.5 17.5L4 15l2.5-2.5"
            }
            Self::Right => "M8 5.5l4.5 4.5L8 14.5",
            Self::Search => "M9 3.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11M13 13l4 4",
            Self::Settings => {
                "M3 6h8M15 6h2M3 14h2M9 14h8M13 4a2 2 0 1 0 0 4 2 2 0 0 0 0-4M7 12a2 2 0 1 0 0 4 2 2 0 0 0 0-4"
            }
            Self::SignOut => "M8 3.5H4v13h4M8.5 10H17M13.5 6.5L17 10l-3.5 3.5",
            Self::Tag => "M3.5 3.5h6l7 7-6 6-7-7zM7 7v.1",
            Self::Tasks => "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15M6.8 10.2l2.2 2.3 4.2-4.7",
            Self::Trash => "M3.5 5.5h13M8 5.5V3h4v2.5M5 5.5L6 17h8l1-11.5",
            Self::Up => "M5.5 12L10 7.5l4.5 4.5",
            Self::Upload => "M10 13V3.5M6 7l4-4 4 4M4 16.5h12",
        }
    }
}

pub fn kind_glyph(kind: ItemKind) -> Glyph {
    match kind {
        ItemKind::Tablo => Glyph::Grid,
        ItemKind::Etape | ItemKind::StatusUpdate => Glyph::Flag,
        ItemKind::Task => Glyph::Tasks,
        ItemKind::Folder => Glyph::Folder,
        ItemKind::File => Glyph::File,
        ItemKind::Event => Glyph::Calendar,
        ItemKind::Request => Glyph::Mail,
        ItemKind::Approval => Glyph::Check,
        ItemKind::Comment | ItemKind::Message => Glyph::Chat,
    }
}

/// A board has two hundred. As ready-made markup, they need no building, escaping or hydrating.
#[component]
pub fn Icon(of: Glyph) -> impl IntoView {
    let path = of.path();
    InertElement::new(format!(r#"<svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d="{path}"/></svg>"#))
}
