//! Whatever dies or is cut off, a run ends with a checked plan no worse than any reported before.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gyre_proto::v1::islands_server::{Islands, IslandsServer};
use gyre_proto::v1::{Dispatch, Order};
use serde_json::Value;
use tokio::sync::mpsc;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status, Streaming};

use crate::support::{ENDLESS, Sandbox, Server, Signal, number, until};

fn is_searching_on(islands: u32) -> impl Fn(&Value) -> bool {
    move |run| run["active_islands"] == islands && run["objective"].is_number()
}

fn assert_no_worse(result: &Value, earlier: &Value) {
    assert!(number(&result["objective"]) <= number(&earlier["objective"]));
}

/// Ends a run once its islands have done more work than `earlier` shows.
fn wind_up(server: &Server<'_>, id: u64, earlier: &Value) -> Value {
    server.sees(id, "more work", |run| number(&run["evaluations"]) > number(&earlier["evaluations"]));
    server.ok(&format!("cancel {id}"));
    let result = server.result(id);
    assert_no_worse(&result, earlier);
    result
}

fn losses(result: &Value) -> f64 {
    result["run"]["by_island"].as_array().unwrap().iter().map(|island| number(&island["losses"])).sum()
}

#[test]
fn the_currents_close_round_a_killed_island() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut islands = [(); 3].map(|()| server.island());
    let id = server.submit(&format!("{ENDLESS} --topology ring"));
    let before = server.sees(id, "three islands", is_searching_on(3));
    islands[1].kill();
    until("a current from 0 to 2", || {
        let result = server.best_so_far(id);
        result["run"]["currents"]
            .as_array()?
            .iter()
            .find(|current| current["from"] == 0 && current["to"] == 2)
            .cloned()
    });
    assert!(losses(&wind_up(&server, id, &before)) >= 1.0);
}

#[test]
fn a_run_whose_islands_are_all_killed_is_finished_by_others() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let islands = [(); 2].map(|()| server.island());
    let id = server.submit(ENDLESS);
    let before = server.sees(id, "two islands", is_searching_on(2));
    drop(islands);
    server.sees(id, "the loss", |run| run["waiting_for"].is_string());
    let _others = [(); 2].map(|()| server.island());
    server.sees(id, "the replacements", is_searching_on(2));
    assert!(losses(&wind_up(&server, id, &before)) >= 2.0);
}

#[test]
fn a_run_that_no_island_returns_to_ends_at_its_time_limit_with_its_best() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut island = server.island();
    let id = server.submit("mt10.json --time-limit 3s");
    let before = server.sees(id, "a plan", |run| run["objective"].is_number());
    island.kill();
    let result = server.result(id);
    assert_eq!(result["run"]["stopped_by"], "time limit");
    assert_no_worse(&result, &before);
}

#[test]
fn a_frozen_island_is_noticed_and_may_come_back() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--heartbeat-timeout 1s");
    let islands = [(); 2].map(|()| server.island());
    let id = server.submit(ENDLESS);
    let before = server.sees(id, "two islands", is_searching_on(2));
    islands[0].signal(Signal::SIGSTOP);
    server.process.logs("heartbeat stopped");
    server.sees(id, "one island", is_searching_on(1));
    islands[0].signal(Signal::SIGCONT);
    server.sees(id, "both again", is_searching_on(2));
    islands[1].signal(Signal::SIGSTOP);
    wind_up(&server, id, &before);
}

#[test]
fn a_successor_resumes_from_the_checkpoint_that_sigterm_leaves() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut first = server.island();
    let id = server.submit(ENDLESS);
    server.sees(id, "some work", |run| number(&run["evaluations"]) > 5000.0);
    first.signal(Signal::SIGTERM);
    first.succeeds();
    let left = server.sees(id, "its leaving", |run| run["active_islands"] == 0);
    let _second = server.island();
    // A successor that began afresh would first report less work than its forerunner had done.
    let resumed = server.sees(id, "a successor", |run| run["evaluations"] != left["evaluations"]);
    assert!(number(&resumed["evaluations"]) > number(&left["evaluations"]));
}

