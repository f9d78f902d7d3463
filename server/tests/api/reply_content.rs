//! What is kept of a reply. The mails are sample data in the layouts that these programs write.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use tablo_server::replies::Outcome;

use crate::prelude::*;
use crate::replies::{CLIENT, Scene};

async fn posted(scene: &Scene, rest: &[u8]) -> Value {
    assert_eq!(scene.receive(CLIENT, &scene.address, rest).await, Outcome::Posted);
    scene.client.get(&data(&scene.tablo, "comments")).await.json()["items"].as_array_mut().unwrap().pop().unwrap()
}

fn part(fields: &str, content: &[u8]) -> String {
    format!("--b\r\n{fields}\r\nContent-Transfer-Encoding: base64\r\n\r\n{}\r\n", BASE64_STANDARD.encode(content))
}

#[tokio::test]
async fn html_only_mail_loses_its_quote_and_its_signature() {
    let scene = Scene::new().await;
    for html in [
        r#"<div dir="ltr">Très bien.<div>Blue &amp; white</div><br><span class="gmail_signature_prefix">-- </span><br>
           <div class="gmail_signature"><div>Sample</div>Sample Ltd</div></div><br><div class="gmail_quote">
           <div class="gmail_attr">On Tue, Agency &lt;<a href="mailto:a@example.com">a@example.com</a>&gt; wrote:<br>
           </div><blockquote class="gmail_quote"><p>Old</p></blockquote></div>"#,
        r#"<html><head><style>p { margin: 0 }</style></head><body><div>Très bien.</div><div>Blue &amp; white</div>
           <div id="Signature"><p>Sample</p></div><hr><div id="divRplyFwdMsg"><b>De&nbsp;:</b> Sample Agency<br>
           <b>Envoyé&nbsp;:</b> mardi<br><b>À :</b> Sample<br><b>Objet :</b> Logo</div><div>Old</div>"#,
        r#"<body dir="auto">Très bien.<br>Blue &amp; white<br><br><div dir="ltr">Envoyé de mon iPhone</div><div>
           <blockquote type="cite">Le 5 janv. 2027 à 10:00, Agency a écrit&nbsp;:<br><br></blockquote></div>
           <blockquote type="cite"><div>Old</div></blockquote></body>"#,
        r#"<div id="Signature"><div>Très bien.</div><div>Blue &amp; white</div></div>"#,
    ] {
        let html = html.replace("Old", &scene.sent.as_ref().unwrap().html);
        let comment = posted(&scene, format!("Content-Type: text/html; charset=utf-8\n\n{html}").as_bytes()).await;
        assert_eq!(comment["body"], "Très bien.\nBlue & white", "{html}");
    }
}

