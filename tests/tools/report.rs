//! `aipl report`. The test in a browser needs Chromium, so `.ci/run` asks for it by name.

use std::process::Command;

use serde_json::Value;

use crate::common::{Folder, source};
use crate::{assert_refused, folder};

const HOSTILE: &str = "
    '</script><b>'(_, []).  % <img src=x onerror=\"document.title = 'attacked'\">
    '</script><b>'(X, [_|T]) :- /* <!--<script> */ '</script><b>'(X, T).
    main :- length(L, 500), '</script><b>'('/* data */', L), queens(5, _).
";

fn report() -> (Folder, String) {
    let (folder, queens) = (folder(HOSTILE), source("bench-programs/queens.pl"));
    let command = [
        "report",
        "program.pl",
        &queens,
        "-g",
        "main",
        "-o",
        "page.html",
        "-n",
        "60",
    ];
    folder.run(&command).printed();
    let page = std::fs::read_to_string(folder.path("page.html")).unwrap();
    (folder, page)
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let rest = text
        .split_once(start)
        .unwrap_or_else(|| panic!("no {start}"))
        .1;
    rest.split_once(end).unwrap().0
}

#[test]
fn the_page_holds_the_runs_figures_and_needs_nothing_else() {
    let (folder, page) = report();
    let data = between(&page, "type=\"application/json\">", "</script>");
    assert!(!data.contains('<'));
    assert!(!page.replace(data, "").contains("://"));
    let data: Value = serde_json::from_str(data).unwrap();
    let queens = source("bench-programs/queens.pl");
    for (position, level) in ["-O0", "-O1", "-O2", "-O3"].into_iter().enumerate() {
        let plain = folder.run(&["program.pl", &queens, level, "-g", "main", "--stats=json"]);
        assert_eq!(data["builds"][position]["cycles"], plain.stats()["cycles"]);
    }
    assert_eq!(data["replay"]["steps"].as_array().unwrap().len(), 60);
}

#[test]
fn the_code_of_a_clause_includes_that_of_its_helpers() {
    let folder = folder("main :- findall(X, (between(1, 50, Y), X is Y * Y), _).");
    (folder.run(&["report", "program.pl", "-g", "main"])).printed();
    let page = std::fs::read_to_string(folder.path("report.html")).unwrap();
    let data = between(&page, "type=\"application/json\">", "</script>");
    let data: Value = serde_json::from_str(data).unwrap();
    let mut predicates = data["builds"][3]["predicates"].as_array().unwrap().iter();
    let main = predicates.find(|it| it["name"] == "main/0").unwrap();
    let lines = main["code"]["lines"].as_array().unwrap().iter();
    let cycles: u64 = lines.map(|line| line[4].as_u64().unwrap()).sum();
    assert_eq!(cycles, main["cycles"]);
}

#[test]
fn an_error_in_the_goal_writes_no_page() {
    let folder = folder("");
    assert_refused(
        &folder.run(&["report", "program.pl", "-g", "missing"]),
        &["missing/0"],
    );
    assert!(!folder.path("report.html").exists());
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_works_in_a_browser() {
    let (folder, page) = report();
    let script = format!("<script>{}</script></body>", include_str!("report.js"));
    let folder = folder.with("driven.html", page.replace("</body>", &script));
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1400,1000",
        "--dump-dom",
    ]);
    // Chromium's sandbox refuses to start for root.
    let user = Command::new("id").arg("-u").output();
    if user.is_ok_and(|user| user.stdout == b"0\n") {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!(
        "--user-data-dir={}",
        folder.path("browser").display()
    ));
    let output = browser.arg(folder.path("driven.html")).output().unwrap();
    let document = String::from_utf8_lossy(&output.stdout);
    assert_eq!(between(&document, "<title>", "</title>"), "passed");
}
