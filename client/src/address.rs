//! Where a coordinator is, and how to prove who is calling.

use std::fmt;

use gyre_proto::{Dial, Identity, Token};
use gyre_shared::InputError;

/// A coordinator's address and the credentials for it. Nothing is read from the environment.
#[derive(Clone)]
pub struct Address(pub(crate) Dial);

impl Address {
    /// The coordinator at `http://HOST:PORT` or `https://HOST:PORT`.
    pub fn new(url: impl Into<String>) -> Self {
        Self(Dial { url: url.into(), ..Dial::default() })
    }

    /// Shows the coordinator's token with every call.
    pub fn token(mut self, token: &str) -> Result<Self, InputError> {
        let refused = || InputError::at("token", "", "this is no token", "give one line of printable ASCII");
        self.0.token = Some(Token::new(token).ok_or_else(refused)?);
        Ok(self)
    }

    /// Trusts the authority with this PEM certificate to have signed the coordinator's. TLS needs one.
    #[must_use]
    pub fn authority(mut self, certificate: impl Into<Vec<u8>>) -> Self {
        self.0.authority = Some(certificate.into());
        self
    }

    /// Shows a client certificate, with its private key, both as PEM.
    #[must_use]
    pub fn identity(mut self, certificate: &[u8], key: &[u8]) -> Self {
        self.0.identity = Some(Identity::from_pem(certificate, key));
        self
    }
}

#[doc(hidden)]
impl From<Dial> for Address {
    fn from(dial: Dial) -> Self {
        Self(dial)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Address").field(&self.0.url).finish_non_exhaustive()
    }
}
