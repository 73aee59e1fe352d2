//! A faulty worker, played by the test, cannot spoil a run.

use gyre_proto::v1::islands_client::IslandsClient;
use gyre_proto::v1::{Dispatch, Hello, Individual, News, Order, Party, Ticket, dispatch, order};
use gyre_proto::{Dial, VERSION};
use gyre_shared::Score;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

use crate::security::http_get;
use crate::support::{ENDLESS, Sandbox, Server, number, until};

struct Rogue {
    dispatches: mpsc::UnboundedSender<Dispatch>,
    orders: Streaming<Order>,
}

impl Rogue {
    async fn join(sandbox: &Sandbox, server: &Server<'_>, version: &str) -> Result<Self, Status> {
        let examples = sandbox.ok("example");
        let problems =
            examples.lines().filter_map(|line| line.split_whitespace().nth(1)).map(Into::into).collect();
        let hello = Hello { version: version.into(), problems, ..Hello::default() };
        let (dispatches, outbound) = mpsc::unbounded_channel();
        dispatches.send(Dispatch { body: Some(dispatch::Body::Hello(hello)) }).unwrap();
        let mut client =
            IslandsClient::new(Dial { url: server.url.clone(), ..Dial::default() }.connection().unwrap());
        Ok(Self {
            dispatches,
            orders: client.join(UnboundedReceiverStream::new(outbound)).await?.into_inner(),
        })
    }

    async fn next<T>(&mut self, wanted: impl Fn(order::Body) -> Option<T>) -> (Ticket, T) {
        loop {
            let order = self.orders.message().await.unwrap().unwrap();
            if let Some(found) = order.body.and_then(&wanted) {
                return (order.ticket.unwrap(), found);
            }
        }
    }

    fn send(&self, ticket: Ticket, news: News) {
        let body = Some(dispatch::Body::News(News { ticket: Some(ticket), ..news }));
        self.dispatches.send(Dispatch { body }).unwrap();
    }

    fn emigrate(&self, ticket: Ticket, migrant: &Individual) {
        self.send(
            ticket,
            News { emigrants: Some(Party { members: vec![migrant.clone()] }), ..News::default() },
        );
    }
}

#[tokio::test]
async fn another_release_is_refused_by_name() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let refusal = Rogue::join(&sandbox, &server, "0.0.1").await.err().unwrap();
    assert!(refusal.message().contains("0.0.1") && refusal.message().contains(VERSION));
}

#[tokio::test(flavor = "multi_thread")]
async fn corrupt_stale_foreign_and_wrongly_scored_plans_are_rejected_and_counted() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--heartbeat-timeout 1h --http 127.0.0.1:0");
    let _honest = server.island();
    let mut rogue = Rogue::join(&sandbox, &server, VERSION).await.unwrap();
    let id = server.submit(&format!("{ENDLESS} --islands 2 --topology ring"));
    let is_summons = |body| matches!(body, order::Body::Summons(_)).then_some(());
    let (ticket, ()) = rogue.next(is_summons).await;
    let (_, real) = rogue
        .next(|body| {
            if let order::Body::Arrivals(mut party) = body { party.arrivals.pop()?.individual } else { None }
        })
        .await;
    let boasting = Individual { score: Some(Score::new(1.0).into()), ..real.clone() };
    let corrupt = Individual { genome: real.genome.slice(..real.genome.len() / 2), ..boasting.clone() };
    let rejected = |count: u32| {
        let line = format!("\ngyre_rejected_total {count}\n");
        until(&line, || http_get(&server, "/metrics", "").contains(&line).then_some(()));
    };

    rogue.emigrate(Ticket { lease: !ticket.lease, ..ticket }, &real);
    rogue.emigrate(Ticket { run: !ticket.run, ..ticket }, &real);
    rejected(2);
    rogue.emigrate(ticket, &boasting);
    rogue.next(is_summons).await;
    rogue.emigrate(ticket, &corrupt);
    rejected(4);
    for (count, best) in [(5, boasting), (6, corrupt)] {
        rogue.send(ticket, News { best: Some(best), ..News::default() });
        rejected(count);
    }

    server.ok("cancel 1");
    assert!(number(&server.result(id)["objective"]) >= 930.0);
    let migrations = sandbox.read("run-1/migrations.csv");
    assert!(migrations.contains("wrongly-scored") && migrations.contains("corrupt"));
}

#[tokio::test(flavor = "multi_thread")]
async fn migrants_for_an_island_that_takes_none_in_are_dropped_and_not_queued() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--heartbeat-timeout 1h");
    let _honest = server.island();
    let _deaf = Rogue::join(&sandbox, &server, VERSION).await.unwrap();
    sandbox
        .write("flood.toml", sandbox.read("small.toml") + "[migration]\ninterval = \"10ms\"\nmigrants = 6\n");
    let id = server.submit("mt10.json --config flood.toml --time-limit 1h --islands 2 --topology ring");
    server.sees(id, "a flood", |run| number(&run["migrants_sent"]) > 300.0);
    server.ok("cancel 1");
    server.result(id);
    assert!(sandbox.read("run-1/migrations.csv").contains("dropped"));
}
