//! The panel's routes and guards. tests/browser/ covers its pages.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::support::{Sandbox, Server, logged_url, until};

struct Panel<'a> {
    server: Server<'a>,
    address: String,
}

struct Answer {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Answer {
    #[track_caller]
    fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body));
        serde_json::from_slice(&self.body).unwrap()
    }
}

impl<'a> Panel<'a> {
    fn start(sandbox: &'a Sandbox, flags: &str) -> Self {
        Self::of(Server::start(sandbox, &format!("--http 127.0.0.1:0 {flags}")))
    }

    fn of(server: Server<'a>) -> Self {
        Self { address: logged_url(&server.process, "serving HTTP").replace("http://", ""), server }
    }

    /// `request` is a method and a path. HTTP/1.0 ends the answer by closing, which spares a client library.
    fn send(&self, request: &str, headers: &[&str], body: &[u8]) -> Answer {
        let own_host = format!("Host: {}", self.address);
        let host = headers.iter().all(|header| !header.starts_with("Host:")).then_some(&*own_host);
        let lines: String = headers.iter().copied().chain(host).flat_map(|header| [header, "\r\n"]).collect();
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!("{request} HTTP/1.0\r\n{lines}Content-Length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let body = bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Answer { status: head[9..12].parse().unwrap(), head, body }
    }

    fn ask(&self, request: &str) -> Answer {
        self.send(request, &[], b"")
    }

    fn tell(&self, request: &str, body: Value) -> Answer {
        self.send(request, &["Content-Type: application/json"], body.to_string().as_bytes())
    }

    fn upload(&self, name: &str, bytes: &[u8]) -> Answer {
        let opening =
            format!("--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n");
        let form = [opening.as_bytes(), bytes, b"\r\n--cut--\r\n"].concat();
        self.send("POST /api/uploads", &["Content-Type: multipart/form-data; boundary=cut"], &form)
    }

    fn add_example(&self, name: &str) {
        self.tell("POST /api/scenarios", json!({"example": name})).json(201);
    }
}

const ROUTES: [&str; 18] = [
    "GET /api/status",
    "POST /api/uploads",
    "POST /api/check",
    "GET /api/scenarios",
    "POST /api/scenarios",
    "GET /api/scenarios/1",
    "PUT /api/scenarios/1",
    "DELETE /api/scenarios/1?revision=1",
    "GET /api/scenarios/1/json",
    "GET /api/scenarios/1/xlsx",
    "GET /api/runs",
    "POST /api/runs",
    "GET /api/runs/1",
    "DELETE /api/runs/1",
    "POST /api/runs/1/stop",
    "GET /api/runs/1/report",
    "GET /api/runs/1/instance",
    "GET /api/runs/1/files/result.json",
];

#[test]
fn every_route_needs_the_token() {
    let sandbox = Sandbox::new();
    sandbox.write("token", "right-token");
    let panel = Panel::start(&sandbox, "--token-file token");
    for route in ROUTES {
        assert_eq!(panel.ask(route).status, 401, "{route}");
        assert_eq!(panel.send(route, &["Authorization: Bearer wrong-token"], b"").status, 401, "{route}");
        assert_ne!(panel.send(route, &["Authorization: Bearer right-token"], b"").status, 401, "{route}");
    }
    assert_eq!(panel.ask("GET /").status, 200, "the page that asks for the token");
}

#[test]
fn other_sites_and_unknown_host_names_are_refused() {
    let sandbox = Sandbox::new();
    let panel = Panel::start(&sandbox, "--http-host plan.example");
    for route in ROUTES {
        for header in [
            "Origin: http://other.example",
            "Origin: null",
            "Host: other.example",
            "Sec-Fetch-Site: cross-site",
        ] {
            assert_eq!(panel.send(route, &[header], b"").status, 403, "{route} with {header}");
        }
    }
    let through_a_proxy = ["Host: plan.example", "Origin: https://plan.example"];
    assert_eq!(panel.send("GET /api/status", &through_a_proxy, b"").status, 200);
    assert!(panel.ask("GET /").head.contains("frame-ancestors 'none'"));
}

#[test]
fn ui_refuses_to_listen_beyond_loopback_without_a_token() {
    Sandbox::new().fails("ui --http 0.0.0.0:0 --state state --no-browser", 2, "--insecure");
}

#[test]
fn a_stale_change_is_refused_and_scenarios_outlast_a_restart() {
    let sandbox = Sandbox::new();
    let mut panel = Panel::start(&sandbox, "");
    panel.add_example("mt06");
    let rename = |name| panel.tell("PUT /api/scenarios/1", json!({"revision": 1, "name": name}));
    assert_eq!(rename("first").json(200)["revision"], 2);
    rename("second").json(409);
    panel.ask("DELETE /api/scenarios/1?revision=1").json(409);
    panel.tell("POST /api/runs", json!({"scenario": 1, "revision": 1})).json(409);

    panel.server.restart();
    let panel = Panel::of(panel.server);
    assert_eq!(panel.ask("GET /api/scenarios/1").json(200)["name"], "first");
    assert_eq!(panel.ask("DELETE /api/scenarios/1?revision=2").status, 204);
    panel.ask("GET /api/scenarios/1").json(404);
}

#[test]
fn every_example_keeps_its_meaning_through_the_editor() {
    let sandbox = Sandbox::new();
    let panel = Panel::start(&sandbox, "");
    for (id, example) in (1..).zip(panel.ask("GET /api/status").json(200)["examples"].as_array().unwrap()) {
        panel.add_example(example["name"].as_str().unwrap());
        let instance = || panel.ask(&format!("GET /api/scenarios/{id}/json")).json(200);
        let (before, opened) = (instance(), panel.ask(&format!("GET /api/scenarios/{id}")).json(200));
        let change = json!({"revision": 1, "sheets": opened["sheets"]});
        assert_eq!(panel.tell(&format!("PUT /api/scenarios/{id}"), change).json(200)["fault_count"], 0);
        assert!(instance() == before, "{example} changed");
    }
}

#[test]
fn tables_with_a_bad_cell_are_kept_but_not_run() {
    let sandbox = Sandbox::new();
    let panel = Panel::start(&sandbox, "");
    panel.add_example("mt06");
    let mut sheets = panel.ask("GET /api/scenarios/1").json(200)["sheets"].take();
    let orders = sheets.as_array_mut().unwrap().iter_mut().find(|sheet| sheet["name"] == "orders").unwrap();
    orders["rows"][2][1] = "no such product".into();
    let place = json!({"sheet": "orders", "row": 3, "column": 2});
    assert_eq!(
        panel.tell("POST /api/check", json!({"sheets": sheets})).json(200)["faults"][0]["cell"],
        place
    );
    panel.tell("PUT /api/scenarios/1", json!({"revision": 1, "sheets": sheets})).json(200);
    assert_eq!(panel.ask("GET /api/scenarios/1").json(200)["faults"][0]["cell"], place);
    assert_eq!(panel.tell("POST /api/runs", json!({"scenario": 1})).json(422)["faults"][0]["cell"], place);
}

#[test]
fn uploads_that_are_damaged_or_too_large_are_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    let panel = Panel::start(&sandbox, "");
    panel.upload("mt06.json", sandbox.read("mt06.json").as_bytes()).json(201);
    let mut workbook = panel.ask("GET /api/scenarios/1/xlsx").body;
    let cause = |answer: Answer| answer.json(422)["faults"][0]["cause"].to_string();
    assert!(cause(panel.upload("cut.xlsx", &workbook[..workbook.len() / 2])).contains("damaged"));