#[tokio::test]
async fn what_was_typed_keeps_its_meaning_and_what_a_program_added_goes() {
    let scene = Scene::new().await;
    for (html, expected) in [
        ("<ol><li>Blue</li><li><p>Bigger</p></li></ol>Do 2 first", "1. Blue\n2. Bigger\nDo 2 first"),
        ("Price: <strike>500</strike> 400", "Price: ~~500~~ 400"),
        (r#"<div>Hi</div><div class="gmail_signature">Sample<br>PS: wait</div>"#, "Hi\nPS: wait"),
        (r#"<div>Hi</div><div id="ms-outlook-mobile-signature">No.<br>Get Outlook for iOS</div>"#, "Hi\nNo."),
    ] {
        assert_eq!(posted(&scene, format!("Content-Type: text/html\n\n{html}").as_bytes()).await["body"], expected);
    }
    let parts = [
        part("Content-Type: text/plain", b"Ask a@example.com<mailto:a@example.com>\n[A logo]<https://example.com>"),
        part("Content-Type: text/vnd.google.email-reaction+json", b"{}"),
        part("Content-Type: text/html", br#"Ask a@example.com<img alt="A logo" src="cid:logo">"#),
    ];
    let mail = format!("Content-Type: multipart/alternative; boundary=b\r\n\r\n{}--b--", parts.concat());
    let comment = posted(&scene, mail.as_bytes()).await;
    assert_eq!((&comment["body"], &comment["files"]), (&json!("Ask a@example.com"), &json!([])));
}

#[tokio::test]
async fn a_small_picture_is_kept_outside_the_signature_and_the_quote() {
    let scene = Scene::new().await;
    for (kind, text) in [("html", r#"<p>Look</p><img src="cid:small"><p>Why?</p>"#), ("plain", "Our logo")] {
        let picture = part("Content-Type: image/png; name=small.png\r\nContent-ID: <small>", &png(400, 120));
        let text = part(&format!("Content-Type: text/{kind}"), text.as_bytes());
        let mail = format!("Content-Type: multipart/related; boundary=b\r\n\r\n{text}{picture}--b--");
        assert_eq!(posted(&scene, mail.as_bytes()).await["files"].as_array().unwrap().len(), 1, "{kind}");
    }
}

#[tokio::test]
async fn the_thumbnail_of_the_mail_that_is_quoted_is_not_kept() {
    let mut scene = Scene::new().await;
    let file = scene.install.owner.upload(&files_of(&scene.tablo, "upload"), "deck.pdf", &pdf(&["Cover"])).await.id();
    crate::sign_offs::ask(&scene.install, &scene.tablo, &file, &[&scene.client], json!({})).await;
    let sent = scene.mail_to(CLIENT).await;
    scene.address = sent.reply_to.unwrap();
    let source = sent.html.split("src=\"").find(|rest| rest.starts_with("data:")).unwrap().split('"').next().unwrap();
    let (kind, content) = source.trim_start_matches("data:").split_once(";base64,").unwrap();
    let html = format!("<p>Lovely</p><blockquote type=\"cite\">{}</blockquote>", sent.html.replace(source, "cid:ours"));
    let picture =
        part(&format!("Content-Type: {kind}\r\nContent-ID: <ours>"), &BASE64_STANDARD.decode(content).unwrap());
    let text = part("Content-Type: text/html; charset=utf-8", html.as_bytes());
    let mail = format!("Content-Type: multipart/related; boundary=b\r\n\r\n{text}{picture}--b--");
    let comment = posted(&scene, mail.as_bytes()).await;
    assert_eq!([&comment["body"], &comment["files"]], [&json!("Lovely"), &json!([])]);
}

#[tokio::test]
async fn text_is_read_in_any_charset_and_gives_no_secret_away() {
    let scene = Scene::new().await;
    let (token, encoded) = ("ab".repeat(32), |encoding: &'static encoding_rs::Encoding, text| encoding.encode(text).0);
    for (kind, body, expected) in [
        ("charset=windows-1252", encoded(encoding_rs::WINDOWS_1252, "C’est 20 €"), "C’est 20 €"),
        ("charset=us-ascii", encoded(encoding_rs::WINDOWS_1252, "Déjà validé"), "Déjà validé"),
        ("charset=iso-8859-1", "Très bien".as_bytes().into(), "Très bien"),
        ("charset=gb2312", encoded(encoding_rs::GBK, "确认首页"), "确认首页"),
        ("charset=iso-2022-jp", encoded(encoding_rs::ISO_2022_JP, "了解です"), "了解です"),
        ("format=flowed", b"One long \r\nline.\r\n-- \r\nSample".into(), "One long line."),
        (
            "charset=utf-8",
            format!("See ?token={token}&a, {}", scene.address).into_bytes().into(),
            "See ?token=…&a, reply+…@example.com",
        ),
    ] {
        let mail = [format!("Content-Type: text/plain; {kind}\r\n\r\n").as_bytes(), &body].concat();
        assert_eq!(posted(&scene, &mail).await["body"], expected);
    }
}

#[tokio::test]
async fn attachments_arrive_unchanged_and_logos_do_not() {
    let scene = Scene::new().await;
    let picture = |name: &str, bytes: Vec<u8>| {
        part(
            &format!("Content-Type: image/png; name={name}.png\r\nContent-ID: <{name}>\r\nContent-Disposition: inline"),
            &bytes,
        )
    };
    let html = format!(
        r#"<p>See <img src="cid:shot"></p><div id="Signature">Sample<img src="cid:logo"></div><p>From: Sample Agency<br>
           Sent: Tuesday<br>Subject: Logo</p><img src="cid:quoted">{}"#,
        scene.sent.as_ref().unwrap().html
    );
    let parts = [
        part("Content-Type: text/html; charset=utf-8", html.as_bytes()),
        picture("shot", png(800, 600)),
        picture("logo", png(120, 40)),
        picture("quoted", png(800, 600)),
        part("Content-Type: image/png\r\nContent-Disposition: attachment; filename=icon.png", &png(16, 16)),
        part(
            "Content-Type: text/csv\r\nContent-Disposition: attachment; filename*=utf-8''..%2F%C3%A9t%C3%A9.csv",
            b"\xe9\r\n",
        ),
        part("Content-Type: application/pkcs7-signature; name=smime.p7s", b"seal"),
    ];
    let mail = format!("Content-Type: multipart/mixed; boundary=b\r\n\r\n{}--b--\r\n", parts.concat());
    let comment = posted(&scene, mail.as_bytes()).await;
    assert_eq!(comment["body"], "See");
    let files = comment["files"].as_array().unwrap();
    assert_eq!(files.iter().map(|file| &file["name"]).collect::<Vec<_>>(), ["shot.png", "icon.png", "été.csv"]);
    let download = scene.client.get(&files_of(&scene.tablo, files[2]["id"].as_str().unwrap())).await;
    assert_eq!(download.body, &b"\xe9\r\n"[..]);
}
