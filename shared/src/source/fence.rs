//! JSON inside a Markdown fence, as it is copied from a page or a chat.

use std::borrow::Cow;

/// The fenced JSON alone, on the lines where it stood; any other text as it is.
pub(super) fn unfenced(text: Cow<'_, str>) -> Cow<'_, str> {
    inside(&text).map_or(text, Cow::Owned)
}

fn inside(text: &str) -> Option<String> {
    if text.trim_start().starts_with('{') {
        return None;
    }
    let (before, rest) = text.split_once("```")?;
    let (_language, body) = rest.split_once('\n')?;
    let (json, after) = body.split_once("\n```").unwrap_or((body, ""));
    // A string in TOML may hold a fence, and of two fences neither is the plain choice.
    let is_alone = !before.contains('=') && !after.contains("\n```");
    (is_alone && json.trim_start().starts_with('{'))
        .then(|| "\n".repeat(before.matches('\n').count() + 1) + json)
}
