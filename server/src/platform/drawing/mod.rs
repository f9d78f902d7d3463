//! Draws pictures and the pages of PDFs. Anyone may have made those files, so programs of libvips and Poppler do it, as
//! confined children.

mod child;
pub mod pdf;
pub mod pictures;
pub mod rectangles;
mod sandbox;

pub use child::{Source, Turn, fault_of, find_program, refused};
pub use sandbox::is_complete as has_whole_sandbox;

/// Larger files are not opened.
pub const SOURCE_LIMIT: i64 = 500 << 20;
