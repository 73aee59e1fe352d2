//! report.html: one file that holds its data, its styles and the scripts that draw it.

pub(crate) mod assets;
pub(crate) mod search;

use gyre_shared::report::Report;
use maud::{DOCTYPE, PreEscaped, html};
use serde::Serialize;

use self::search::Search;
use gyre_coordinator::record::RunRecord;

/// Keeps a report from loading or sending anything, whatever it holds.
const POLICY: &str =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

#[derive(Serialize)]
struct PageData<'a> {
    report: &'a Report,
    search: Option<Search>,
}

/// The page of a run: the problem's report of its best plan, then how that was found.
pub fn render(record: &RunRecord, report: &Report) -> String {
    let run = &record.summary;
    let subtitle = format!("{} · {} · seed {}", run.problem, run.description, run.seed);
    document(&run.name, &subtitle, &PageData { report, search: Some(Search::of(record)) })
}

/// The page of a report that belongs to no single run.
pub fn page(title: &str, subtitle: &str, report: &Report) -> String {
    document(title, subtitle, &PageData { report, search: None })
}

fn document(title: &str, subtitle: &str, data: &PageData) -> String {
    let json = serde_json::to_string(data).expect("reports hold only texts, numbers and lists");
    // "<" occurs only inside JSON strings, where this spelling cannot end the script element.
    let json = if json.contains('<') { json.replace('<', "\\u003c") } else { json };
    let icon = format!("data:image/svg+xml,{}", assets::LOGO.trim().replace('#', "%23"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) " · Gyre" }
                link rel="icon" href=(icon);
                style { @for (_, style) in assets::STYLES { (PreEscaped(style)) } }
            }
            body {
                header.top { div { span.brand { (PreEscaped(assets::LOGO)) "Gyre" } } }
                main.stack {
                    header { h1 { (title) } p.subtitle { (subtitle) } }
                    noscript { p.message.warning { "This report needs JavaScript to draw its charts." } }
                }
                script #data type="application/json" { (PreEscaped(json)) }
                script type="module" { (PreEscaped(assets::report_script())) }
            }
        }
    };
    page.into_string()
}

#[cfg(test)]
mod tests {
    use gyre_shared::report::Figure;

    use super::*;

    #[test]
    fn markup_in_names_stays_text_and_survives() {
        let name = "</script><!--<b>";
        let page = page(name, name, &Report::default().figure(Figure::text("Name", name)));
        assert!(!page.contains("<b>") && !page.contains("<!--"));
        let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
        let data: serde_json::Value = serde_json::from_str(data).unwrap();
        assert_eq!(data["report"]["figures"][0]["value"], name);
    }
}
