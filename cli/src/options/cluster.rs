//! The flags that say where a coordinator is, and prove who is calling.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use gyre_client::Solver;
use gyre_proto::{Dial, Identity, Token};
use gyre_shared::InputError;
use gyre_shared::settings::Settings;

use super::read_file;

const HEADING: &str = "Cluster";
const DEFAULT_URL: &str = "http://127.0.0.1:7700";

#[derive(Clone, clap::Args)]
pub struct TokenOptions {
    /// A file that holds the token [default: the variable GYRE_TOKEN, if set]
    #[arg(long, env = "GYRE_TOKEN_FILE", value_name = "FILE", help_heading = HEADING)]
    token_file: Option<PathBuf>,
}

impl TokenOptions {
    /// The token never comes as an argument, which every user of the machine could read.
    pub fn token(&self) -> Result<Option<Token>, InputError> {
        let (origin, text) = match (&self.token_file, std::env::var_os("GYRE_TOKEN")) {
            (Some(path), _) => {
                (path.display().to_string(), String::from_utf8_lossy(&read_file(path)?).into_owned())
            }
            (None, Some(text)) if !text.is_empty() => {
                ("GYRE_TOKEN".into(), text.to_string_lossy().into_owned())
            }
            (None, _) => return Ok(None),
        };
        Token::new(text.trim_start_matches('\u{feff}')).map(Some).ok_or_else(|| {
            InputError::at(
                origin,
                "",
                "this is no token",
                "give one line of printable ASCII, such as 32 random letters",
            )
        })
    }
}

/// How to reach a coordinator.
#[derive(Clone, clap::Args)]
pub struct DialOptions {
    /// The coordinator, such as http://127.0.0.1:7700
    #[arg(long, value_name = "URL", help_heading = HEADING)]
    coordinator: Option<String>,
    #[command(flatten)]
    token: TokenOptions,
    /// The certificate of the authority that signed the coordinator's (PEM)
    #[arg(long, env = "GYRE_TLS_CA", value_name = "FILE", help_heading = HEADING)]
    tls_ca: Option<PathBuf>,
    /// A client certificate, if the coordinator asks for one (PEM)
    #[arg(long, env = "GYRE_TLS_CERT", value_name = "FILE", requires = "tls_key", help_heading = HEADING)]
    tls_cert: Option<PathBuf>,
    /// The client certificate's private key (PEM)
    #[arg(long, env = "GYRE_TLS_KEY", value_name = "FILE", requires = "tls_cert", help_heading = HEADING)]
    tls_key: Option<PathBuf>,
}

impl DialOptions {
    /// Takes the config file's coordinator, unless a flag names one.
    pub fn or_from(mut self, settings: &Settings) -> Self {
        self.coordinator = self.coordinator.or(settings.coordinator.clone());
        self
    }

    /// Whether a coordinator is named. The environment alone never sends a local run elsewhere.
    pub fn is_remote(&self) -> bool {
        self.coordinator.is_some()
    }

    pub fn connect(&self) -> anyhow::Result<Solver> {
        Ok(Solver::connect(self.dial()?.into())?)
    }

    pub fn dial(&self) -> Result<Dial, InputError> {
        let url = self.coordinator.clone().or_else(|| std::env::var("GYRE_COORDINATOR").ok());
        Ok(Dial {
            url: url.unwrap_or_else(|| DEFAULT_URL.into()),
            token: self.token.token()?,
            authority: self.tls_ca.as_deref().map(read_file).transpose()?,
            identity: identity(self.tls_cert.as_deref(), self.tls_key.as_deref())?,
        })
    }

    /// The same options for a child process.
    pub fn arguments(&self) -> Vec<OsString> {
        let paths = [&self.token.token_file, &self.tls_ca, &self.tls_cert, &self.tls_key];
        let values = paths
            .into_iter()
            .map(|path| path.clone().map(Into::into))
            .chain([self.coordinator.clone().map(Into::into)]);
        let flags = ["--token-file", "--tls-ca", "--tls-cert", "--tls-key", "--coordinator"];
        flags
            .into_iter()
            .zip(values)
            .filter_map(|(flag, value)| Some([flag.into(), value?]))
            .flatten()
            .collect()
    }
}

pub fn identity(certificate: Option<&Path>, key: Option<&Path>) -> Result<Option<Identity>, InputError> {
    let Some((certificate, key)) = certificate.zip(key) else { return Ok(None) };
    Ok(Some(Identity::from_pem(read_file(certificate)?, read_file(key)?)))
}
