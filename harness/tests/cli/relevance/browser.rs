//! The hits page and the report in headless Chromium.

use std::net::TcpListener;
use std::process::Command;

use serde_json::Value;

use super::write_scenes;
use crate::support::{Ran, Sandbox};

/// What a page did.
struct Visit {
    document: String,
    /// Script errors, and requests that the page's security policy refused.
    console: Vec<String>,
    requests: Vec<String>,
}

/// Opens a page of the sandbox and lets it run. The time is virtual, so a slow machine changes
/// nothing.
fn visit(sandbox: &Sandbox, page: &str, milliseconds: u32) -> Visit {
    let flags = "--headless --no-sandbox --disable-gpu --disable-background-networking \
                 --disable-component-update --disable-sync --no-first-run --dump-dom \
                 --enable-logging=stderr --window-size=1200,900";
    let mut chromium = Command::new("chromium");
    chromium.args(flags.split_whitespace()).args([
        // No name resolves, so a request is recorded but cannot leave the machine.
        "--host-resolver-rules=MAP * ~NOTFOUND".to_owned(),
        format!("--virtual-time-budget={milliseconds}"),
        format!("--user-data-dir={}", sandbox.path("profile").display()),
        format!("--log-net-log={}", sandbox.path("net.json").display()),
        format!("file://{}", sandbox.path(page).display()),
    ]);
    let ran = Ran::of(&mut chromium).exits(0);
    // The log has one event on each line. A request of the browser's own has no origin.
    let log = sandbox.read("net.json");
    let events = log
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line.trim_end_matches([',', ']'])).ok());
    let is_from_page = |event: &Value| {
        event["params"]["initiator"].as_str().is_some_and(|it| it != "not an origin")
    };
    Visit {
        requests: events
            .filter(is_from_page)
            .map(|event| event["params"]["url"].to_string())
            .collect(),
        console: ran
            .stderr
            .lines()
            .filter(|line| line.contains(":CONSOLE"))
            .map(str::to_owned)
            .collect(),
        document: ran.stdout,
    }
}

fn quiet_visit(sandbox: &Sandbox, page: &str, milliseconds: u32) -> String {
    let Visit { document, console, requests } = visit(sandbox, page, milliseconds);
    assert!(console.is_empty() && requests.is_empty(), "{page}: {console:?} {requests:?}");
    document
}

#[test]
#[ignore = "needs Chromium"]
fn a_script_error_and_a_request_are_noticed() {
    let (sandbox, server) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let image = format!("http://{}/image.png", server.local_addr().unwrap());
    sandbox.write("bad.html", format!("<img src='{image}'><script>missing()</script>"));
    let Visit { console, requests, .. } = visit(&sandbox, "bad.html", 500);
    assert!(console.iter().any(|line| line.contains("missing")), "{console:?}");
    assert!(requests.iter().any(|url| url.contains(&image)), "{requests:?}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_player_moves_under_both_rankings() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    for ranking in ["star", "motion"] {
        sandbox
            .run(&format!(
                "query tracks --example v0:0-12:1,2 --ranking {ranking} --html hits.html"
            ))
            .exits(0);
        let [early, late] = [100, 1_500].map(|milliseconds| {
            let document = quiet_visit(&sandbox, "hits.html", milliseconds);
            let (_, hit) = document.split_once("aria-label=\"Hit\"").unwrap();
            hit.split_once("</svg>").unwrap().0.to_owned()
        });
        assert!(early.contains("class=\"box\""), "{ranking}: {early}");
        assert_ne!(early, late, "{ranking}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_report_needs_no_network() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    sandbox
        .write("e.yaml", "suite: relevance\nrepeats: 1\ndatasets: { scenes: { path: tracks } }\n");
    sandbox.run("run e.yaml --out run").exits(0);
    let document = quiet_visit(&sandbox, "run/report.html", 500);
    assert!(document.contains("Precision at 10") && document.contains("<svg"));
}
