//! The pages of a PDF, drawn by Poppler.

use tablo_server::testing::{Reply, pdf};

use crate::prelude::*;

/// The route of the uploaded file.
pub async fn upload(install: &Install, tablo: &str, name: &str, content: &[u8]) -> String {
    let files = format!("/api/v1/tablo-files/{tablo}");
    format!("{files}/{}", install.owner.upload(&format!("{files}/upload"), name, content).await.id())
}

/// The picture's width, and how many of its pixels below the coloured band are dark.
fn measure(reply: &Reply) -> (u32, usize) {
    assert_eq!((reply.status, reply.header("content-type")), (200, "image/jpeg"), "{}", reply.text());
    let picture = Pixels::of(&reply.body);
    (picture.width, picture.ink([0, 100], [10, 100]))
}

pub fn stored_objects(install: &Install) -> Vec<std::path::PathBuf> {
    let folder = install.backend.settings.data_dir.join(format!("files/{}", install.organization));
    std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

/// With no table of objects, which readers make do without. `extra` are the objects from 4 on.
pub fn bare_pdf(page: &str, extra: &[Vec<u8>]) -> Vec<u8> {
    let page = format!("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 100 100] /Contents 4 0 R {page} >>");
    let first = ["<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", &page];
    let objects = first.iter().map(|object| object.as_bytes()).chain(extra.iter().map(Vec::as_slice));
    let numbered = (1..)
        .zip(objects)
        .flat_map(|(id, object)| [format!("{id} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    [b"%PDF-1.4\n".to_vec(), numbered.collect(), b"trailer\n<< /Root 1 0 R >>\n%%EOF".to_vec()].concat()
}

pub fn stream(entries: &str, content: &[u8]) -> Vec<u8> {
    [format!("<< {entries} /Length {} >>\nstream\n", content.len()).as_bytes(), content, b"\nendstream"].concat()
}

#[tokio::test]
async fn each_page_of_each_version_is_drawn_once_and_goes_with_its_file() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let file = upload(&install, &tablo, "Deck.pdf", &pdf(&["", "Second"])).await;
    upload(&install, &tablo, "Deck.pdf", &pdf(&["Only"])).await;
    let get = async |path: &str| owner.get(&format!("{file}/{path}")).await;

    for missing in ["pages/2", "pages/2", "pages/0", "pages/-1", "pages/3?version=1", "pages/1?version=3"] {
        get(missing).await.refused(404, "not_found");
    }
    assert_eq!(measure(&get("pages/1?version=1").await).1, 0);
    let (width, ink) = measure(&get("pages/2?version=1").await);
    assert!(width >= 1399 && ink > 1000, "{width} {ink}");
    let (width, ink) = measure(&get("preview").await);
    assert!(width <= 320 && ink > 20, "{width} {ink}");

    for source in stored_objects(&install).iter().filter(|path| path.extension().is_none()) {
        std::fs::write(source, "no longer read").unwrap();
    }
    assert!(measure(&get("pages/2?version=1").await).1 > 1000);

    owner.delete(&file).await.expect(204);
    get("pages/2?version=1").await.refused(404, "not_found");
    install.backend.clock.advance(chrono::TimeDelta::days(31));
    install.clean_up().await;
    assert_eq!(stored_objects(&install), [""; 0].map(std::path::PathBuf::from));
}

#[tokio::test]
async fn a_file_that_cannot_be_drawn_says_why_and_still_downloads() {
    let install = Install::start().await;
    let (owner, tablo) = (&install.owner, install.tablo("Sample").await);
    let secret = format!("<{}>", "ab".repeat(32));
    let lock =
        format!("trailer\n<< /ID [<ab> <ab>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O {secret} /U {secret} >>");
    let whole = pdf(&["Secret"]);
    let trailer = whole.windows(10).position(|bytes| bytes == b"trailer\n<<").unwrap();
    let locked = [&whole[..trailer], lock.as_bytes(), &whole[trailer + 10..]].concat();
    // Each filter makes it 64 times as long, and hands the next its end marks.
    let runs = b"\x81\x81\x08\x06\x04\x02\x00\x80\x80\x80\x80\x80\x80";
    let swelling = bare_pdf("", &[stream(&format!("/Filter [{}]", "/RunLengthDecode ".repeat(6)), runs)]);
    // Each form draws the next ten times.
    let resources = |next: u32| format!("/Resources << /XObject << /X {next} 0 R >> >>");
    let form = |id: u32| {
        let entries = format!("/Subtype /Form /BBox [0 0 0 0] {}", resources(id + 1));
        stream(&entries, "/X Do ".repeat(10).as_bytes())
    };
    let endless = bare_pdf(&resources(5), &(4..18).map(form).collect::<Vec<_>>());

    for (name, content, why) in [
        ("cut.pdf", &whole[..40], "damaged"),
        ("text.pdf", b"Not a PDF at all", "damaged"),
        ("locked.pdf", &locked, "password"),
        ("swelling.pdf", &swelling, "too complex"),
        ("endless.pdf", &endless, "too complex"),
    ] {
        let file = upload(&install, &tablo, name, content).await;
        for _also_once_known in 0..2 {
            let refusal = owner.get(&format!("{file}/pages/1")).await.expect(422);
            assert!(refusal["error"]["message"].as_str().unwrap().contains(why), "{name}: {refusal}");
        }
        assert_eq!(owner.get(&file).await.body, content);
    }
    let picture = upload(&install, &tablo, "logo.gif", tablo_server::testing::PICTURE).await;
    owner.get(&format!("{picture}/pages/1")).await.refused(404, "not_found");
    assert_eq!(owner.get("/api/v1/user/me").await.expect(200)["email"], json!("owner@example.com"));
}

#[tokio::test]
async fn a_pin_must_be_on_a_page_that_the_pdf_has() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    let file = upload(&install, &tablo, "Deck.pdf", &pdf(&["First", "Second"])).await;
    let pin = async |page: i32| {
        let pin = json!({ "version": 1, "page": page, "x": 0.5, "y": 0.5 });
        let comment = json!({ "file_id": file.rsplit('/').next(), "body": "Here", "pin": pin });
        install.owner.post(&format!("/api/v1/tablo-data/{tablo}/comments"), comment).await
    };
    pin(3).await.invalid("pin");
    pin(2).await.expect(201);
}

async fn first_page(install: &Install, content: &[u8]) -> Pixels {
    let file = upload(install, &install.tablo("Sample").await, "Sample.pdf", content).await;
    Pixels::of(&install.owner.get(&format!("{file}/pages/1")).await.body)
}

pub const HELVETICA: &str = "/Resources << /Font << /F << /Subtype /Type1 /BaseFont /Helvetica >> >> >>";

#[tokio::test]
async fn fields_markup_and_text_without_a_font_all_show() {
    let install = Install::start().await;
    for content in [&include_bytes!("samples/pdfs/form.pdf")[..], include_bytes!("samples/pdfs/japanese.pdf")] {
        assert!(first_page(&install, content).await.ink([5, 60], [55, 90]) > 10_000);
    }
    let marked = |annotation: &str| {
        let text = stream("", b"BT /F 30 Tf 10 60 Td (Price) Tj ET");
        bare_pdf(&format!("{HELVETICA} /Annots [<< {annotation} >>]"), &[text])
    };
    let circled = first_page(&install, &marked("/Subtype /Circle /Rect [10 10 40 40] /C [1 0 0]")).await;
    assert!(circled.ink([5, 45], [55, 95]) > 1000);
    let highlight = "/Subtype /Highlight /Rect [5 55 95 90] /QuadPoints [5 90 95 90 5 55 95 55] /C [1 1 0]";
    let highlighted = first_page(&install, &marked(highlight)).await;
    assert!(highlighted.ink([5, 95], [10, 45]) > 10_000 && highlighted.at(1250, 400)[2] < 100);
}

/// A pin is a share of the page's width and height, so it stays where it was if the page has this same frame.
#[tokio::test]
async fn a_page_is_cropped_and_then_turned() {
    let install = Install::start().await;
    for (angle, size, across, down) in [
        (0, (2800, 1400), [0, 25], [50, 100]),
        (90, (1400, 2800), [0, 50], [0, 25]),
        (180, (2800, 1400), [75, 100], [0, 50]),
        (270, (1400, 2800), [50, 100], [75, 100]),
    ] {
        let page = format!("/CropBox [10 20 90 60] /Rotate {angle}");
        let drawn = first_page(&install, &bare_pdf(&page, &[stream("", b"10 20 20 20 re f")])).await;
        assert_eq!((drawn.width, drawn.height), size);
        assert_eq!((drawn.ink(across, down) / 10_000, drawn.ink([0, 100], [0, 100]) / 10_000), (49, 49), "{angle}");
    }
}

#[tokio::test]
async fn what_an_earlier_release_drew_is_drawn_again_and_zooming_gets_more_pixels() {
    let install = Install::start().await;
    let file = upload(&install, &install.tablo("Sample").await, "Deck.pdf", &pdf(&["Price"])).await;
    let object = stored_objects(&install).remove(0);
    let etag = install.owner.get(&file).await.header("etag").to_owned();
    let with_the_old_one = install.owner.fork().with_header("if-none-match", &etag);
    for (ending, old, route) in [("page-1", png(9, 9), "pages/1"), ("preview", b"too_heavy".to_vec(), "preview")] {
        std::fs::write(object.with_extension(ending), old).unwrap();
        assert!(measure(&with_the_old_one.get(&format!("{file}/{route}")).await).1 > 20);
    }
    assert!(measure(&install.owner.get(&format!("{file}/pages/1?size=sharp")).await).0 >= 4199);
}
