//! Turns the bytes of a text file into text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// By its byte order mark, else UTF-8, else a guess. Every line of the text ends in `\n`.
pub fn decode(bytes: &[u8]) -> (String, &'static Encoding) {
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { guess(bytes) };
    let (text, encoding, _) = unmarked.decode(bytes);
    // DOS ends a text with this.
    (text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"), encoding)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1256};

    use super::*;

    #[test]
    fn a_text_is_read_in_its_own_encoding() {
        for (encoding, title) in [
            (UTF_8, "Été"),
            (GBK, "确认首页设计方案 发送报价单给客户"),
            (BIG5, "確認首頁設計方案 發送報價單給客戶"),
            (SHIFT_JIS, "トップページのデザインを確認する"),
            (EUC_KR, "홈페이지 디자인을 확인해 주세요"),
            (WINDOWS_1250, "Příprava návrhu účetní závěrky, schůzka ve středu"),
            (WINDOWS_1251, "Отправить счёт клиенту до пятницы"),
            (WINDOWS_1256, "مراجعة ملف العميل اليوم قبل الاجتماع"),
            (WINDOWS_1252, "Été"),
            (WINDOWS_1252, "Revisão do orçamento e da aprovação"),
            (WINDOWS_1252, "Søknad om støtte på møtet"),
        ] {
            let saved = format!("title\r\n{title}");
            assert_eq!(decode(&encoding.encode(&saved).0), (format!("title\n{title}"), encoding));
        }
    }
}
