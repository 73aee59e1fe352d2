//! How a route says no: a status, and JSON with a sentence and any faults.

use axum::Json;
use axum::extract::multipart::{MultipartError, MultipartRejection};
use axum::extract::rejection::JsonRejection;
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use gyre_shared::{Fault, InputError};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::UPLOAD_LIMIT;
use gyre_coordinator::Error;

#[derive(Debug)]
pub(super) struct Refusal {
    status: StatusCode,
    message: String,
    faults: Vec<Fault>,
}

impl Refusal {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), faults: Vec::new() }
    }

    /// The request is well formed, but what it asks for makes no sense.
    pub(super) fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, message)
    }

    fn of_body(status: StatusCode, reason: String) -> Self {
        if status != StatusCode::PAYLOAD_TOO_LARGE {
            return Self::new(status, reason);
        }
        let limit = UPLOAD_LIMIT >> 20;
        Self::new(
            status,
            format!("a request may hold {limit} MiB at most; use `gyre submit` for larger files"),
        )
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(json!({"error": self.message, "faults": self.faults}))).into_response()
    }
}

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self { faults: error.faults, ..Self::invalid(format!("Gyre cannot use {}", error.file)) }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Input(error) => return error.into(),
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::Refused(_) => StatusCode::CONFLICT,
            Error::Full(_) => StatusCode::TOO_MANY_REQUESTS,
            Error::Unreachable(_) => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string())
    }
}

macro_rules! from_unreadable_bodies {
    ($($rejection:ty),*) => {$(
        impl From<$rejection> for Refusal {
            fn from(rejection: $rejection) -> Self {
                Self::of_body(rejection.status(), rejection.body_text())
            }
        }
    )*};
}

from_unreadable_bodies!(JsonRejection, MultipartRejection, MultipartError);

/// A JSON body, refused in the same form as everything else.
pub(super) struct Body<T>(pub(super) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        Ok(Self(Json::from_request(request, state).await?.0))
    }
}