    // A zip file's directory states each entry's unzipped size 24 bytes into its record.
    let size = workbook.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap() + 24;
    workbook[size..size + 4].copy_from_slice(&(2u32 << 30).to_le_bytes());
    assert!(cause(panel.upload("vast.xlsx", &workbook)).contains("unzipped"));

    let limit = panel.ask("GET /api/status").json(200)["upload_limit"].as_u64().unwrap() as usize;
    let refusal = panel.send("POST /api/check", &["Content-Type: application/json"], &vec![b' '; limit + 1]);
    assert!(refusal.json(413)["error"].to_string().contains("64 MiB"));
    assert_eq!(panel.ask("GET /api/scenarios").json(200).as_array().unwrap().len(), 1);
}

#[test]
fn a_stopped_run_keeps_a_checked_plan_that_the_next_starts_from() {
    let sandbox = Sandbox::new();
    let panel = Panel::start(&sandbox, "");
    let _island = panel.server.island();
    panel.add_example("mt10");
    let start = |settings, from_run: Option<u64>| {
        panel.tell("POST /api/runs", json!({"scenario": 1, "settings": settings, "from_run": from_run}))
    };
    let awaited = |id: u64, key: &str| {
        until(key, || {
            Some(panel.ask(&format!("GET /api/runs/{id}")).json(200)).filter(|run| !run[key].is_null())
        })
    };
    start(json!({"topology": "rnig"}), None).json(422);
    start(json!({"initial": "mt10.json"}), None).json(422);
    start(json!({"time_limit": "1h"}), None).json(201);
    awaited(1, "objective");
    panel.ask("DELETE /api/runs/1").json(409);
    assert_eq!(panel.ask("POST /api/runs/1/stop").status, 204);
    let stopped = awaited(1, "stopped_by");

    sandbox.write("instance.json", panel.ask("GET /api/runs/1/instance").body);
    sandbox.write("result.json", panel.ask("GET /api/runs/1/files/result.json").body);
    sandbox.ok("check instance.json result.json");
    assert_eq!(panel.ask("GET /api/runs/1/report").json(200)["sections"][0]["content"]["kind"], "gantt");
    start(json!({"evaluations": 50}), Some(1)).json(201);
    assert!(
        awaited(2, "stopped_by")["objective"].as_f64().unwrap() <= stopped["objective"].as_f64().unwrap()
    );
    assert_eq!(panel.ask("GET /api/runs?scenario=1").json(200).as_array().unwrap().len(), 2);
}
