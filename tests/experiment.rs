//! Experiments and drawings of topologies.

use crate::batch::rows;
use crate::support::Sandbox;

const BASE: &str = "instances = ['mt10.json']\n\
    base = { islands = 2, generations = 2, deterministic = true, search = { population = 4, children = 4, effort = 60 } }\n";

#[test]
fn a_setting_compared_with_itself_finds_no_winner() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.toml", format!("{BASE}seeds = 3\nsetting = [{{ name = 'a' }}, {{ name = '../b' }}]"));
    assert!(sandbox.ok("experiment plan.toml --out study").contains("cannot tell"));
    let runs = rows(&sandbox, "study/runs.csv");
    let objectives: Vec<&String> = runs.iter().map(|run| &run["objective"]).collect();
    assert_eq!(objectives[..3], objectives[3..]);
    assert!(runs.iter().all(|run| run["migrants_sent"] != "0" && !run["folder"].contains("..")));
    assert_eq!(rows(&sandbox, "study/tests.csv")[0]["p"], "1");
    assert!(!sandbox.path("study/winner.toml").exists());
}

#[test]
fn racing_drops_a_worse_setting_and_the_winner_s_config_repeats_its_runs() {
    let sandbox = Sandbox::new();
    let plan = format!(
        "{BASE}seeds = 20\nconfidence = 0.6\nracing = true\ngrid.search.learners = ['nobody', 'children']"
    );
    sandbox.write("plan.toml", &plan);
    assert!(sandbox.ok("experiment plan.toml --out study").contains("learners=children wins"));
    let (summary, runs) = (rows(&sandbox, "study/summary.csv"), rows(&sandbox, "study/runs.csv"));
    assert_eq!(summary[0]["standing"], "winner");
    assert!(summary[1]["standing"].starts_with("dropped") && runs.len() < 40);

    let last = runs.last().unwrap();
    sandbox.ok(&format!("solve mt10.json --config study/winner.toml --seed {} --out again", last["seed"]));
    let earlier = sandbox.checked("mt10.json", &format!("study/{}", last["folder"]));
    assert_eq!(sandbox.checked("mt10.json", "again")["lots"], earlier["lots"]);

    sandbox.ok("experiment plan.toml --out study");
    assert_eq!(rows(&sandbox, "study/runs.csv"), runs);
    sandbox.write("plan.toml", plan.replace("effort = 60", "effort = 61"));
    sandbox.fails("experiment plan.toml --out study", 2, "search.effort was 60 and is now 61");
}

#[test]
fn a_bad_plan_is_refused_before_any_run_starts() {
    let sandbox = Sandbox::new();
    let cases = [
        (format!("{BASE}grid.topology = ['ring', 'tours']"), "grid.topology"),
        (format!("{BASE}grid.options.colour = [1, 2]"), "option colour"),
        (format!("{BASE}grid.islands = [1, 2]\nmeasure = 'hypervolume'"), "measure"),
        (format!("{BASE}grid.islands = [1, 2]").replace("mt10", "gone"), "instances"),
    ];
    for (plan, key) in cases {
        sandbox.write("plan.toml", plan);
        sandbox.fails("experiment plan.toml --out study", 2, key);
    }
    assert!(!sandbox.path("study").exists());
}

#[test]
fn a_drawing_shows_the_open_currents_of_each_tide() {
    let sandbox = Sandbox::new();
    sandbox.write("tides.toml", "topology = 'isolated'\ngroup = [{ islands = 2, inflow = false }]\ntide = [{ at = 0.5, topology = 'ring' }]");
    let dot = sandbox.ok("topology tides.toml --islands 3 --format dot");
    let lines: Vec<&str> =
        dot.lines().map(str::trim).filter(|line| line.contains("->") || line.contains("digraph")).collect();
    assert_eq!(lines, ["digraph currents {", "digraph currents {", "2 -> 0;", "0 -> 1;"]);
    sandbox.ok("topology torus --islands 9 --out torus.svg");
    assert_eq!(sandbox.read("torus.svg").matches("marker-end").count(), 36);
    sandbox.fails("topology --config tides.toml --islands 2", 2, "group[0].islands");
}

#[test]
fn work_until_a_target_can_decide_the_verdict() {
    let sandbox = Sandbox::new();
    // Any first plan meets this target, and three islands build three of them.
    let measure = "measure = 'evaluations-to-target'\ntarget_gap = 900";
    sandbox
        .write("plan.toml", format!("{BASE}seeds = 4\nconfidence = 0.8\n{measure}\ngrid.islands = [1, 3]"));
    assert!(sandbox.ok("experiment plan.toml --out study").contains("islands=1 wins"));
    let summary = rows(&sandbox, "study/summary.csv");
    assert_eq!((&*summary[0]["runs_at_target"], &*summary[0]["mean_to_target"]), ("4", "1"));
}

#[test]
fn timed_runs_do_not_share_their_cores() {
    let sandbox = Sandbox::new();
    let cores = std::thread::available_parallelism().unwrap().get();
    let base = "instances = ['mt10.json']\nseeds = 2\nbase = { time_limit = '1h', target = 1500 }";
    sandbox.write("plan.toml", format!("{base}\ngrid.islands = [1, {}]", cores + 1));
    let mut experiment = sandbox.start("experiment plan.toml --log-level info");
    experiment.succeeds();
    let log = experiment.log();
    // The wider setting asks for every core, so each run must end before the next is queued.
    let is_queued = |line: &str| {
        (line.contains("run queued") || line.contains("run ended")).then(|| line.contains("queued"))
    };
    assert_eq!(log.lines().filter_map(is_queued).collect::<Vec<_>>(), [true, false].repeat(4));
}
