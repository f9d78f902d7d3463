//! Pictures of every kind, and what the programs that draw them can reach.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use tablo_model::file::{DrawingFault, ViewerQuery};
use tablo_server::settings::Settings;
use tablo_server::testing::pdf;
use tablo_server::testing::pictures::{convert, png_in};

use crate::pdf_pages::{stored_objects, upload};
use crate::prelude::*;

const RED: [u8; 3] = [200, 40, 40];

fn is_red(pixel: &[u8]) -> bool {
    pixel.iter().zip(RED).all(|(found, wanted)| found.abs_diff(wanted) < 12)
}

#[tokio::test]
async fn each_kind_of_picture_is_drawn_in_its_colours_and_can_be_pinned() {
    let install = Install::start().await;
    let (tablo, red) = (install.tablo("Sample").await, png_in(RED, 120, 80));
    let svg = format!(
        r##"<!--{}--><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 3 2">
            <path d="M0 0h3v2H0" fill="#c82828"/></svg>"##,
        "x".repeat(3000)
    );
    for (name, content) in [
        ("IMG_0001.HEIC", convert(&red, "copy", ".heic", &[])),
        ("no ending", convert(&red, "copy", ".avif", &[])),
        ("scan.tif", convert(&red, "copy", ".tif", &[])),
        ("print.jpg", convert(&red, "icc_transform", ".jpg", &["cmyk"])),
        ("print.tif", convert(&red, "icc_transform", ".tif", &["cmyk"])),
        ("wide gamut.jpg", convert(&red, "icc_transform", ".jpg", &["p3"])),
        ("100 megapixels.jpg", convert(&red, "zoom", ".jpg", &["103", "103"])),
        ("logo.svg", svg.into_bytes()),
    ] {
        let file = upload(&install, &tablo, name, &content).await;
        let preview = Pixels::of(&install.owner.get(&format!("{file}/preview")).await.body);
        assert!(
            preview.width * 2 == preview.height * 3 && is_red(preview.at(40, 40)),
            "{name}: {:?}",
            preview.at(40, 40)
        );
        let pin = json!({ "version": 1, "page": 1, "x": 0.5, "y": 0.5 });
        add(&install.owner, &tablo, "comments", json!({ "file_id": id_of(&file), "body": "Here", "pin": pin })).await;
        assert!(!install.owner.get(&file).await.header("content-type").contains("svg"));
    }
    assert!(install.owner.list(&data(&tablo, "files"), "is_image").await.iter().all(|is_image| is_image == true));
}

#[tokio::test]
async fn transparency_grey_and_all_the_pages_of_a_scan_are_kept_and_go_with_their_file() {
    let install = Install::start().await;
    let (owner, tablo, red) = (&install.owner, install.tablo("Sample").await, png_in(RED, 120, 80));
    let logo = upload(&install, &tablo, "logo.png", &convert(&red, "bandjoin_const", ".png", &["128"])).await;
    assert_eq!(Pixels::of(&owner.get(&format!("{logo}/preview")).await.body).at(0, 0)[3], 128);
    let scan = upload(&install, &tablo, "scan.tif", &convert(&red, "tiffsave", ".tif", &["--page-height", "40"])).await;
    assert_eq!(Pixels::of(&owner.get(&format!("{scan}/preview?size=large")).await.body).height, 80);
    let grey = upload(&install, &tablo, "grey.jpg", &convert(&red, "colourspace", ".jpg", &["b-w"])).await;
    assert_eq!(Pixels::of(&owner.get(&format!("{grey}/preview")).await.body).at(0, 0), [102; 3]);
    for file in [logo, scan, grey] {
        owner.delete(&file).await.expect(204);
    }
    install.backend.clock.advance(TimeDelta::days(31));
    install.clean_up().await;
    assert_eq!(stored_objects(&install).len(), 0);
}

