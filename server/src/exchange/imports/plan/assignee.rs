//! A task's assignee: the first person in its cell who can open the tablo. Other names stay in the description.

use tablo_formats::sheets::cells::is_blank;
use tablo_formats::sheets::products::Hint;
use tablo_model::account::Person;
use tablo_model::import::ValueChoice;
use tablo_model::task::TaskField;

use super::Planner;
use super::task::Draft;

impl<'a> Planner<'a> {
    pub(super) fn assign(&mut self, draft: &mut Draft<'_>) {
        draft.task.assignee = self.assignee(draft).cloned();
        draft.task.assignee_id = draft.task.assignee.as_ref().map(|person| person.id);
    }

    fn assignee(&mut self, draft: &mut Draft<'_>) -> Option<&'a Person> {
        let (mapping, row) = (self.mapping, draft.row);
        let (id, name) = (mapping.text(row, TaskField::AssigneeId), mapping.text(row, TaskField::Assignee));
        let by_id = id.parse().ok().and_then(|id| self.people.with_id(id));
        let by_email = || self.people.called(mapping.hint(row, Hint::Email)).ok();
        if let Some(person) = by_id.filter(|person| name.is_empty() || person.name == name).or_else(by_email) {
            return Some(person);
        }
        let (field, cell) = if name.is_empty() { (TaskField::AssigneeId, id) } else { (TaskField::Assignee, name) };
        let cell = if cell.is_empty() { mapping.hint(row, Hint::Email) } else { cell };
        if is_blank(cell) {
            return None;
        }
        // Our own export names the people of another tablo.
        let is_own_export = !id.is_empty() && mapping.column(TaskField::EtapeInternal).is_some();
        let (mut assignee, mut others) = (None, Vec::new());
        for name in self.people.names_in(cell) {
            let person = match self.people.called(name) {
                Ok(person) => Some(person),
                Err(problem) if self.refuses_unknown(field) && !is_own_export => {
                    return self.checked(row, field, Err(problem));
                }
                Err(_) => match self.unknown.choice_for(name, ValueChoice::KeepAsText) {
                    ValueChoice::Person(id) => self.people.with_id(id),
                    _ => None,
                },
            };
            match person {
                Some(person) if assignee.is_none() => assignee = Some(person),
                _ => others.push(name),
            }
        }
        if !others.is_empty() {
            draft.paragraphs.push(self.line(field, &others.join(", ")));
        }
        assignee
    }
}
