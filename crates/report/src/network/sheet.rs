//! A whole figure of a network: one panel or several on one layout, with the list and the key.

use linalg_core::{Edge, Graph};

use super::drawing::Scene;
use super::legend::{Entry, Key, List};
use super::pen::Pen;
use crate::canvas::{Anchor, Canvas, Face, TEXT, WIDTH, wrapped};
use crate::palette::Symbol;
use crate::ranking::leading_edges;

/// A longer list would not fit on a page with its network.
pub const MOST_LISTED: usize = 130;
const HIGHEST_PANEL: f64 = 900.0;
/// A higher list goes below the network.
const HIGHEST_SIDE_LIST: f64 = 720.0;
const TITLE: f64 = 24.0;

/// The edges of one panel.
pub struct Network {
    /// Empty where there is only one.
    pub title: String,
    /// The strongest, in that order, whether or not they are hidden.
    pub edges: Vec<Edge>,
}

impl Network {
    pub fn new(title: String, graph: &Graph, most: usize) -> Self {
        Self { title, edges: leading_edges(graph.edges(), most).into_iter().map(|(_, edge)| edge).collect() }
    }

    pub fn visible(&self, min_weight: f64) -> &[Edge] {
        &self.edges[..self.edges.partition_point(|edge| edge.weight.abs() >= min_weight)]
    }
}

pub struct Sheet {
    pub scene: Scene,
    pub networks: Vec<Network>,
    pub min_weight: f64,
    pub marked: Vec<[usize; 2]>,
    pub quantity: String,
    /// Each node's wording, which may be empty; or nothing.
    pub wording: Vec<String>,
    /// The nodes under the heading of each colour.
    pub sections: Vec<(String, Vec<usize>)>,
    /// What the colours are, and a line for each.
    pub colours: (&'static str, Vec<(Symbol, String)>),
}

impl Sheet {
    /// Names that find no room are replaced by numbers, which the list explains.
    pub fn paint(mut self) -> Canvas {
        let (canvas, names_every_node) = self.attempt();
        if names_every_node || self.scene.has_sizes || self.scene.nodes.len() > MOST_LISTED {
            return canvas;
        }
        self.wording.resize(self.scene.nodes.len(), String::new());
        for (number, &node) in self.sections.iter().flat_map(|(_, nodes)| nodes).enumerate() {
            let name = std::mem::replace(&mut self.scene.nodes[node].text, (number + 1).to_string());
            let wording = &mut self.wording[node];
            *wording = if wording.is_empty() { name } else { format!("{name}: {wording}") };
        }
        self.attempt().0
    }

    fn list(&self) -> Option<List> {
        let entry = |&node: &usize| Entry {
            key: self.scene.nodes[node].text.clone(),
            symbol: self.scene.nodes[node].symbol,
            text: self.wording[node].clone(),
        };
        let sections =
            self.sections.iter().map(|(name, nodes)| (name.clone(), nodes.iter().map(entry).collect()));
        (1..=MOST_LISTED).contains(&self.wording.len()).then(|| List::new(sections.collect()))
    }

    fn attempt(&self) -> (Canvas, bool) {
        let (list, panels) = (self.list(), self.networks.len());
        let beside = list.as_ref().filter(|list| panels == 1 && list.height() <= HIGHEST_SIDE_LIST);
        let columns = if matches!(panels, 1 | 2 | 4) { panels.min(2) } else { 3 };
        let width = (WIDTH - beside.map_or(0.0, |list| list.width)) / columns as f64;
        let panel =
            self.scene.fitted([width, if list.is_some() { HIGHEST_SIDE_LIST } else { HIGHEST_PANEL }]);

        let mut all: Vec<Edge> = self.networks.iter().flat_map(|network| network.edges.clone()).collect();
        all.sort_by(|a, b| b.weight.abs().total_cmp(&a.weight.abs()));
        let pen = Pen::new(&all, self.scene.nodes.len(), panel.scene.spacing, panels);
        let title = if panels > 1 { TITLE } else { 0.0 };
        let row = (panel.size[1] + title).max(beside.map_or(0.0, |list| list.height() + 10.0));
        let mut canvas = Canvas::new(row * panels.div_ceil(columns) as f64);
        for (place, network) in self.networks.iter().enumerate() {
            let [x, y] = [width * (place % columns) as f64, row * (place / columns) as f64];
            for line in wrapped(&network.title, TEXT + 1.0, 0.88 * width, 1) {
                canvas.styled_text(
                    [x + 0.5 * width, y + 16.0],
                    Anchor::Middle,
                    TEXT + 1.0,
                    Face::BOLD,
                    &line,
                );
            }
            let corner = [x, y + 0.5 * (row + title - panel.size[1])];
            panel.paint(&mut canvas, corner, network.visible(self.min_weight), &pen, &self.marked);
        }

        if let Some(list) = beside {
            list.paint(&mut canvas, [width + 4.0, 0.5 * (row - list.height()) - 4.0], 1);
        } else if let Some(list) = &list {
            let top = canvas.height;
            canvas.height +=
                list.paint(&mut canvas, [16.0, top], ((WIDTH - 16.0) / list.width) as usize) + 8.0;
        } else if self.colours.1.len() > 1 {
            Key::of_colours(&mut canvas, self.colours.0, &self.colours.1);
        }
        let is_drawn = |sign: &f64| {
            all.iter().any(|edge| sign * edge.weight > 0.0 && sign * edge.weight >= self.min_weight)
        };
        let signs: Vec<f64> = [-1.0, 1.0].into_iter().filter(is_drawn).collect();
        if !signs.is_empty() {
            Key::of_edges(&mut canvas, &self.quantity, &pen, &signs, !self.marked.is_empty());
        }
        canvas.height += 4.0;
        (canvas, panel.names_every_node)
    }
}
