//! A folder to work in, and processes that end with the test.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub use nix::sys::signal::Signal;
use nix::unistd::Pid;
use serde_json::Value;

const PATIENCE: Duration = Duration::from_secs(180);
/// Flags for a run that goes on until it is stopped, with frequent migration.
pub const ENDLESS: &str = "mt10.json --time-limit 1h --config brisk.toml";
/// Short generations and intervals, so that a test sees many of both.
const BRISK: &str = "[search]\npopulation = 6\nchildren = 6\neffort = 30\n";

/// Polls until `probe` finds something.
pub fn until<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

/// A temporary folder with the examples `mt06` and `mt10`, and two config files.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.ok("example mt06");
        sandbox.ok("example mt10");
        sandbox.write("small.toml", BRISK);
        sandbox.write("brisk.toml", format!("{BRISK}[migration]\ninterval = \"50ms\"\n"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts `gyre` with arguments that are parted by spaces.
    pub fn start(&self, arguments: &str) -> Process {
        self.launch(Command::new(env!("CARGO_BIN_EXE_gyre")), arguments)
    }

    /// Starts `gyre` from a shell that has first run `setup`.
    pub fn start_after(&self, setup: &str, arguments: &str) -> Process {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"{setup} && exec "$0" "$@""#), env!("CARGO_BIN_EXE_gyre")]);
        self.launch(shell, arguments)
    }

    fn launch(&self, mut command: Command, arguments: &str) -> Process {
        let log = || tempfile::NamedTempFile::new_in(&self.0).unwrap().keep().unwrap();
        let ((out, stdout), (err, stderr)): ((File, _), (File, _)) = (log(), log());
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("GYRE_")) {
            command.env_remove(name);
        }
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        Process {
            child: command.stdin(Stdio::null()).stdout(out).stderr(err).spawn().unwrap(),
            stdout,
            stderr,
        }
    }

    /// Runs a command that must succeed, and returns its standard output.
    pub fn ok(&self, arguments: &str) -> String {
        self.start(arguments).succeeds()
    }

    /// Runs a command that must exit with `code` and say `reason`.
    pub fn fails(&self, arguments: &str, code: i32, reason: &str) {
        let mut process = self.start(arguments);
        let (status, log) = (process.wait(), process.log());
        assert!(status.code() == Some(code) && log.contains(reason), "gyre {arguments}: {status}\n{log}");
    }

    /// The result in a folder, once `gyre check` has accepted it.
    pub fn checked(&self, instance: &str, out: &str) -> Value {
        self.ok(&format!("check {instance} {out}/result.json"));
        serde_json::from_str(&self.read(&format!("{out}/result.json"))).unwrap()
    }
}

pub struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) {
        send(self.id(), signal);
    }

    pub fn kill(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap_or_default()
    }

    /// Waits for a whole line of standard error that has `text`.
    pub fn logs(&self, text: &str) -> String {
        until(text, || {
            let log = self.log();
            log.split_inclusive('\n').find(|line| line.contains(text) && line.ends_with('\n')).map(Into::into)
        })
    }

    pub fn wait(&mut self) -> ExitStatus {
        until("a process to exit", || self.child.try_wait().unwrap())
    }

    pub fn succeeds(&mut self) -> String {
        assert!(self.wait().success(), "{}", self.log());
        fs::read_to_string(&self.stdout).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

pub fn send(process: u32, signal: Signal) {
    nix::sys::signal::kill(Pid::from_raw(process.cast_signed()), signal).unwrap();
}

/// A coordinator, with the commands that talk to it.
pub struct Server<'a> {
    pub process: Process,
    pub url: String,
    /// What its clients add to their arguments.
    pub credentials: String,
    sandbox: &'a Sandbox,
    flags: String,
}

impl<'a> Server<'a> {
    pub fn start(sandbox: &'a Sandbox, flags: &str) -> Self {
        let (process, url) = Self::listen(sandbox, "127.0.0.1:0", flags);
        Self { process, url, credentials: String::new(), sandbox, flags: flags.into() }
    }

    fn listen(sandbox: &Sandbox, address: &str, flags: &str) -> (Process, String) {
        let process =
            sandbox.start(&format!("coordinator --listen {address} --state state --log-format json {flags}"));
        let url = logged_url(&process, "serving gRPC");
        (process, url)
    }

    pub fn address(&self) -> &str {
        self.url.split_once("://").unwrap().1
    }

    /// Kills it with SIGKILL, if it still runs, and starts another on the same port and state folder.
    pub fn restart(&mut self) {
        self.process.kill();
        self.process = Self::listen(self.sandbox, self.address(), &self.flags).0;
    }

    pub fn command(&self, arguments: &str) -> String {
        format!("{arguments} --coordinator {} {}", self.url, self.credentials)
    }

    pub fn ok(&self, arguments: &str) -> String {
        self.sandbox.ok(&self.command(arguments))
    }

    pub fn island(&self) -> Process {
        let island = self.sandbox.start(&self.command("island"));
        island.logs("joined");
        island
    }

    pub fn submit(&self, arguments: &str) -> u64 {
        self.ok(&format!("submit {arguments}")).trim_end().parse().unwrap()
    }

    pub fn runs(&self) -> Vec<Value> {
        serde_json::from_str(&self.ok("runs --json")).unwrap()
    }

    /// Waits until a run's summary meets a condition.
    pub fn sees(&self, id: u64, what: &str, condition: impl Fn(&Value) -> bool) -> Value {
        until(what, || self.runs().into_iter().find(|run| run["id"] == id && condition(run)))
    }

    /// Waits until a run of `mt10.json` is over, and returns its checked result.
    pub fn result(&self, id: u64) -> Value {
        self.ok(&format!("fetch {id} --wait --out run-{id}"));
        self.sandbox.checked("mt10.json", &format!("run-{id}"))
    }

    /// The checked best plan so far of a run of `mt10.json`.
    pub fn best_so_far(&self, id: u64) -> Value {
        self.sees(id, "a plan", |run| run["objective"].is_number());
        self.ok(&format!("fetch {id} --out so-far"));
        self.sandbox.checked("mt10.json", "so-far")
    }
}

pub fn logged_url(process: &Process, message: &str) -> String {
    serde_json::from_str::<Value>(&process.logs(message)).unwrap()["url"].as_str().unwrap().into()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
