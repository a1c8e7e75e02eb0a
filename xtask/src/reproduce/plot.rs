//! How a table's cells become panels of a figure.

use super::cell::{Cell, Cells, grouped};
use report::internal::chart::{Panel, Point, Scale, Series};

/// One metric against one parameter: a line for each method, and a panel for each value of the other parameters.
pub struct Plot {
    metric: String,
    x: String,
    line_parameters: Vec<String>,
    labels: (String, String),
    scales: (Scale, Scale),
}

impl Plot {
    pub fn new(metric: &str, x: &str) -> Self {
        let (metric, x) = (metric.to_owned(), x.to_owned());
        let labels = (x.clone(), metric.clone());
        Self { metric, x, line_parameters: Vec::new(), labels, scales: Default::default() }
    }

    /// Gives each value of this parameter its own line, in place of its own panel.
    #[must_use]
    pub fn lines_by(mut self, parameter: &str) -> Self {
        self.line_parameters.push(parameter.to_owned());
        self
    }

    #[must_use]
    pub fn labels(self, x: &str, y: &str) -> Self {
        Self { labels: (x.to_owned(), y.to_owned()), ..self }
    }

    #[must_use]
    pub fn log_x(self) -> Self {
        Self { scales: (Scale::Log, self.scales.1), ..self }
    }

    #[must_use]
    pub fn log_y(self) -> Self {
        Self { scales: (self.scales.0, Scale::Log), ..self }
    }

    pub(super) fn panels(&self, table: &str, cells: &Cells) -> Vec<Panel> {
        let within_panel: Vec<&str> =
            self.line_parameters.iter().chain([&self.x]).map(String::as_str).collect();
        let plotted = cells.iter().filter(|cell| cell.table == table && cell.metric == self.metric);
        grouped(plotted, |cell| cell.setting.without(&within_panel).identity())
            .into_iter()
            .map(|cells| Panel {
                title: cells[0].setting.without(&within_panel).prose(),
                x_label: self.labels.0.clone(),
                y_label: self.labels.1.clone(),
                x_scale: self.scales.0,
                y_scale: self.scales.1,
                series: grouped(cells, |cell| self.line_name(cell))
                    .iter()
                    .map(|line| self.series(line))
                    .collect(),
            })
            .collect()
    }

    fn line_name(&self, cell: &Cell) -> String {
        let value = |name: &String| Some(format!(", {name} = {}", cell.setting.text(name)?));
        cell.method.clone() + &self.line_parameters.iter().filter_map(value).collect::<String>()
    }

    fn series(&self, line: &[&Cell]) -> Series {
        let point = |cell: &&Cell| {
            Some(Point { x: cell.setting.number(&self.x)?, y: cell.mean, error: cell.se.unwrap_or(0.0) })
        };
        Series { name: self.line_name(line[0]), points: line.iter().filter_map(point).collect() }
    }
}
