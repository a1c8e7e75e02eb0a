//! Line charts in SVG: a grid of panels under one legend.

/// Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes set further series apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 3] = ["none", "6 3", "2 3"];
const PANEL: (f64, f64) = (340.0, 260.0);
const LEGEND_ENTRY: (f64, f64) = (170.0, 18.0);
const TITLE_HEIGHT: f64 = 34.0;
/// Longer series are traces, drawn without a marker at each point.
const MOST_MARKERS: usize = 30;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Scale {
    #[default]
    Linear,
    Log,
}

pub struct Point {
    pub x: f64,
    pub y: f64,
    /// Half the length of the error bar.
    pub error: f64,
}

pub struct Series {
    pub name: String,
    pub points: Vec<Point>,
}

pub struct Panel {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub x_scale: Scale,
    pub y_scale: Scale,
    pub series: Vec<Series>,
}

pub fn svg(title: &str, panels: &[Panel]) -> String {
    let mut names: Vec<&str> = Vec::new();
    for series in panels.iter().flat_map(|panel| &panel.series) {
        if !names.contains(&series.name.as_str()) {
            names.push(&series.name);
        }
    }
    let columns = if matches!(panels.len(), 0..=2 | 4) { 2 } else { 3 };
    let width = PANEL.0 * columns as f64;
    let legend_columns = (width / LEGEND_ENTRY.0) as usize;
    let top = TITLE_HEIGHT + LEGEND_ENTRY.1 * names.len().div_ceil(legend_columns) as f64;
    let height = top + PANEL.1 * panels.len().div_ceil(columns) as f64;

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='11'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    svg += &text(12.0, 20.0, "font-size='13' font-weight='bold'", title);
    for (index, name) in names.iter().enumerate() {
        let x = 12.0 + LEGEND_ENTRY.0 * (index % legend_columns) as f64;
        let y = TITLE_HEIGHT + 6.0 + LEGEND_ENTRY.1 * (index / legend_columns) as f64;
        svg += &format!("<path d='M{x} {y}h24' {}/>\n", stroke(index));
        svg += &text(x + 29.0, y + 4.0, "", name);
    }
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = (PANEL.0 * (index % columns) as f64, top + PANEL.1 * (index / columns) as f64);
        svg += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", panel.draw(&names));
    }
    svg + "</svg>\n"
}

impl Panel {
    fn draw(&self, legend: &[&str]) -> String {
        let (left, right, top, bottom) = (62.0, PANEL.0 - 16.0, 28.0, PANEL.1 - 42.0);
        let shown = |point: &&Point| self.x_scale.shows(point.x) && self.y_scale.shows(point.y);
        let points = || self.series.iter().flat_map(|series| &series.points).filter(shown);
        let x_axis = Axis::new(self.x_scale, points().map(|point| point.x), (left, right));
        let bar_ends = points().flat_map(|point| [point.y - point.error, point.y, point.y + point.error]);
        let y_axis = Axis::new(self.y_scale, bar_ends, (bottom, top));

        let centred = "text-anchor='middle'";
        let mut svg = text((left + right) / 2.0, top - 9.0, centred, &self.title);
        svg += &text((left + right) / 2.0, bottom + 31.0, centred, &self.x_label);
        svg +=
            &text(-(top + bottom) / 2.0, 14.0, "text-anchor='middle' transform='rotate(-90)'", &self.y_label);
        for tick in x_axis.ticks() {
            let x = x_axis.place(tick);
            svg += &format!("<path d='M{x:.1} {top}V{bottom}' stroke='#e6e6e6'/>\n");
            svg += &text(x, bottom + 15.0, centred, &tick_label(tick));
        }
        for tick in y_axis.ticks() {
            let y = y_axis.place(tick);
            svg += &format!("<path d='M{left} {y:.1}H{right}' stroke='#e6e6e6'/>\n");
            svg += &text(left - 5.0, y + 4.0, "text-anchor='end'", &tick_label(tick));
        }
        svg += &format!("<path d='M{left} {top}V{bottom}H{right}' fill='none' stroke='#555555'/>\n");

        for series in &self.series {
            let style = legend.iter().position(|name| *name == series.name).unwrap_or(0);
            let colour = COLOURS[style % COLOURS.len()];
            let mut points: Vec<_> = series.points.iter().filter(shown).collect();
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            let mut line = String::new();
            for point in &points {
                let (x, y) = (x_axis.place(point.x), y_axis.place(point.y));
                line += &format!("{x:.1},{y:.1} ");
                if points.len() <= MOST_MARKERS {
                    let (low, high) =
                        (y_axis.place(point.y - point.error), y_axis.place(point.y + point.error));
                    svg += &format!("<path d='M{x:.1} {low:.1}V{high:.1}' stroke='{colour}'/>");
                    svg += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='2.5' fill='{colour}'/>\n");
                }
            }
            svg += &format!("<polyline points='{}' {}/>\n", line.trim_end(), stroke(style));
        }
        svg
    }
}

