//! Two staff members and a client take random steps through the API. After each, the server must agree with a small
//! model: the client reads what was deliberately shared and no more, nothing is lost, and Undo changes only its own.
//!
//! A failure prints its seed and every request up to it. A seed always takes the same steps, so to look closer, narrow
//! `SEEDS` to it. After a change to sharing, the trash or Undo, widen `SEEDS` once.

mod checks;
mod dice;
mod files;
mod model;
mod run;
mod steps;
mod undo;

use std::ops::Range;

use model::Kind::{Comment, Etape, File, Folder, Task, Version};
use run::Run;
use steps::Step::{self, *};

use crate::prelude::*;

const SEEDS: Range<u64> = 0..8;
const STEPS: usize = 50;

// Each step with its weight. A run keeps to one table and makes few items, so that its steps meet on the same ones.
const ON_TASKS: &[(usize, Step)] = &[
    (1, Create(Etape)),
    (2, Create(Task)),
    (1, Create(File)),
    (1, Import),
    (5, Move(Task)),
    (3, Mark(Etape)),
    (3, Mark(Task)),
    (1, Mark(Comment)),
    (2, Edit),
    (3, Finish),
    (2, Remark(Task)),
    (2, Remark(Comment)),
    (1, Ask(Task)),
    (1, Answer),
    (1, Trash(Etape)),
    (2, Trash(Task)),
    (4, Restore),
    (7, Undo),
    (1, Duplicate),
    (2, Repeat),
];
const ON_FILES: &[(usize, Step)] = &[
    (1, Create(Folder)),
    (2, Create(File)),
    (1, UploadNamesake),
    (1, AddLink),
    (5, AddVersion),
    (3, AddDraft),
    (3, ChangeSeveral),
    (2, Move(Folder)),
    (3, Move(File)),
    (3, Mark(Folder)),
    (5, Mark(File)),
    (4, Mark(Version)),
    (3, Mark(Comment)),
    (1, Remark(File)),
    (3, Remark(Version)),
    (3, Remark(Comment)),
    (2, Ask(File)),
    (1, Answer),
    (2, Trash(Folder)),
    (1, Trash(File)),
    (4, Restore),
    (1, Duplicate),
    (2, Repeat),
];

#[tokio::test]
async fn nothing_is_shared_lost_or_undone_by_accident() {
    let install = Install::start().await;
    for seed in SEEDS {
        let mut run = Run::start(&install, seed).await;
        let (table, outer, inner) = if seed % 2 == 0 { (ON_TASKS, Etape, Task) } else { (ON_FILES, Folder, File) };
        for kind in [outer, outer, inner, inner] {
            run.take(Create(kind)).await;
        }
        let steps: Vec<Step> = table.iter().flat_map(|(weight, step)| vec![*step; *weight]).collect();
        while run.steps_taken < STEPS {
            let step = steps[run.dice.below(steps.len())];
            if run.take(step).await {
                run.check().await;
                if run.steps_taken.is_multiple_of(20) {
                    run.check_contents().await;
                }
            }
        }
        // Only restoring proves that the trash has kept everything.
        while run.take(Restore).await {}
        run.check().await;
        run.check_contents().await;
    }
}
