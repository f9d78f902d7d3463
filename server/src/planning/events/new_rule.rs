//! Another rule for a series that may have several parts. Its pattern is for each part, and its end is for the whole.

use tablo_formats::calendar::recurrence::Rule;
use tablo_formats::zone::Zone;
use tablo_model::event::{Event, EventChange};

use super::change::apply;
use super::series::{self, day_of};
use crate::Result;

pub struct NewRule {
    /// The others begin after its end.
    pub parts_kept: usize,
    /// As it was given. A series of one part takes that.
    text: Option<String>,
    is_for_one_part: bool,
    /// If that has changed.
    pattern: Option<Rule>,
    /// A rule with the end of the last part that is kept, if that has changed.
    end: Option<Rule>,
}

impl NewRule {
    /// `text` was given for the part `edited`, so a count begins there. The parts are about to move by `days`.
    pub fn of(edited: &Event, text: Option<String>, parts: &[&Event], days: i64) -> Result<Self> {
        let start = series::start_of(edited);
        let rules = Rule::parse(text.as_deref().unwrap_or_default(), start)?.zip(series::rule_of(edited));
        let Some((new, old)) = rules.filter(|_| parts.len() > 1) else {
            return Ok(Self { parts_kept: 1, text, is_for_one_part: true, pattern: None, end: None });
        };
        let pattern = (new.with_end_of(&old) != old.with_end_of(&old)).then(|| new.clone());
        let mut rule = Self { parts_kept: parts.len(), text, is_for_one_part: false, pattern, end: None };
        if !new.ends_like(&old, start) {
            rule.end_with(new, edited, parts, days);
        }
        Ok(rule)
    }

    fn end_with(&mut self, mut new: Rule, edited: &Event, parts: &[&Event], days: i64) {
        if let Some(last_day) = new.last_day(series::start_of(edited)) {
            let has_begun = |part: &&&Event| (last_day - day_of(part)).num_days() >= days;
            self.parts_kept = parts.iter().take_while(has_begun).count().max(1);
        } else if new.count().is_some() {
            let before_the_last = parts.iter().enumerate().take(parts.len() - 1);
            for (index, part) in before_the_last.skip_while(|(_, part)| part.id != edited.id) {
                let own = series::rule_of(part).map_or(1, |rule| rule.days(series::start_of(part)).count());
                if new.count() <= Some(own) {
                    self.parts_kept = index + 1;
                    break;
                }
                new = new.after(own);
            }
        }
        self.end = Some(new);
    }

    /// The part at `index`, with this rule and the rest of the change.
    pub fn apply(&self, part: &Event, change: EventChange, index: usize, zone: Zone) -> Result<Event> {
        let Some(own) = series::rule_of(part).filter(|_| !self.is_for_one_part) else {
            return apply(part, &EventChange { recurrence: Some(self.text.clone()), ..change }, zone);
        };
        // Its own pattern follows its start, and its old end must not stand in the way of that.
        let endless = Event { recurrence: Some(own.with("UNTIL", None).to_string()), ..part.clone() };
        let moved = apply(&endless, &change, zone)?;
        let pattern = self.pattern.clone().or(series::rule_of(&moved)).unwrap_or(own.clone());
        let end = self.end.as_ref().filter(|_| index + 1 == self.parts_kept).unwrap_or(&own);
        apply(
            &moved,
            &EventChange { recurrence: Some(Some(pattern.with_end_of(end).to_string())), ..EventChange::default() },
            zone,
        )
    }
}
