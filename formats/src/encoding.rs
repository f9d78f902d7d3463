//! Turns the bytes of a text file into text. An encoding that is in doubt is refused, by its name where there is one.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tablo_model::refusal::Problem;

/// Of the lines that are not plain ASCII, which are all that a guess can go by.
const SAMPLE_BYTES: usize = 64 << 10;
/// In whole words of another script. With fewer, a guess is wrong too often to be acted on.
const CONVINCING_BYTES: usize = 16;
/// What French, German and Spanish need. A short text of these is often guessed to be something else.
const EVERYDAY_WESTERN: &str = "àâäáçéèêëîïíñôöóœùûüúÿßÀÂÄÇÉÈÊÎÔÖŒÜ’‘“”«»–—…€£°¿¡•\u{a0}";

/// Every line of it ends in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let zeros_at = |parity: usize| bytes.iter().take(2000).skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let is_mostly = |zeros: usize| zeros * 4 > bytes.len().min(2000);
    let (encoding, mark) = match (Encoding::for_bom(bytes), zeros_at(0), zeros_at(1)) {
        (Some(marked), ..) => marked,
        (None, even, odd) if is_mostly(odd) && odd > even * 4 => (UTF_16LE, 0),
        (None, even, odd) if is_mostly(even) && even > odd * 4 => (UTF_16BE, 0),
        _ if bytes.contains(&0) || bytes.starts_with(b"%PDF") => return Err(Problem::NotASpreadsheet),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (code_page(bytes)?, 0),
    };
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\0') {
        return Err(Problem::NotASpreadsheet);
    }
    if is_damaged {
        return Err(Problem::UnknownEncoding);
    }
    // DOS ends a text with this.
    Ok(text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn code_page(bytes: &[u8]) -> Result<&'static Encoding, Problem> {
    if is_damaged_utf8(bytes) {
        return Err(Problem::UnknownEncoding);
    }
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);

    let western = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let is_everyday = western.chars().all(|letter| letter.is_ascii() || EVERYDAY_WESTERN.contains(letter));
    let guess_agrees = guess.decode_without_bom_handling(bytes).0 == western;
    // Counted after decoding, because the second byte of a Japanese or Chinese letter can look like ASCII.
    let (guessed, width) = (guess.decode_without_bom_handling(&sample).0, if guess.is_single_byte() { 1 } else { 2 });
    let words = guessed.split(|letter: char| letter.is_ascii()).map(|word| word.chars().count() * width);
    let in_words: usize = words.filter(|bytes| *bytes >= 3).sum();
    if (is_everyday || guess_agrees) && is_plausibly_western(&western) {
        Ok(WINDOWS_1252)
    } else if guess_agrees {
        Err(Problem::UnknownEncoding)
    } else if in_words >= CONVINCING_BYTES {
        Ok(guess)
    } else {
        Err(Problem::OtherEncoding(guess.name().to_owned()))
    }
}

/// Other encodings make a valid character by chance, but not most of the time.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut whole, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        whole += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    whole > 2 * broken
}

/// Any bytes can be read as Windows-1252. Those of a Mac, of DOS, of another script, or of UTF-8 with one damaged
/// spot then give signs inside words, or runs of accents, that no western text has.
fn is_plausibly_western(text: &str) -> bool {
    let (mut before, mut accents_in_a_row) = (' ', 0);
    text.chars().all(|letter| {
        accents_in_a_row = if letter.is_ascii() || !letter.is_alphabetic() { 0 } else { accents_in_a_row + 1 };
        let is_odd = ('\u{80}'..='\u{9f}').contains(&letter)
            || (before.is_ascii_lowercase() && "‚ƒ„‡ˆ‰ŠŽÕ".contains(letter))
            || ("‚ƒ‡ˆ‰³¹".contains(before) && letter.is_ascii_lowercase())
            || (before == 'Ã' && ('\u{a0}'..='\u{bf}').contains(&letter));
        before = letter;
        !is_odd && accents_in_a_row < 4
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1256};

    use super::*;

    fn saved_in(encoding: &'static Encoding, title: &str) -> Result<String, Problem> {
        decode(&encoding.encode(&format!("title\r\n{title}")).0).map(|text| text.replace("title\n", ""))
    }

    #[test]
    fn enough_text_is_read_in_its_own_encoding() {
        for (encoding, title) in [
            (GBK, "确认首页设计方案 发送报价单给客户"),
            (BIG5, "確認首頁設計方案 發送報價單給客戶"),
            (SHIFT_JIS, "トップページのデザインを確認する"),
            (EUC_KR, "홈페이지 디자인을 확인해 주세요"),
            (WINDOWS_1251, "Отправить счёт клиенту до пятницы"),
            (WINDOWS_1256, "مراجعة ملف العميل اليوم قبل الاجتماع"),
            (WINDOWS_1252, "Été"),
            (WINDOWS_1252, "à"),
            (WINDOWS_1252, "Revisão do orçamento e da aprovação"),
            (WINDOWS_1252, "Søknad om støtte på møtet"),
        ] {
            assert_eq!(saved_in(encoding, title).as_deref(), Ok(title), "{}", encoding.name());
        }
    }

    #[test]
    fn what_is_in_doubt_is_refused() {
        let named = Err(Problem::OtherEncoding("windows-1250".into()));
        assert_eq!(saved_in(WINDOWS_1250, "Příprava návrhu účetní závěrky, schůzka ve středu"), named);
        assert!(saved_in(GBK, "设计").is_err());
        let cut_short = ["确认首页设计方案发送报价单".as_bytes(), b"\xe7\xbb\nx"].concat();
        assert_eq!(decode(&cut_short), Err(Problem::UnknownEncoding));
    }
}
