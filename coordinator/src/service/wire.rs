//! Between the coordinator's types and the messages of its clients.

use std::time::Duration;

use gyre_proto::v1;
use gyre_shared::settings::Settings;
use gyre_shared::{Fault, InputError};
use tonic::metadata::MetadataValue;
use tonic::{Code, Status};

use crate::error::Error;
use crate::record::{Failure, RunState, RunSummary};
use crate::submission::Submission;

/// The trailer that carries an [`InputError`] as JSON.
pub const FAULTS: &str = "gyre-faults-bin";
/// An error travels in HTTP/2 headers, of which clients accept only some 8 KiB.
const MESSAGE_BYTES: usize = 1800;

const STATES: [(RunState, v1::RunState); 5] = [
    (RunState::Queued, v1::RunState::Queued),
    (RunState::Running, v1::RunState::Running),
    (RunState::Finished, v1::RunState::Finished),
    (RunState::Cancelled, v1::RunState::Cancelled),
    (RunState::Failed, v1::RunState::Failed),
];

/// Builds a `RunSummary` from a `v1::Run` or the reverse: all but two fields are alike.
macro_rules! recast {
    ($from:ident as $to:path, $state:expr, $failure:path) => {{
        use {$failure as Why, $to as Target};
        Target {
            state: $state,
            failure: $from.failure.map(|why| Why { message: why.message, is_bad_input: why.is_bad_input }),
            id: $from.id,
            name: $from.name,
            group: $from.group,
            problem: $from.problem,
            description: $from.description,
            waiting_for: $from.waiting_for,
            submitted_at: $from.submitted_at,
            seed: $from.seed,
            islands: $from.islands,
            active_islands: $from.active_islands,
            seconds: $from.seconds,
            time_limit: $from.time_limit,
            progress: $from.progress,
            objective: $from.objective,
            lower_bound: $from.lower_bound,
            hypervolume: $from.hypervolume,
            revision: $from.revision,
            evaluations: $from.evaluations,
            migrants_sent: $from.migrants_sent,
            migrants_accepted: $from.migrants_accepted,
            stopped_by: $from.stopped_by,
            warnings: $from.warnings,
        }
    }};
}

impl From<RunSummary> for v1::Run {
    fn from(summary: RunSummary) -> Self {
        let state = STATES.iter().find(|(ours, _)| *ours == summary.state).map(|(_, theirs)| *theirs);
        recast!(summary as v1::Run, state.unwrap_or_default().into(), v1::Failure)
    }
}

impl From<v1::Run> for RunSummary {
    fn from(run: v1::Run) -> Self {
        let state = STATES.iter().find(|(_, theirs)| *theirs == run.state()).map(|(ours, _)| *ours);
        recast!(run as RunSummary, state.unwrap_or_default(), Failure)
    }
}

impl From<Submission> for v1::SubmitRequest {
    fn from(submission: Submission) -> Self {
        Self {
            instance: Some(submission.source.into()),
            settings: submission.settings.portable().to_json(),
            initial: submission.initial.map(Into::into),
            group: submission.group,
            key: submission.key,
            spent_seconds: submission.spent.as_secs_f64(),
        }
    }
}

impl TryFrom<v1::SubmitRequest> for Submission {
    type Error = Error;

    fn try_from(request: v1::SubmitRequest) -> Result<Self, Error> {
        let is_json = request.settings.trim_start().starts_with('{');
        let settings = if is_json { Settings::from_json } else { Settings::from_toml }(&request.settings);
        let instance = request.instance.filter(|instance| !instance.files.is_empty());
        let missing = || {
            InputError::at("instance", "files", "there is no file", "send the instance's name and content")
        };
        Ok(Self {
            source: instance.ok_or_else(missing)?.into(),
            settings: settings.map_err(|fault| InputError::new("settings", vec![fault]))?,
            initial: request.initial.map(Into::into),
            group: request.group,
            key: request.key,
            spent: Duration::try_from_secs_f64(request.spent_seconds.clamp(0.0, 1e9)).unwrap_or_default(),
        })
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Input(error) => return refusal(error),
            Error::NotFound(_) => Code::NotFound,
            Error::Refused(_) => Code::FailedPrecondition,
            Error::Full(_) => Code::ResourceExhausted,
            Error::Unreachable(_) => Code::Unavailable,
            Error::Denied(_) => Code::Unauthenticated,
            Error::Store(_) | Error::Internal(_) => Code::Internal,
        };
        Self::new(code, shortened(&error.to_string(), MESSAGE_BYTES))
    }
}

fn shortened(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// As many of the faults as fit, and a count of the others.
fn refusal(error: InputError) -> Status {
    let (mut kept, mut bytes) = (Vec::new(), 0);
    let file = shortened(&error.file, MESSAGE_BYTES / 8);
    for fault in &error.faults {
        let [place, cause, remedy] =
            [&fault.place, &fault.cause, &fault.remedy].map(|text| shortened(text, MESSAGE_BYTES / 4));
        bytes += file.len() + place.len() + cause.len() + remedy.len() + 40;
        if bytes > MESSAGE_BYTES {
            let others = format!("there are {} more faults", error.faults.len() - kept.len());
            kept.push(Fault::new("", others, "`gyre solve` without --coordinator lists them all"));
            break;
        }
        kept.push(Fault::new(place, cause, remedy));
    }
    let error = InputError::new(file, kept);
    let mut status = Status::invalid_argument(error.to_string());
    status
        .metadata_mut()
        .insert_bin(FAULTS, MetadataValue::from_bytes(&serde_json::to_vec(&error).unwrap_or_default()));
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_faults_fits_in_a_header_and_is_counted() {
        let faults = vec![Fault::new("line 1", "é".repeat(5000), "shorten it"); 900];
        let status = refusal(InputError::new("big.json", faults));
        assert!(status.message().len() < MESSAGE_BYTES + 200);
        assert!(status.message().contains("line 1") && status.message().contains("897 more faults"));
    }
}
