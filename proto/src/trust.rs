//! Why a TLS connection was refused.

use std::error::Error;
use std::sync::Arc;

use tokio::io::AsyncReadExt;
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};
use tonic::transport::Uri;

/// Connects, and waits for the server's first word. `identity` is a certificate and its key.
///
/// In TLS 1.3 a client has ended its handshake before the server judges its certificate. The server's alert
/// then races with the first request, and HTTP/2 may report no more than a closed connection. A client that
/// sends nothing always reads the alert.
pub async fn shake_hands(
    uri: &Uri,
    authority: &[u8],
    identity: Option<(&[u8], &[u8])>,
) -> Result<(), Box<dyn Error + Send + Sync>> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(CertificateDer::pem_slice_iter(authority).flatten());
    #[allow(deprecated, reason = "it must be the provider that tonic connects with")]
    let provider = Arc::new(tokio_rustls::rustls::crypto::ring::default_provider());
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots);
    let mut config = match identity {
        Some((certificate, key)) => builder.with_client_auth_cert(
            CertificateDer::pem_slice_iter(certificate).flatten().collect(),
            PrivateKeyDer::from_pem_slice(key)?,
        )?,
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols.push(b"h2".into());
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    let socket = TcpStream::connect((host, uri.port_u16().unwrap_or(443))).await?;
    let name = ServerName::try_from(host.to_owned())?;
    TlsConnector::from(Arc::new(config)).connect(name, socket).await?.read_u8().await?;
    Ok(())
}

/// Signs in the words of rustls, the most telling first, and what each means for the user.
const CAUSES: [(&str, &str); 5] = [
    (
        "CaUsedAsEndEntity",
        "the coordinator's certificate is an authority's, as plain `openssl req -x509` makes it; make it with \
         -addext basicConstraints=critical,CA:FALSE -addext subjectAltName=DNS:HOST",
    ),
    ("CertificateRequired", "the coordinator asks for a client certificate; give --tls-cert and --tls-key"),
    (
        "not valid for name",
        "the coordinator's certificate is for another host; dial a name in its subjectAltName",
    ),
    (
        "fatal alert",
        "the coordinator refuses this side's certificate; give a client certificate that its --tls-client-ca signed",
    ),
    ("certificate", "the coordinator's certificate is not trusted; check its dates, and --tls-ca"),
];

/// What to tell the user, if a connection's error is about certificates.
pub fn advice(error: &str) -> Option<String> {
    CAUSES.iter().find(|(sign, _)| error.contains(sign)).map(|(_, advice)| format!("{advice} ({error})"))
}
