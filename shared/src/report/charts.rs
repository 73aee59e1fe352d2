//! Bars, lines, scatters, intervals and pictures.

use serde::Serialize;

use super::compact::Number;
use super::strings;

/// An axis. A plain label converts into a linear one.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Axis {
    label: String,
    log: bool,
}

impl Axis {
    /// A logarithmic axis. Values that are not positive are drawn at its low end.
    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: true }
    }
}

impl From<String> for Axis {
    fn from(label: String) -> Self {
        Self { label, log: false }
    }
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        label.to_owned().into()
    }
}

/// A labelled value that is drawn as a dashed line.
#[derive(Clone, Debug, PartialEq, Serialize)]
struct Rule {
    label: String,
    value: f64,
}

/// Horizontal bars made of stacked parts, each against an optional capacity.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Bars {
    unit: String,
    parts: Vec<String>,
    bars: Vec<Stack>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct Stack {
    label: String,
    values: Vec<Number>,
    capacity: Option<Number>,
}

impl Bars {
    /// A chart whose bars each have these parts, such as `["Work", "Setup"]`.
    pub fn new(unit: impl Into<String>, parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { unit: unit.into(), parts: strings(parts), bars: Vec::new() }
    }

    /// Adds a bar with a value for each part. With a capacity, the page shows the share that is used.
    pub fn bar(
        mut self,
        label: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
        capacity: Option<f64>,
    ) -> Self {
        let values = values.into_iter().map(Number).collect();
        self.bars.push(Stack { label: label.into(), values, capacity: capacity.map(Number) });
        self
    }
}

/// A line chart.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Lines {
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    rules: Vec<Rule>,
}

impl Lines {
    /// A chart with no lines yet.
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>) -> Self {
        Self { x: x.into(), y: y.into(), series: Vec::new(), rules: Vec::new() }
    }

    /// Adds a line.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a level line, such as a lower bound.
    pub fn rule(mut self, label: impl Into<String>, y: f64) -> Self {
        self.rules.push(Rule { label: label.into(), value: y });
        self
    }
}

/// One line of a chart.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Series {
    name: String,
    points: Vec<[Number; 2]>,
    band: Vec<[Number; 3]>,
    steps: bool,
    strong: bool,
}

impl Series {
    /// A line through `(x, y)` points in order of x.
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().map(|(x, y)| [x, y].map(Number)).collect();
        Self { name: name.into(), points, band: Vec::new(), steps: false, strong: false }
    }

    /// Shades a band of `(x, low, high)` round the line.
    pub fn band(self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { band: band.into_iter().map(|(x, low, high)| [x, low, high].map(Number)).collect(), ..self }
    }

    /// Holds each value until the next, as a best-so-far does.
    pub fn steps(self) -> Self {
        Self { steps: true, ..self }
    }

    /// Draws this line bold and the others thin.
    pub fn strong(self) -> Self {
        Self { strong: true, ..self }
    }
}

/// Points with two or more measures. With more than two, the reader chooses the axes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Scatter {
    axes: Vec<String>,
    points: Vec<Point>,
}

impl Scatter {
    /// A chart of these measures.
    pub fn new(axes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { axes: strings(axes), points: Vec::new() }
    }

    /// Adds points.
    pub fn points(mut self, points: impl IntoIterator<Item = Point>) -> Self {
        self.points.extend(points);
        self
    }
}

/// One point of a scatter.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Point {
    label: String,
    values: Vec<Number>,
    picked: bool,
}

impl Point {
    /// A point with a value for each measure.
    pub fn new(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { label: label.into(), values: values.into_iter().map(Number).collect(), picked: false }
    }

    /// Whether the point stands out, as the chosen plan of a front does.
    pub fn picked(self, picked: bool) -> Self {
        Self { picked, ..self }
    }
}

/// Estimates with their intervals, one a row.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Intervals {
    axis: String,
    intervals: Vec<Interval>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct Interval {
    label: String,
    low: f64,
    value: f64,
    high: f64,
}

impl Intervals {
    /// A chart of the measure that `axis` names.
    pub fn new(axis: impl Into<String>) -> Self {
        Self { axis: axis.into(), intervals: Vec::new() }
    }

    /// Adds an estimate that lies between `low` and `high`.
    pub fn interval(mut self, label: impl Into<String>, low: f64, value: f64, high: f64) -> Self {
        self.intervals.push(Interval { label: label.into(), low, value, high });
        self
    }
}

/// A problem's own drawing.
///
/// Give the `<svg>` a `viewBox` and no size. It shrinks to fit the page, though not below three
/// quarters of a pixel a unit: a wider one scrolls. Text is 12 units high. A `<title>` inside a shape
/// shows on hover. Scripts, links, `<style>` and `style` are removed.
///
/// To suit both light and dark pages, colour shapes with the classes `fill-X` and `stroke-X`, where X is
/// `ink`, `muted`, `line`, `surface`, `sunken`, `accent`, `good`, `warning`, `bad`, `none`, or `0` to `7`
/// for categories. `tint` makes a fill pale. Text is `fill-ink` unless it says otherwise, and takes
/// `small`, `strong` and `on-colour` (for text on a category's fill).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Picture {
    svg: String,
    legend: Vec<(String, String)>,
}

impl Picture {
    /// A picture from SVG text. Build it with an escaping template, such as maud's.
    pub fn new(svg: impl Into<String>) -> Self {
        Self { svg: svg.into(), legend: Vec::new() }
    }

    /// Explains a colour: `colour` is an X of the classes above, such as "bad" or "2".
    pub fn legend(mut self, colour: impl Into<String>, meaning: impl Into<String>) -> Self {
        self.legend.push((colour.into(), meaning.into()));
        self
    }
}
