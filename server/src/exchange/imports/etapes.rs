//! Finds the étape that a row names, and plans those that the tablo lacks.

use std::collections::{HashMap, HashSet};

use tablo_formats::sheets::cells::{problem_of, spelling};
use tablo_model::etape::ETAPE_LIMIT;
use tablo_model::refusal::Problem;
use tablo_model::task::TaskField;
use tablo_model::validate;
use uuid::Uuid;

pub struct PlannedEtape {
    pub id: Uuid,
    pub title: String,
    pub internal: bool,
}

/// What one row says of its étape. The id or the title may be empty.
pub struct EtapeCells<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub stated_internal: Option<bool>,
    pub is_task_internal: bool,
}

pub struct EtapePlanner<'a> {
    existing: &'a [PlannedEtape],
    pub new: Vec<PlannedEtape>,
    /// By the id in the file, and by the spelling of the title.
    index: HashMap<String, Uuid>,
    /// Those that any row says are internal.
    stated_internal: HashSet<Uuid>,
}

impl<'a> EtapePlanner<'a> {
    pub fn new(existing: &'a [PlannedEtape]) -> Self {
        let keys = |etape: &PlannedEtape| [(etape.id.to_string(), etape.id), (spelling(&etape.title), etape.id)];
        // Of namesakes, the first wins.
        let index = existing.iter().rev().flat_map(keys).collect();
        Self { existing, new: Vec::new(), index, stated_internal: HashSet::new() }
    }

    /// The error names the column that is at fault.
    pub fn find_or_add(&mut self, cells: &EtapeCells<'_>) -> Result<Uuid, (TaskField, Problem)> {
        let id = match self.by_id(cells).or_else(|| self.by_title(cells)) {
            Some(id) => id,
            None if cells.title.is_empty() => return Err((TaskField::EtapeId, Problem::Unknown)),
            None => self.add(cells).map_err(|problem| (TaskField::Etape, problem))?,
        };
        self.update_visibility(id, cells);
        Ok(id)
    }

    /// The id tells namesakes apart, but the title wins where someone has changed it in the file.
    fn by_id(&self, cells: &EtapeCells<'_>) -> Option<Uuid> {
        let id = *self.index.get(cells.id)?;
        let is_unchanged = |etape: &PlannedEtape| etape.id == id && etape.title == cells.title;
        (cells.title.is_empty() || self.existing.iter().chain(&self.new).any(is_unchanged)).then_some(id)
    }

    /// A row with an id that is new to us means another étape than the one that an earlier row has added.
    fn by_title(&self, cells: &EtapeCells<'_>) -> Option<Uuid> {
        let id = *self.index.get(&spelling(cells.title))?;
        let has_unseen_id = !cells.id.is_empty() && !self.index.contains_key(cells.id);
        let is_namesake = has_unseen_id && self.new.iter().any(|new| new.id == id);
        (!is_namesake).then_some(id)
    }

    fn add(&mut self, cells: &EtapeCells<'_>) -> Result<Uuid, Problem> {
        if self.existing.len() + self.new.len() >= ETAPE_LIMIT as usize {
            return Err(Problem::TooMany(ETAPE_LIMIT as usize));
        }
        let (id, title) = (Uuid::now_v7(), validate::line("", cells.title).map_err(problem_of)?);
        for key in [cells.id.to_owned(), spelling(cells.title)].into_iter().filter(|key| !key.is_empty()) {
            self.index.entry(key).or_insert(id);
        }
        self.new.push(PlannedEtape { id, title, internal: true });
        Ok(id)
    }

    /// A new étape is internal if any row says so, or else if all of its tasks are.
    fn update_visibility(&mut self, id: Uuid, cells: &EtapeCells<'_>) {
        if cells.stated_internal == Some(true) {
            self.stated_internal.insert(id);
        }
        if let Some(etape) = self.new.iter_mut().find(|etape| etape.id == id) {
            let row_is_internal = cells.stated_internal.unwrap_or(cells.is_task_internal);
            etape.internal = (etape.internal && row_is_internal) || self.stated_internal.contains(&id);
        }
    }
}
