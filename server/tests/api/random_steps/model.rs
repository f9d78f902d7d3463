//! What a tablo should hold, as one tree. An item is hidden, or in the trash, if it or anything above it is.
//!
//! An étape holds tasks, a folder folders and files, and a file its versions. A comment or an approval is under its
//! task, its file or its version, and a reply under its comment. Items are never removed, so an index names one for
//! good.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    Etape,
    #[default]
    Task,
    Folder,
    File,
    Version,
    Comment,
    Approval,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Life {
    #[default]
    Live,
    /// At that step.
    Deleted(usize),
    /// The change that made it was undone.
    Unmade,
}

#[derive(Clone, Default)]
pub struct Item {
    pub kind: Kind,
    /// For a version, its number. That of a draft is negative.
    pub id: String,
    /// Its title, name, body or content. The rounds of a repeating task share one, and so do a file and its namesake.
    pub text: String,
    /// A task's description, or the answer to an approval.
    pub detail: String,
    pub author: usize,
    pub parent: Option<usize>,
    pub marked: bool,
    pub life: Life,
    /// The client has had it, or staff have chosen to give it.
    pub was_shared: bool,
    /// A task is done, or an approval can no longer wait.
    pub done: bool,
    /// A file is a link.
    pub is_link: bool,
    /// A task is a round of one that repeats.
    pub repeats: bool,
    /// A task has been edited, commented on or given a file.
    pub written_in: bool,
    /// A task has been moved, marked, finished, deleted or asked about.
    pub handled: bool,
    /// The tasks of a deleted étape, each with whether only the étape hid it.
    pub held: Vec<(usize, bool)>,
}

impl Item {
    /// Of a version.
    pub fn number(&self) -> i64 {
        self.id.parse().unwrap()
    }

    pub fn is_draft(&self) -> bool {
        self.kind == Kind::Version && self.number() < 0
    }
}

#[derive(Default)]
pub struct Model {
    pub items: Vec<Item>,
}

impl Model {
    /// Such as `task007`. All numbers are as long, so that no name is a part of another.
    pub fn name(kind: Kind, index: usize) -> String {
        format!("{kind:?}{index:03}").to_lowercase()
    }

    pub fn all(&self, is_wanted: impl Fn(usize, &Item) -> bool) -> Vec<usize> {
        (0..self.items.len()).filter(|&index| is_wanted(index, &self.items[index])).collect()
    }

    pub fn live(&self, kind: Kind) -> Vec<usize> {
        self.all(|index, item| item.kind == kind && self.is_live(index))
    }

    /// Oldest first, and without the drafts.
    pub fn versions(&self, file: usize) -> Vec<usize> {
        let mut versions =
            self.all(|_, item| item.kind == Kind::Version && item.parent == Some(file) && !item.is_draft());
        versions.sort_by_key(|&version| self.items[version].number());
        versions
    }

    /// The item, and all above it.
    fn trail(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| self.items[index].parent)
    }

    pub fn is_within(&self, index: usize, outer: usize) -> bool {
        self.trail(index).any(|above| above == outer)
    }

    pub fn is_hidden(&self, index: usize) -> bool {
        self.trail(index).any(|above| self.items[above].marked)
    }

    pub fn is_live(&self, index: usize) -> bool {
        self.trail(index).all(|above| self.items[above].life == Life::Live)
    }

    pub fn is_visible(&self, index: usize) -> bool {
        self.is_live(index) && !self.is_hidden(index)
    }

    pub fn add(&mut self, item: Item) -> usize {
        self.change(None, |model| model.items.push(item));
        self.items.len() - 1
    }

    /// Every change goes through here, for the one rule of sharing: what was hidden stays hidden, by a mark of its own
    /// if need be, unless it is live and within the item that the change deliberately `shares`.
    pub fn change(&mut self, shares: Option<usize>, change: impl FnOnce(&mut Self)) {
        let mut were_hidden = self.all(|index, _| self.is_hidden(index));
        change(self);
        // From the top, so that a folder's mark spares its contents theirs.
        were_hidden.sort_by_key(|&index| self.trail(index).count());
        for index in were_hidden {
            let is_meant = self.is_live(index) && shares.is_some_and(|shared| self.is_within(index, shared));
            self.items[index].marked |= !self.is_hidden(index) && !is_meant;
        }
        for file in self.all(|index, item| item.kind == Kind::File && self.is_visible(index)) {
            self.hide_unseen(file);
        }
        for index in self.all(|index, _| self.is_visible(index)) {
            self.items[index].was_shared = true;
        }
        for approval in self.all(|index, item| item.kind == Kind::Approval && self.is_hidden(index)) {
            self.items[approval].done |= self.is_live(approval);
        }
    }

    /// Of the versions that the client has never had, sharing a file gives them the newest at most.
    fn hide_unseen(&mut self, file: usize) {
        let unmarked: Vec<_> = self.versions(file).into_iter().filter(|&index| !self.items[index].marked).collect();
        for &version in unmarked.iter().rev().skip(1) {
            self.items[version].marked = !self.items[version].was_shared;
        }
    }

    /// A folder takes its contents along. An étape leaves its tasks behind.
    pub fn trash(&mut self, index: usize, life: Life) {
        self.change(None, |model| {
            (model.items[index].life, model.items[index].handled) = (life, true);
            for task in model.all(|_, item| item.kind == Kind::Task && item.parent == Some(index)) {
                let hid_it = model.items[index].marked && !model.items[task].marked;
                model.items[index].held.push((task, hid_it));
                (model.items[task].parent, model.items[task].handled) = (None, true);
            }
        });
    }

    pub fn restore(&mut self, index: usize) {
        self.change(None, |model| {
            model.items[index].life = Life::Live;
            model.items[index].parent = model.items[index].parent.filter(|&parent| model.is_live(parent));
            for (task, hid_it) in std::mem::take(&mut model.items[index].held) {
                let task = &mut model.items[task];
                if task.parent.is_none() {
                    (task.parent, task.marked) = (Some(index), task.marked && !hid_it);
                }
            }
        });
    }
}
