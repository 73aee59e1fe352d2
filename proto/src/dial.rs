//! How workers and clients reach a coordinator.

use std::error::Error;
use std::fmt;
use std::time::Duration;

use gyre_shared::InputError;
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

use crate::trust;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const PING_INTERVAL: Duration = Duration::from_secs(5);
const PING_TIMEOUT: Duration = Duration::from_secs(15);

/// A shared secret, which debug output does not show.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// A token of the text without the space around it, if that is printable ASCII and not empty.
    pub fn new(text: &str) -> Option<Self> {
        let text = text.trim();
        let is_printable = text.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' ');
        (is_printable && !text.is_empty()).then(|| Self(text.to_owned()))
    }

    /// The secret itself.
    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Token(..)")
    }
}

/// A certificate and its private key.
#[derive(Clone)]
pub struct Identity {
    certificate: Vec<u8>,
    key: Vec<u8>,
}

impl Identity {
    /// Both are PEM, which is checked when they are first used.
    pub fn from_pem(certificate: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> Self {
        Self { certificate: certificate.as_ref().into(), key: key.as_ref().into() }
    }
}

impl From<Identity> for tonic::transport::Identity {
    fn from(identity: Identity) -> Self {
        Self::from_pem(identity.certificate, identity.key)
    }
}

/// Adds the token to every call.
#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(value) = &self.0 {
            request.metadata_mut().insert("authorization", value.clone());
        }
        Ok(request)
    }
}

/// A connection that is made on first use, and made again when it breaks.
pub type Connection = InterceptedService<Channel, Bearer>;

/// A coordinator's address and the credentials for it.
#[derive(Clone, Default)]
pub struct Dial {
    /// `http://HOST:PORT`, `https://HOST:PORT` or `HOST:PORT`.
    pub url: String,
    /// The coordinator's token.
    pub token: Option<Token>,
    /// The PEM certificate of the authority that signed the coordinator's.
    pub authority: Option<Vec<u8>>,
    /// This side's certificate and key.
    pub identity: Option<Identity>,
}

impl Dial {
    /// Prepares a connection. It must be called inside a tokio runtime.
    pub fn connection(&self) -> Result<Connection, InputError> {
        let endpoint = self
            .endpoint()?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_TIMEOUT)
            .initial_stream_window_size(crate::WINDOW)
            .initial_connection_window_size(crate::WINDOW);
        let header = self.token.as_ref().and_then(|token| format!("Bearer {}", token.0).parse().ok());
        let header = header.map(|mut value: MetadataValue<Ascii>| {
            value.set_sensitive(true);
            value
        });
        Ok(InterceptedService::new(endpoint.connect_lazy(), Bearer(header)))
    }

    /// The cause and remedy, if a call failed because one side does not trust the other. Waiting cures neither.
    pub async fn distrust(&self, status: &Status) -> Option<String> {
        let authority = self.authority.as_ref()?;
        let is_lost = status.source().is_some()
            || matches!(status.code(), Code::Unavailable | Code::Unknown | Code::Cancelled);
        if !is_lost {
            return None;
        }
        if let Some(advice) = trust::advice(&explain(status)) {
            return Some(advice);
        }
        let endpoint = self.endpoint().ok()?;
        let identity = self.identity.as_ref().map(|own| (&own.certificate[..], &own.key[..]));
        let handshake = trust::shake_hands(endpoint.uri(), authority, identity);
        trust::advice(&tokio::time::timeout(CONNECT_TIMEOUT, handshake).await.ok()?.err()?.to_string())
    }

    fn endpoint(&self) -> Result<Endpoint, InputError> {
        let refused = |cause: &str, remedy: &str| InputError::at("--coordinator", &self.url, cause, remedy);
        let malformed = || refused("this is no address", "write http://HOST:PORT or https://HOST:PORT");
        let has_tls = self.authority.is_some() || self.identity.is_some();
        let (scheme, address) =
            self.url.split_once("://").unwrap_or((if has_tls { "https" } else { "http" }, &self.url));
        let endpoint = Endpoint::from_shared(format!("{scheme}://{address}")).ok();
        let endpoint = endpoint.ok_or_else(malformed)?;
        match (scheme, &self.authority) {
            ("http", _) if has_tls => Err(refused("certificates need TLS", "write https://")),
            ("http", _) => Ok(endpoint),
            ("https", None) => Err(refused(
                "no authority is trusted",
                "name the one that signed its certificate with --tls-ca",
            )),
            ("https", Some(authority)) => {
                let mut tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(authority));
                if let Some(identity) = &self.identity {
                    tls = tls.identity(identity.clone().into());
                }
                endpoint
                    .tls_config(tls)
                    .map_err(|error| refused(&explain(&error), "give certificates and key as PEM"))
            }
            _ => Err(malformed()),
        }
    }
}

/// The innermost cause of a transport error, which is the one that says something.
pub fn explain(error: &(dyn Error + 'static)) -> String {
    let innermost = std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error);
    innermost.downcast_ref::<Status>().map_or_else(|| innermost.to_string(), |s| s.message().to_owned())
}
