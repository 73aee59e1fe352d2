//! Keeps other sites, and callers without the token, from driving the panel.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, AsHeaderName};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::refusal::Refusal;
use gyre_coordinator::Coordinator;
use gyre_coordinator::bearer;

/// Pages run only the panel's own scripts, reach no other server, and cannot be framed.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// Another site can point its own name at this address, but cannot make a browser send any other name.
pub(super) async fn admit_host(State(hosts): State<Arc<[String]>>, request: Request, next: Next) -> Response {
    let mut response = if is_ours(host(&request), &hosts) {
        next.run(request).await
    } else {
        let reason = "the panel does not answer to this host name; use its IP address, or start the \
                      coordinator with --http-host NAME";
        Refusal::new(StatusCode::FORBIDDEN, reason).into_response()
    };
    let protections = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    response.headers_mut().extend(protections.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

pub(super) async fn admit_caller(
    State(coordinator): State<Coordinator>,
    request: Request,
    next: Next,
) -> Response {
    let is_foreign = request.headers().contains_key(header::ORIGIN)
        && !is_origin_of(text(&request, header::ORIGIN).unwrap_or_default(), host(&request));
    if is_foreign || matches!(text(&request, "sec-fetch-site"), Some("cross-site" | "same-site")) {
        return Refusal::new(StatusCode::FORBIDDEN, "pages of other sites may not call the panel")
            .into_response();
    }
    if !coordinator.admits(text(&request, header::AUTHORIZATION).and_then(bearer)) {
        let refusal = Refusal::new(StatusCode::UNAUTHORIZED, "the token is missing or wrong");
        return ([(header::WWW_AUTHENTICATE, "Bearer")], refusal).into_response();
    }
    next.run(request).await
}

fn text(request: &Request, name: impl AsHeaderName) -> Option<&str> {
    request.headers().get(name)?.to_str().ok()
}

/// HTTP/2 names the host in the address instead of a header.
fn host(request: &Request) -> &str {
    text(request, header::HOST).or(request.uri().authority().map(Authority::as_str)).unwrap_or_default()
}

fn is_ours(host: &str, names: &[String]) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || names
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|ours| ours.eq_ignore_ascii_case(name))
    })
}

/// Either scheme will do, since a proxy may add TLS.
fn is_origin_of(origin: &str, host: &str) -> bool {
    let authority = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
    authority.is_some_and(|authority| authority.eq_ignore_ascii_case(host))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_addresses_localhost_and_listed_names_are_ours() {
        let names = ["plan.example".to_owned()];
        for host in ["localhost:8080", "127.0.0.1", "[::1]:80", "PLAN.example:443"] {
            assert!(is_ours(host, &names), "{host}");
        }
        for host in ["", "other.example", "localhost.other.example", "127.0.0.1.other.example:80"] {
            assert!(!is_ours(host, &names), "{host}");
        }
    }

    #[test]
    fn an_origin_must_match_the_host_and_its_port() {
        assert!(is_origin_of("https://localhost:8080", "localhost:8080"));
        for origin in ["null", "", "http://localhost:8081", "http://localhost:8080.other.example"] {
            assert!(!is_origin_of(origin, "localhost:8080"), "{origin}");
        }
    }
}