impl Scale {
    fn shows(self, value: f64) -> bool {
        self.apply(value).is_finite()
    }

    fn apply(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }
}

/// The range of an axis, on its scale, and the pixels of its two ends.
struct Axis {
    scale: Scale,
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Axis {
    fn new(scale: Scale, values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let scaled = values.filter(|&value| scale.shows(value)).map(|value| scale.apply(value));
        let range = scaled.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = range.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-9 * size { 0.04 * (high - low) } else { 0.5 * size.max(1.0) };
        Self { scale, low: low - margin, high: high + margin, pixels }
    }

    /// The pixel of a value. One that a logarithmic axis cannot show goes to its low end.
    fn place(&self, value: f64) -> f64 {
        let scaled = self.scale.apply(value).max(self.low);
        self.pixels.0 + (scaled - self.low) / (self.high - self.low) * (self.pixels.1 - self.pixels.0)
    }

    fn ticks(&self) -> Vec<f64> {
        let decades = self.high - self.low;
        match self.scale {
            Scale::Linear => round_values(self.low, self.high, 0.0),
            Scale::Log if decades < 0.8 => round_values(10f64.powf(self.low), 10f64.powf(self.high), 0.0),
            Scale::Log if decades < 2.5 => (self.low.floor() as i32..=self.high as i32)
                .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)))
                .filter(|tick| (self.low..=self.high).contains(&tick.log10()))
                .collect(),
            Scale::Log => {
                round_values(self.low, self.high, 1.0).into_iter().map(|power| 10f64.powf(power)).collect()
            }
        }
    }
}

/// The multiples of a round step in a range, at most seven of them.
fn round_values(low: f64, high: f64, least_step: f64) -> Vec<f64> {
    let rough = (high - low) / 6.0;
    let unit = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|digit| digit * unit).into_iter().find(|&step| step >= rough);
    let step = step.unwrap_or(10.0 * unit).max(least_step);
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|index| index as f64 * step).collect()
}

fn tick_label(tick: f64) -> String {
    if tick == 0.0 || (1e-3..1e6).contains(&tick.abs()) {
        format!("{tick:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        format!("{tick:.1e}").replace(".0e", "e")
    }
}

fn stroke(style: usize) -> String {
    let (colour, dashes) = (COLOURS[style % COLOURS.len()], DASHES[style / COLOURS.len() % DASHES.len()]);
    format!("fill='none' stroke='{colour}' stroke-width='1.6' stroke-dasharray='{dashes}'")
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_in_range() {
        let labels = |scale, values: [f64; 2]| -> Vec<String> {
            Axis::new(scale, values.into_iter(), (0.0, 1.0)).ticks().into_iter().map(tick_label).collect()
        };
        assert_eq!(labels(Scale::Linear, [0.0, 1.0]), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!(labels(Scale::Log, [50.0, 1000.0]), ["50", "100", "200", "500", "1000"]);
        assert_eq!(labels(Scale::Log, [1e-6, 10.0]), ["1e-6", "1e-4", "0.01", "1"]);
    }

    #[test]
    fn degenerate_series_draw_without_undefined_coordinates() {
        let points = vec![Point { x: 1.0, y: 0.0, error: 0.0 }, Point { x: 1.0, y: 2.0, error: 5.0 }];
        let panel = Panel {
            title: "p < n".into(),
            x_label: "x".into(),
            y_label: "y".into(),
            x_scale: Scale::Linear,
            y_scale: Scale::Log,
            series: vec![Series { name: "a".into(), points }],
        };
        let svg = svg("title", &[panel]);
        assert!(svg.contains("p &lt; n") && !svg.contains("NaN") && !svg.contains("inf"));
        assert_eq!(svg.matches("<circle").count(), 1);
    }
}