#[test]
fn a_killed_or_stopped_coordinator_resumes_with_its_islands_its_best_and_its_budget() {
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        let sandbox = Sandbox::new();
        let mut server = Server::start(&sandbox, "");
        let _islands = [(); 2].map(|()| server.island());
        let mut client = sandbox.start(&server.command(&format!("solve {ENDLESS}")));
        let before = server
            .sees(1, "two seconds' work", |run| is_searching_on(2)(run) && number(&run["seconds"]) > 2.0);
        server.process.signal(signal);
        assert_eq!(server.process.wait().success(), signal == Signal::SIGTERM);
        server.restart();
        let resumed = server.runs().remove(0);
        assert_no_worse(&resumed, &before);
        assert!(
            number(&resumed["seconds"])
                >= if signal == Signal::SIGTERM { number(&before["seconds"]) } else { 1e-3 }
        );
        server.sees(1, "the islands' return", is_searching_on(2));
        let result = wind_up(&server, 1, &before);
        client.succeeds();
        assert_eq!(sandbox.checked("mt10.json", "gyre-out")["objective"], result["objective"]);
    }
}

/// Relays connections to `target`, and refuses and breaks them while `is_cut` is set.
fn relay(target: String, is_cut: Arc<AtomicBool>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for near in listener.incoming().flatten() {
            let Ok(far) = TcpStream::connect(&target) else { return };
            for (mut from, mut to) in [(near.try_clone().unwrap(), far.try_clone().unwrap()), (far, near)] {
                let is_cut = is_cut.clone();
                std::thread::spawn(move || {
                    let mut buffer = [0; 8192];
                    while let Ok(count @ 1..) = from.read(&mut buffer)
                        && !is_cut.load(Ordering::Relaxed)
                        && to.write_all(&buffer[..count]).is_ok()
                    {}
                    _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
                });
            }
        }
    });
    address
}

#[test]
fn a_cut_off_island_reconnects_and_carries_on_with_the_same_search() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let is_cut = Arc::<AtomicBool>::default();
    let island =
        sandbox.start(&format!("island --coordinator {}", relay(server.address().into(), is_cut.clone())));
    let id = server.submit(ENDLESS);
    server.sees(id, "a plan", is_searching_on(1));
    is_cut.store(true, Ordering::Relaxed);
    island.logs("cut off");
    let before = server.sees(id, "the loss", |run| run["active_islands"] == 0);
    is_cut.store(false, Ordering::Relaxed);
    wind_up(&server, id, &before);
    assert_eq!(island.log().matches("searching run=").count(), 1);
}

/// A coordinator that refuses every worker as one of another release does.
struct OtherRelease(mpsc::UnboundedSender<()>);

#[tonic::async_trait]
impl Islands for OtherRelease {
    type JoinStream = tokio_stream::Empty<Result<Order, Status>>;

    async fn join(&self, _: Request<Streaming<Dispatch>>) -> Result<Response<Self::JoinStream>, Status> {
        _ = self.0.send(());
        Err(Status::failed_precondition("the coordinator is Gyre 9.9.9"))
    }
}

#[test]
fn an_island_waits_for_a_coordinator_of_its_own_release() {
    let (sandbox, runtime) = (Sandbox::new(), tokio::runtime::Runtime::new().unwrap());
    let (called, mut calls) = mpsc::unbounded_channel();
    let incoming = runtime.block_on(async { TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap() });
    let island = sandbox.start(&format!("island --coordinator {}", incoming.local_addr().unwrap()));
    let server = tonic::transport::Server::builder().add_service(IslandsServer::new(OtherRelease(called)));
    runtime.spawn(server.serve_with_incoming(incoming));
    island.logs("Gyre 9.9.9");
    (0..3).for_each(|_| until("another try", || calls.try_recv().ok()));
}