#[tokio::test]
async fn an_svg_loads_nothing_from_elsewhere() {
    let install = Install::start().await;
    let tablo = install.tablo("Sample").await;
    upload(&install, &tablo, "secret.png", &png_in(RED, 9, 9)).await;
    let (secret, listener) = (stored_objects(&install).remove(0), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let name = secret.file_name().unwrap().to_str().unwrap().to_owned();
    let addresses =
        [format!("file://{}", secret.display()), name, format!("http://{}", listener.local_addr().unwrap())];
    let images = addresses.map(|address| format!(r#"<image href="{address}" width="9" height="9"/>"#)).concat();
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">{images}</svg>"#);
    let file = upload(&install, &tablo, "drawing.svg", svg.as_bytes()).await;
    assert_eq!(Pixels::of(&install.owner.get(&format!("{file}/preview")).await.body).at(400, 400), [0; 4]);
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

async fn with_programs_in(folder: PathBuf) -> Install {
    let settings = Box::new(|settings: &mut Settings| settings.program_folders = vec![folder]);
    Install::with(Options { settings, ..Options::default() }).await
}

/// The stand-in for `pdfinfo` answers a page for each thing that it can do.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_child_reads_its_file_and_reaches_nothing_else() {
    let programs = tempfile::tempdir().unwrap();
    let install = with_programs_in(programs.path().to_owned()).await;
    let (tablo, listener) = (install.tablo("Sample").await, std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    upload(&install, &tablo, "other.txt", b"Another client's").await;
    let (other, port) = (stored_objects(&install).remove(0), listener.local_addr().unwrap().port());
    let has_landlock = tablo_server::doctor::drawing(&install.backend.settings).await;
    let has_landlock = has_landlock.iter().all(|finding| !finding.text.contains("Landlock"));
    for (attempt, is_possible) in [
        ("read -r line </dev/stdin".to_owned(), true),
        (format!(": <{}", other.display()), !has_landlock),
        (format!(": >{}.new", other.display()), !has_landlock),
        (format!(": >/dev/tcp/127.0.0.1/{port}"), false),
        (format!(": >/dev/udp/127.0.0.1/{port}"), false),
        ("[[ -v CARGO_MANIFEST_DIR ]]".to_owned(), false),
        ("[[ $(ulimit -t) == unlimited || $(ulimit -d) == unlimited ]]".to_owned(), false),
    ] {
        let program = programs.path().join("pdfinfo");
        std::fs::write(&program, format!("#!/bin/bash\nif ({attempt}); then echo Pages: 2; else echo Pages: 1; fi"))
            .unwrap();
        std::fs::set_permissions(&program, PermissionsExt::from_mode(0o755)).unwrap();
        let file = upload(&install, &install.tablo("Sample").await, "Sample.pdf", &pdf(&["One"])).await;
        let comments = format!("{}/comments", file.rsplit_once('/').unwrap().0.replace("tablo-files", "tablo-data"));
        for (page, status) in [(1, 201), (2, if is_possible { 201 } else { 422 })] {
            let pin = json!({ "version": 1, "page": page, "x": 0, "y": 0 });
            let pinned =
                install.owner.post(&comments, json!({ "file_id": id_of(&file), "body": "Here", "pin": pin })).await;
            assert_eq!(pinned.status, status, "{attempt}: {}", pinned.text());
        }
    }
}

#[tokio::test]
async fn without_the_programs_files_come_and_go_and_the_viewer_and_the_doctor_say_why() {
    let install = with_programs_in(PathBuf::from("/nowhere")).await;
    let (tablo, actor) = (install.tablo("Sample").await, install.actor_of(&install.owner).await);
    for (name, content) in [("Deck.pdf", pdf(&["One"])), ("photo.jpg", convert(&png(9, 9), "copy", ".jpg", &[]))] {
        let file = upload(&install, &tablo, name, &content).await;
        assert_eq!(install.owner.get(&file).await.body, content);
        assert!(install.owner.get(&format!("{file}/preview")).await.expect(422).to_string().contains("lacks Poppler"));
        let (tablo, file) = (tablo.parse().unwrap(), id_of(&file).parse().unwrap());
        let viewing = tablo_server::viewer::open(&actor, tablo, file, ViewerQuery::default()).await.unwrap();
        assert_eq!((viewing.shown[0].fault, viewing.awaits_text), (Some(DrawingFault::NoProgram), false));
    }
    install.mail().await;
    let settled = sqlx::query_scalar::<_, i64>(
        "select count(pdf_fault) + count(*) filter (where not is_unread) from file_versions",
    );
    assert_eq!(settled.fetch_one(install.database()).await.unwrap(), 1, "the PDF waits for the programs");

    let advice = async |install: &Install| {
        let findings = tablo_server::doctor::drawing(&install.backend.settings).await;
        findings.into_iter().map(|finding| finding.text).collect::<String>()
    };
    let (without, with) = (advice(&install).await, advice(&Install::start().await).await);
    assert!(without.contains("Install poppler-utils") && without.contains("Install libvips-tools"), "{without}");
    assert!(!with.contains("Install"), "{with}");
}
