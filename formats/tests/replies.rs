//! What is kept of a reply. The mails are sample data, in the layouts that mail programs write.

#![expect(clippy::unwrap_used, reason = "a test should stop at the first surprise")]

use tablo_formats::mail::Sent;
use tablo_formats::mail::content::{self, Content};

const TOKEN: &str = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef";
const QUESTIONS: &str =
    "Which colour should the logo have on the front of the shop, and on the van that brings the bread?
No hurry.
Option B: matte paper, 300 g
And by which date?";

fn marked(text: &str) -> String {
    text.lines().map(|line| format!("> {line}\n")).collect()
}

fn text_sent() -> String {
    format!(
        "Staff commented on “Logo” (Website)\n{}\nOpen it\nhttps://clients.example.com/tablo/1?notice=2\n\n\
         Reply to this email to comment.\n\nUnsubscribe\nhttps://clients.example.com/unsubscribe?token={TOKEN}\n",
        marked(QUESTIONS)
    )
}

fn html_sent() -> String {
    format!(
        r#"<table><tr><td><p><img src="https://clients.example.com/logo">Agency</p><p>Staff commented on “Logo”</p>
           <p>Website</p><p style="white-space:pre-wrap">{QUESTIONS}</p>
           <p><a href="https://clients.example.com/tablo/1?notice=2">Open it</a></p><p>Reply to this email to comment.
           <a href="https://clients.example.com/unsubscribe?token={TOKEN}">Unsubscribe</a></p></td></tr></table>"#
    )
}

fn sent() -> Sent {
    Sent { versions: Sent::versions_of(&text_sent(), &html_sent()), sender: "Agency".into(), ..Sent::default() }
}

fn read(kind: &str, body: &str, sent: &Sent) -> Content {
    let mail = format!("From: c@example.com\nContent-Type: text/{kind}; charset=utf-8\n\n{body}");
    content::read(mail.as_bytes(), sent).unwrap()
}

fn new_text(body: &str) -> String {
    read(if body.starts_with('<') { "html" } else { "plain" }, body, &sent()).text
}

/// It breaks a word only if that is longer than a line.
fn wrapped(text: &str, width: usize) -> String {
    let mut lines = Vec::new();
    for line in text.lines() {
        lines.push(String::new());
        for word in line
            .split(' ')
            .flat_map(|word| word.chars().collect::<Vec<_>>().chunks(width).map(String::from_iter).collect::<Vec<_>>())
        {
            match lines.last_mut().unwrap() {
                last if last.is_empty() => *last = word,
                last if last.len() + word.len() < width => *last += &format!(" {word}"),
                _ => lines.push(word),
            }
        }
    }
    lines.join("\n")
}

const OUTLOOK: &str = "From: Agency <a@example.com>\nSent: Tuesday, January 5, 2027 10:00\nTo: Sample\nSubject: Logo\n";

