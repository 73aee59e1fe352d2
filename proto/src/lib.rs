//! The gRPC protocol of the Gyre optimizer.
//!
//! The `.proto` files are the stable interface. The Rust items serve Gyre's own crates, and may change
//! in any release.

mod convert;
mod dial;
mod trust;

#[doc(hidden)]
pub use dial::{Connection, Dial, Identity, Token, explain};

#[doc(hidden)]
#[allow(missing_docs, clippy::large_enum_variant, reason = "generated code")]
pub mod v1 {
    tonic::include_proto!("gyre.v1");
}

/// A server or a worker at work. An `async fn` is compiled again in each crate that awaits it, and these are large.
#[doc(hidden)]
pub type BoxFuture<T> = std::pin::Pin<Box<dyn Future<Output = T> + Send>>;

/// The release. A worker must be of the same one as its coordinator.
#[doc(hidden)]
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The largest message in bytes, which bounds an instance and a checkpoint.
#[doc(hidden)]
pub const MESSAGE_LIMIT: usize = 512 << 20;

/// The bytes in flight on one connection; HTTP/2's default would slow large instances down.
#[doc(hidden)]
pub const WINDOW: u32 = 8 << 20;

/// The protocol's description, for gRPC reflection.
#[doc(hidden)]
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
