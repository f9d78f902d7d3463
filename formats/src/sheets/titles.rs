//! The column that most likely holds the titles, where no English or French name says so.

use std::collections::HashSet;

use super::columns::letters_and_digits;
use super::dates::Readings;
use super::table::Table;

/// What else sheets call it, here and in other languages, the better name first.
const NAMES: &str = "titulo titolo titel resumen resumo riepilogo zusammenfassung samenvatting podsumowanie \
    nombredelatarea nombredetarea nomedatarefa nomeattivita aufgabenname vorgangsname taaknaam tarea tarefa attivita \
    aufgabe taak zadanie задача название тема 件名 要約 标题 概要 asunto assunto oggetto betreff onderwerp nombre nome naam \
    deliverable livrable actionitem action activity activite item todo";
const ROWS_LOOKED_AT: usize = 200;
/// In bytes, which count a Chinese word about as they count an English one. Longer text is no more like a title.
const USUAL_LENGTH: usize = 16;
const LONG: usize = 100;

/// Of equally likely columns, it is the first.
pub fn likeliest(table: &Table, candidates: &[usize]) -> Option<usize> {
    let score = |column: usize| {
        let different: HashSet<_> = table.rows.iter().take(ROWS_LOOKED_AT).map(|row| row.cell(column).trim()).collect();
        different.into_iter().map(likeness).sum::<usize>()
    };
    let name_rank = |column: usize| {
        let name = letters_and_digits(table.header.cell(column));
        NAMES.split(' ').position(|known| known == name)
    };
    let with_words = candidates.iter().copied().filter(|column| score(*column) > 0);
    let by_name = candidates.iter().copied().filter_map(|column| Some((name_rank(column)?, column))).min();
    by_name.map(|(_, column)| column).or_else(|| with_words.rev().max_by_key(|column| score(*column)))
}

/// A title is a few words. A key, a date, a number and an address are none, and sentences are rather a description.
fn likeness(text: &str) -> usize {
    let digits = text.chars().filter(char::is_ascii_digit).count();
    let is_one_word = text.is_ascii() && !text.contains(' ');
    let is_a_code = is_one_word && (digits > 0 || text.contains(['@', '/']));
    if is_a_code
        || text.chars().filter(|letter| letter.is_alphabetic()).count() <= digits
        || Readings::of(text).is_a_date()
    {
        return 0;
    }
    let is_prose = text.len() > LONG || text.contains('\n') || text.ends_with(['.', '。']);
    if is_prose { USUAL_LENGTH / 4 } else { text.len().min(USUAL_LENGTH) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sheets::rows;

    #[test]
    fn the_titles_are_found_by_a_name_or_by_what_the_column_holds() {
        for (sheet, expected) in [
            ("Typ,Schlüssel,Zusammenfassung,Status\nTask,WEB-1,Logo,Done", "Zusammenfassung"),
            ("Tyyppi,Avain,Yhteenveto,Tila\nTask,W-1,Piirrä logo,Done\nTask,W-2,Tilaa kyltti,Done", "Yhteenveto"),
            ("Tür,Özet,Durum\nTask,Logoyu çiz,Done\nTask,Tabela siparişi,Open", "Özet"),
            ("Nr,Vad,Anteckning\n1,Rita logon,Kunden vill ha en grön.\n2,Skylt,Beställs före påsk.", "Vad"),
            ("担当,作業内容,期限\n田中,ロゴを描く,2027-03-24\n田中,看板を注文する,2027-03-25", "作業内容"),
            ("Deliverable,Contact\nLogo,Sample Long Name", "Deliverable"),
            ("Who,Deliverable,When\nann@example.com,Logo,24 March 2027", "Deliverable"),
        ] {
            let table = Table::of(rows::delimited(sheet).unwrap()).unwrap();
            let found = likeliest(&table, &Vec::from_iter(0..table.header.width())).unwrap();
            assert_eq!(table.header.cell(found), expected);
        }
        let numbers = Table::of(rows::delimited("x,y\n1,2027-03-24").unwrap()).unwrap();
        assert_eq!(likeliest(&numbers, &[0, 1]), None);
    }
}