#[test]
fn the_copy_goes_in_any_language_however_it_was_wrapped_or_scanned() {
    let scanned = text_sent().replace("https://", "https://scanner.example/?url=https%3A%2F%2F").replace("n=", "n%3D");
    let opaque = text_sent().replace("clients.example.com/tablo/1?notice=2", "scanner.example/s/Zm9v");
    for copy in [text_sent(), wrapped(&text_sent(), 72), wrapped(&scanned, 76), scanned, opaque] {
        for (introduction, is_marked) in [
            ("On Tue, Jan 5, 2027 at 10:00 AM Agency <\nreply@example.com> wrote:\n", true),
            ("Le mar. 5 janv. 2027 à 10:00, Agency <reply+sample@example.com> a\nécrit\u{a0}:\n", true),
            ("2027年1月5日(火) 10:00 Agency <a@example.com>:", true),
            ("W dniu 5.01.2027 o 10:00, Agency pisze:", true),
            ("Sent from my iPhone\n\n> On 5 Jan 2027, at 10:00, Agency <a@example.com> wrote:\n> ", true),
            ("---- On Tue, 05 Jan 2027 10:00:00 +0100 Agency <a@example.com> wrote ----\n", false),
            (&format!("______________\n{OUTLOOK}"), false),
            ("-----Исходное сообщение-----\nОт: Agency\nОтправлено: вторник\nКому: Sample\nТема: Logo\n", false),
            ("*De\u{a0}:* Agency\n\n*Envoyé\u{a0}:* mardi\n\n*À :* Sample\n\n*Objet :* Logo\n", false),
            ("发件人： Agency\n发送时间： 2027-01-05 10:00\n收件人： Sample\n主题： Logo", false),
            ("", true),
            ("", false),
        ] {
            let body =
                format!("Colour: fine.\n{introduction}\n{}", if is_marked { marked(&copy) } else { copy.clone() });
            let Content { text, whole_text, .. } = read("plain", &body, &sent());
            assert_eq!(text, "Colour: fine.", "{body}");
            assert!(
                whole_text.contains("No hurry.") && !whole_text.contains("89abcdef") && !whole_text.contains("Zm9v")
            );
        }
    }
    let outlook = OUTLOOK.replace('<', "&lt;").replace('\n', "<br>");
    for html in [
        format!(r#"<div>Fine.</div><div id="Signature">Sample</div><hr><div>{outlook}</div>{}"#, html_sent()),
        format!("<div>Fine.</div><div>Am 05.01.2027 schrieb Agency:</div><blockquote>{}</blockquote>", html_sent()),
    ] {
        assert_eq!(new_text(&html), "Fine.");
        assert_eq!(new_text(&html.replace("\nNo hurry.\n", "<br>No hurry.<br>")), "Fine.");
    }
}

#[test]
fn words_inside_the_copy_stay_with_the_line_that_they_answer() {
    let question = QUESTIONS.lines().next().unwrap();
    for (typed_after, answer, expected) in [
        ("date?", " By 12 March", "And by which date? By 12 March".to_owned()),
        ("date?", " 👍", "And by which date? 👍".to_owned()),
        ("date?", " https://example.com/plan", "And by which date? https://example.com/plan".to_owned()),
        ("date?", "\nhttps://example.com/plan", "> And by which date?\nhttps://example.com/plan".to_owned()),
        ("bread?", "\n??", format!("> {question}\n??")),
        ("bread?", "\nNo", format!("> {question}\nNo")),
        ("bread?", "\n\nGreen.\n\nNever blue.\n", format!("> {question}\nGreen.\n\nNever blue.")),
        ("date?", "\nOption B: matte paper, 300 g", "> And by which date?\nOption B: matte paper, 300 g".to_owned()),
    ] {
        for copy in [text_sent(), marked(&text_sent())] {
            let body = format!("Below.\n\n{OUTLOOK}\n{}", copy.replace(typed_after, &format!("{typed_after}{answer}")));
            assert_eq!(new_text(&body), format!("Below.\n\n{expected}"), "{body}");
        }
    }
    let in_a_wrapped_line = wrapped(&text_sent().replace("bread?", "bread? Green"), 72);
    let kept = new_text(&format!("{OUTLOOK}\n{in_a_wrapped_line}"));
    assert_eq!(kept.replace('\n', " "), format!("{question} Green"));
    let in_html = html_sent().replace("\nNo hurry.", r#" <span style="color:red">Green</span><br>No hurry."#);
    assert_eq!(new_text(&format!("<blockquote>{in_html}</blockquote>")), format!("{question} Green"));
    let trimmed = "On 5 Jan 2027, Agency wrote:\n> > And by which date?\n\nFriday.\n-- \nSample\nPS: call me";
    assert_eq!(new_text(trimmed), "> And by which date?\nFriday.\n\nPS: call me");
    assert_eq!(new_text(&format!("{OUTLOOK}\n{}\nFine.", text_sent())), "Fine.");
}

#[test]
fn what_tablo_did_not_send_stays() {
    for text in [
        "Option B: matte paper, 300 g",
        "No hurry.\nAnd by which date?",
        "On Monday the printer <p@example.com> wrote:\n> Paper is late\n\nCan we wait?",
        "Voici son mail :\n\nDe : Imprimeur <i@example.com>\nEnvoyé : lundi\nObjet : Papier\n\nEn retard.",
        "Mes retours :\n> logo plus grand\n> fond bleu",
        "First point.\n--\nAnd could you also change the title?",
        "Sent from my office yesterday by courier.",
        "Thanks to Agency for 2027!",
        "Approved.\nQuantity: 500\nDelivery: 12 March 2027\nColour: green",
        "Thanks.\nNew address: ann@example.org",
        "Works for me: Tuesday at 10:30",
        "For the 2000 flyers I choose the matte paper. About your question:",
        "Changes\n--\nlogo bigger\ngreen not blue",
        "Sent from Windows the file opens badly",
    ] {
        for copy in [String::new(), format!("{OUTLOOK}\n{}", text_sent()), marked(&text_sent())] {
            assert_eq!(new_text(&format!("{text}\n\n{copy}")), text, "{copy}");
        }
    }
    let outlook = OUTLOOK.replace('<', "&lt;").replace('\n', "<br>");
    for own in ["Budget: 2000 EUR", "New address: ann@example.org"] {
        assert_eq!(new_text(&format!("<div>{own}</div><hr><div>{outlook}</div>{}", html_sent())), own);
    }
    assert_eq!(new_text(r#"<div>Hello,</div><div class="gmail_signature">Approved</div>"#), "Hello,\nApproved");
}

#[test]
fn a_correction_inside_the_copy_stays_however_small_it_is() {
    let comment = "Budget: 1.500 EUR\nSee https://example.com/draft-one\nWhich colour?\nFour\nFive\nSix\nSeven\nEight";
    let text = text_sent().replace(&marked(QUESTIONS), &marked(comment));
    let sent = Sent { versions: vec![text.clone()], ..sent() };
    let reply = |copy: &str| read("plain", &format!("Below.\n\n{OUTLOOK}\n{copy}"), &sent).text;
    assert_eq!(reply(&text), "Below.");
    for (old, new) in [
        ("1.500 EUR", "15.00 EUR"),
        ("1.500 EUR", "-1.500 EUR"),
        ("draft-one", "final-two"),
        ("colour?", "colour? [JD:green]"),
        ("colour?", "colour? [Fri.12.March]"),
        ("colour?", "colour? :-("),
    ] {
        let kept = reply(&text.replace(old, new));
        assert!(kept.contains(new) && !kept.contains("Open it"), "{new}: {kept}");
    }
}

#[test]
fn a_second_reply_loses_its_copy_of_the_first() {
    let sent = Sent { earlier_replies: vec!["Yes".into()], ..sent() };
    let repeated = "Sorry, the 2027 catalogue needs the same:\nYes\nThanks";
    assert_eq!(read("plain", repeated, &sent).text, repeated);
    let first = format!("Yes\n\n{OUTLOOK}\n{}", text_sent());
    let second = format!("No, wait.\n\nOn 6 Jan 2027, Sample <c@example.com> wrote:\n{}", marked(&first));
    assert_eq!(
        (read("plain", &second, &sent).text, read("plain", &first, &sent).text),
        ("No, wait.".into(), "Yes".into())
    );
}

#[test]
fn a_table_keeps_its_columns_a_list_its_marks_and_a_link_its_address() {
    for (html, expected) in [
        (
            "<table><tr><th rowspan=2>A<th colspan=2>B<tr><td><td><p>1</p><p>2</p></table>",
            "| A | B |       |\n|   |   | 1 / 2 |",
        ),
        ("<table><tr><td>Only</td></tr><tr><td>layout</td></tr></table>", "Only\nlayout"),
        (
            "<ol start=2><li>Blue<ul><li><p>dark</p></ul><li>Big<ol type=a><li>x</ol></ol>",
            "2. Blue\n  - dark\n3. Big\n  a. x",
        ),
        (r#"<p>The <a href="https://example.com/brief">brief</a></p>"#, "The brief <https://example.com/brief>"),
        (
            r#"<p><a href="mailto:a@example.com">Sales</a>, <a href="http://example.com/">example.com</a>"#,
            "Sales <a@example.com>, example.com",
        ),
    ] {
        assert_eq!(new_text(html), expected);
    }
}

#[test]
fn the_samples_give_their_words_and_files() {
    let text = "Staff mentioned you on Logo\n\nwhich colour?\n\nAnd by which date?\n\n\
        https://clients.example.test/t/1?notice=1\n\n\
        Stop these mails: https://clients.example.test/unsubscribe?token=SAMPLE";
    let html = r#"<p>Staff mentioned you on Logo<p>which colour?<p>And by which date?<p><a href="https://a">Open</a>
        <p><a href="https://b">Stop these mails</a>"#;
    let sent = Sent { versions: Sent::versions_of(text, html), sender: "Acme".into(), ..Sent::default() };
    let table = "Prices:\n| Item     | Old price | New price |\n| Flyer A5 |           | 120       |\n\
        | Poster 2 | 300       |           |";
    for (name, text, files) in [
        (
            "inside-outlook-copy",
            "My answers are below.\n\nwhich colour? Dark green, never blue\n\nAnd by which date? By 12 March",
            &[][..],
        ),
        ("outlook-german", "Blau, bitte.", &[]),
        ("zoho", "Blue, please.", &[]),
        ("gmail-table", table, &[]),
        ("winmail", "The notes are attached.", &[("notes.txt", &b"Opening hours: 7 to 19"[..])]),
        ("smime-opaque", "Approved, go ahead.", &[]),
    ] {
        let mail = std::fs::read(format!("{}/tests/mails/{name}.eml", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let content = content::read(&mail, &sent).unwrap();
        let found: Vec<_> = content.files.iter().map(|file| (file.name.as_str(), &file.bytes[..])).collect();
        assert_eq!((content.text.as_str(), &found[..]), (text, files), "{name}");
    }
}

#[test]
fn a_signed_mail_in_pieces_and_a_long_name_in_winmail_are_read() {
    let files_and_text = |bytes: &[u8]| {
        let mail = [b"From: c@example.com\nContent-Type: application/octet-stream; name=a.dat\n\n", bytes].concat();
        let content = content::read(&mail, &sent()).unwrap();
        (content.files.into_iter().map(|file| file.name).collect::<Vec<_>>(), content.text)
    };
    let signed =
        b"\x30\x80\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02\xa0\x80\x30\x80\x02\x01\x01\x31\x00\x30\x80\x06\x01\x2a\
        \xa0\x80\x24\x80\x04\x06A: b\n\n\x04\x04Yes.\0\0\0\0\0\0\0\0\0\0\0\0";
    assert_eq!(files_and_text(signed), (vec![], "Yes.".to_owned()));
    let attribute = |id: u16, value: &[u8]| {
        [&[2], &id.to_le_bytes()[..], &[6, 0], &(value.len() as u32).to_le_bytes(), value, &[0, 0]].concat()
    };
    let start = [b"\x78\x9f\x3e\x22\0\0".to_vec(), attribute(0x9002, b""), attribute(0x8010, b"ETE~1.TXT\0")].concat();
    let name = attribute(
        0x9005,
        b"\x02\0\0\0\x03\0\x05\x37\x01\0\0\0\x1f\0\x07\x37\x01\0\0\0\x0a\0\0\0\xe9\0t\0\xe9\0.\0c\0\0\0",
    );
    assert_eq!(files_and_text(&[start.clone(), attribute(0x800f, b"x"), name].concat()).0, ["été.c"]);
    assert_eq!(files_and_text(&start).0, ["a.dat"], "what cannot be unpacked stays");
}
