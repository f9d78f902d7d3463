//! The boxes of a Markdown text.

use comrak::nodes::NodeValue::TaskItem;
use tablo_model::tablo::Progress;

use super::{literal_signs, options, to_line};

const BOXES: [&str; 3] = ["[ ]", "[x]", "[X]"];

pub struct Item {
    /// Of the byte between its brackets.
    offset: usize,
    pub is_done: bool,
}

/// In the order in which they are shown.
pub fn items(markdown: &str) -> Vec<Item> {
    if !BOXES.iter().any(|sign| markdown.contains(sign)) {
        return Vec::new();
    }
    let line_starts: Vec<_> = [0].into_iter().chain(markdown.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let arena = comrak::Arena::new();
    let found = literal_signs::parse(&arena, markdown, &options(markdown)).descendants().filter_map(|node| {
        let TaskItem(item) = &node.data.borrow().value else { return None };
        // The parser's columns count a tab as several, so the box is looked for on its line.
        let start = *line_starts.get(item.symbol_sourcepos.start.line.checked_sub(1)?)?;
        Some(Item { offset: start + markdown[start..].find('[')? + 1, is_done: item.symbol.is_some() })
    });
    found.filter(|item| markdown.get(item.offset - 1..item.offset + 2).is_some_and(|at| BOXES.contains(&at))).collect()
}

impl Item {
    /// The words on its line.
    pub fn text(&self, markdown: &str) -> String {
        let line = markdown[self.offset + 2..].lines().next().unwrap_or_default();
        to_line(tablo_model::text::cut(line.trim(), 200))
    }

    fn set(&self, markdown: &mut String, is_done: bool) {
        markdown.replace_range(self.offset..=self.offset, if is_done { "x" } else { " " });
    }
}

pub fn progress(markdown: &str) -> Progress {
    let items = items(markdown);
    Progress { done: items.iter().filter(|item| item.is_done).count() as i64, total: items.len() as i64 }
}

/// `None` if there is no such box.
pub fn ticked(markdown: &str, index: usize, is_done: bool) -> Option<String> {
    let mut changed = markdown.to_owned();
    items(markdown).get(index)?.set(&mut changed, is_done);
    Some(changed)
}

/// With every box cleared.
pub fn reopened(markdown: &str) -> String {
    let mut changed = markdown.to_owned();
    items(markdown).iter().for_each(|item| item.set(&mut changed, false));
    changed
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn only_real_boxes_count() {
        let text = "é [x] no\n\n- [X] **a** [ ]\n\t- [ ] b\n\n```\n- [x] code\n```\n> 1. [x] c";
        assert_eq!(items(text).iter().map(|item| item.text(text)).collect::<Vec<_>>(), ["a [ ]", "b", "c"]);
        assert_eq!(progress(text), Progress { done: 2, total: 3 });
        assert_eq!(ticked(text, 1, true).unwrap(), text.replace("[ ] b", "[x] b"));
        assert_eq!(reopened(text), text.replace("[X]", "[ ]").replace("1. [x]", "1. [ ]"));
        assert_eq!(ticked(text, 3, true), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn each_button_ticks_its_own_box(text in r"(- \[ \] |\* \[x\] |1\. \[ \]|\n|\n|\t|  |> |- |é|```|\[){0,24}") {
            let count = items(&text).len();
            prop_assert_eq!(super::super::to_tickable_html(&text, &|_| Vec::new()).matches("<button").count(), count);
            for index in 0..count {
                prop_assert!(items(&ticked(&text, index, true).unwrap())[index].is_done);
            }
        }
    }
}
