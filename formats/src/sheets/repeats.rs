//! Repeats as people say them, in English and French.

use super::cells::spelling;

/// An RRULE, for the plain cases such as "weekly", "every 2 months" and "tous les lundis".
pub fn rule_in_words(text: &str) -> Option<String> {
    let text = spelling(tablo_model::text::cut(text, 80));
    let unit = ["every ", "chaque ", "tous les ", "toutes les "].iter().find_map(|start| text.strip_prefix(start));
    let (interval, unit) = match unit.map(|unit| (unit, unit.split_once(' '))) {
        Some((_, Some(("other", unit)))) => (2, unit),
        Some((_, Some((number, unit)))) => (number.parse::<u8>().ok().filter(|number| *number > 0)?, unit),
        Some((unit, None)) => (1, unit),
        None if text.ends_with("ly") => (1, text.as_str()),
        None => return None,
    };
    let frequency = match unit.strip_suffix('s').unwrap_or(unit) {
        "day" | "daily" | "jour" => "DAILY",
        "week" | "weekly" | "semaine" => "WEEKLY",
        "month" | "monthly" | "moi" => "MONTHLY",
        "year" | "yearly" | "annually" | "an" | "annee" => "YEARLY",
        "weekday" | "workday" => "WEEKLY;BYDAY=MO,TU,WE,TH,FR",
        "monday" | "mon" | "lundi" => "WEEKLY;BYDAY=MO",
        "tuesday" | "tue" | "mardi" => "WEEKLY;BYDAY=TU",
        "wednesday" | "wed" | "mercredi" => "WEEKLY;BYDAY=WE",
        "thursday" | "thu" | "jeudi" => "WEEKLY;BYDAY=TH",
        "friday" | "fri" | "vendredi" => "WEEKLY;BYDAY=FR",
        "saturday" | "sat" | "samedi" => "WEEKLY;BYDAY=SA",
        "sunday" | "sun" | "dimanche" => "WEEKLY;BYDAY=SU",
        _ => return None,
    };
    Some(if interval == 1 { format!("FREQ={frequency}") } else { format!("FREQ={frequency};INTERVAL={interval}") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_repeats_become_rules() {
        for (text, rule) in [
            ("Every Monday", Some("FREQ=WEEKLY;BYDAY=MO")),
            ("tous les 3 mois", Some("FREQ=MONTHLY;INTERVAL=3")),
            ("every other week", Some("FREQ=WEEKLY;INTERVAL=2")),
            ("Daily", Some("FREQ=DAILY")),
            ("monday", None),
            ("every 3rd friday", None),
            ("every day at 9", None),
        ] {
            assert_eq!(rule_in_words(text).as_deref(), rule, "{text}");
        }
    }
}
