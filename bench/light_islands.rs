//! Many islands that search nothing but talk like real ones, to load a coordinator. bench/scale.py runs it.
//!
//! Each has a connection of its own, and stamps its emigrants with the time. The program prints, as JSON,
//! how long they took to reach their receivers.

use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use anyhow::Context;
use clap::Parser;
use gyre_proto::v1::islands_client::IslandsClient;
use gyre_proto::v1::{self, Dispatch, Hello, Individual, News, Ticket, dispatch, order};
use gyre_proto::{Dial, VERSION};
use gyre_shared::Score;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;

/// About the genome of a shop with a thousand operations, and a population of a dozen.
const GENOME_BYTES: usize = 2000;
const CHECKPOINT_BYTES: usize = 12 * GENOME_BYTES;

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

#[derive(Parser)]
struct Arguments {
    coordinator: String,
    islands: u64,
    /// The coordinator's problems, which a worker must claim to know
    problems: Vec<String>,
}

struct LightIsland {
    dispatches: mpsc::UnboundedSender<Dispatch>,
    ticket: Option<Ticket>,
    checkpoint_seconds: f64,
    next_checkpoint: f64,
    /// In seconds, for all islands.
    delays: Arc<Mutex<Vec<f64>>>,
}

fn now() -> f64 {
    START.elapsed().as_secs_f64()
}

impl LightIsland {
    fn send(&self, news: News) {
        let body = self.ticket.map(|ticket| dispatch::Body::News(News { ticket: Some(ticket), ..news }));
        _ = self.dispatches.send(Dispatch { body });
    }

    fn report(&mut self) {
        let best = Some(Score::new(1e6 - now()).into());
        let status = Some(v1::Status { generations: now() as u64, best, ..v1::Status::default() });
        let checkpoint = (now() >= self.next_checkpoint).then(|| {
            self.next_checkpoint = now() + self.checkpoint_seconds;
            vec![1; CHECKPOINT_BYTES].into()
        });
        self.send(News { status, checkpoint, census: Some(v1::Census::default()), ..News::default() });
    }

    /// Says whether the run is over.
    fn obey(&mut self, order: v1::Order) -> bool {
        match order.body {
            Some(order::Body::Assignment(assignment)) => {
                (self.ticket, self.checkpoint_seconds) = (order.ticket, assignment.checkpoint_seconds);
                self.next_checkpoint = now() + self.checkpoint_seconds;
            }
            Some(order::Body::Summons(_)) => {
                let mut genome = now().to_le_bytes().to_vec();
                genome.resize(GENOME_BYTES, 1);
                let members = vec![Individual { genome: genome.into(), ..Individual::default() }];
                self.send(News { emigrants: Some(v1::Party { members }), ..News::default() });
            }
            Some(order::Body::Arrivals(party)) => {
                let verdicts = party.arrivals.iter().filter_map(|arrival| self.receive(arrival)).collect();
                self.send(News { verdicts, ..News::default() });
            }
            Some(order::Body::Recall(_)) => return true,
            _ => {}
        }
        false
    }

    fn receive(&self, arrival: &v1::Arrival) -> Option<v1::Verdict> {
        let sent = f64::from_le_bytes(*arrival.individual.as_ref()?.genome.first_chunk()?);
        self.delays.lock().ok()?.push(now() - sent);
        Some(v1::Verdict { sender: arrival.sender, objective: 0.0, outcome: v1::Outcome::Accepted.into() })
    }
}

async fn live(url: String, hello: Hello, delays: Arc<Mutex<Vec<f64>>>) -> anyhow::Result<()> {
    let (dispatches, outbound) = mpsc::unbounded_channel();
    dispatches.send(Dispatch { body: Some(dispatch::Body::Hello(hello)) })?;
    let mut client = IslandsClient::new(Dial { url, ..Dial::default() }.connection()?);
    let mut orders = client.join(UnboundedReceiverStream::new(outbound)).await?.into_inner();
    let mut island =
        LightIsland { dispatches, ticket: None, checkpoint_seconds: 0.0, next_checkpoint: f64::MAX, delays };
    let mut seconds = tokio::time::interval(Duration::from_secs(1));
    loop {
        tokio::select! {
            _ = seconds.tick() => island.report(),
            order = orders.message() => if island.obey(order?.context("the coordinator hung up")?) { return Ok(()) },
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let (Arguments { coordinator, islands, problems }, delays) = (Arguments::parse(), Arc::default());
    let mut lives = tokio::task::JoinSet::new();
    for id in 0..islands {
        let hello = Hello {
            id,
            name: format!("light-{id}"),
            version: VERSION.into(),
            problems: problems.clone(),
            ..Hello::default()
        };
        lives.spawn(live(coordinator.clone(), hello, Arc::clone(&delays)));
    }
    lives.join_all().await.into_iter().collect::<anyhow::Result<()>>()?;
    println!("{}", serde_json::to_string(&*delays.lock().expect("no island panicked"))?);
    Ok(())
}
