//! What the pictures of the graph show: its nodes or, when they are many, its communities and hubs.

mod drawing;
mod labels;

use linalg_core::{Edge, Graph};

use drawing::{Drawing, Key, Node};

use crate::layout::{Disc, Layout, MOST_NODES_DRAWN};
use crate::palette::{Symbol, community_symbols, group_symbols};
use crate::summary::{leading_edges, ranked_members, weight_name};
use crate::svg::Figure;
use crate::text::{count, grouped, list, number, percent, shortened};
use analysis::document::Document;

/// More would hide the nodes and each other.
const MOST_EDGES_DRAWN: usize = 2000;
const HUBS: usize = 120;

pub fn figures(document: &Document, layout: &Layout) -> Vec<Figure> {
    let colouring = Colouring::of(document);
    let nodes = document.node_names().len();
    if nodes <= MOST_NODES_DRAWN {
        return vec![whole(document, layout, &colouring)];
    }
    let overview = (layout.discs.len() > 1).then(|| communities(document, layout, &colouring));
    let name = if overview.is_some() { "hubs" } else { "network" };
    overview.into_iter().chain(hubs(document, &colouring, name)).collect()
}

/// The group that colours each node: its community, unless the user's own groups says otherwise.
struct Colouring {
    heading: &'static str,
    groups: Vec<Option<usize>>,
    names: Vec<String>,
    symbols: Vec<Symbol>,
}

impl Colouring {
    fn of(document: &Document) -> Self {
        if let Some(grouping) = &document.display.node_groups {
            let (groups, names) = (grouping.groups.clone(), grouping.names.clone());
            return Self { heading: "Group", groups, names, symbols: group_symbols(grouping) };
        }
        let symbols = community_symbols(document);
        let names = (0..symbols.len()).map(|community| document.community_name(community)).collect();
        let groups = (0..document.node_names().len()).map(|node| community_of(document, node)).collect();
        Self { heading: "Community", groups, names, symbols }
    }

    fn symbol(&self, node: usize) -> Symbol {
        let no_groups = Symbol::numbered(0);
        self.groups[node]
            .map_or(if self.names.is_empty() { no_groups } else { Symbol::PLAIN }, |g| self.symbols[g])
    }

    /// How many of `nodes` each group has.
    fn sizes(&self, nodes: &[usize]) -> Vec<usize> {
        let mut sizes = vec![0; self.names.len()];
        nodes.iter().filter_map(|&node| self.groups[node]).for_each(|group| sizes[group] += 1);
        sizes
    }

    fn key(&self, nodes: &[usize]) -> Key {
        let sizes = self.sizes(nodes);
        let marked =
            (0..sizes.len()).filter(|&group| sizes[group] > 0 && self.symbols[group] != Symbol::PLAIN);
        let entry = |group: usize| {
            (self.symbols[group], format!("{} ({})", shortened(&self.names[group], 32), sizes[group]))
        };
        let mut entries: Vec<_> = marked.map(entry).collect();
        let plain = nodes.iter().filter(|&&node| self.symbol(node) == Symbol::PLAIN).count();
        entries.extend((plain > 0).then(|| (Symbol::PLAIN, format!("others ({plain})"))));
        Key { heading: self.heading, entries }
    }
}

fn community_of(document: &Document, node: usize) -> Option<usize> {
    let communities = document.communities.as_ref()?;
    Some(if document.nodes_are_variables() { communities[node] } else { node })
}

fn strength(document: &Document, node: usize) -> f64 {
    document.centralities.as_ref().map_or(0.0, |centralities| centralities.strength[node])
}

fn whole(document: &Document, layout: &Layout, colouring: &Colouring) -> Figure {
    let shown: Vec<usize> = (0..document.node_names().len()).collect();
    let Some(edges) = &document.edges else {
        let caption = "Each mark is a variable, beside the others of its community.".to_owned();
        let drawing = of_nodes(document, &shown, layout, &Graph::default(), colouring);
        return Figure::new("network", "Communities", caption, drawing.paint());
    };
    let drawing = of_nodes(document, &shown, layout, edges.graph(), colouring);
    let nodes = if document.nodes_are_variables() { "a variable" } else { "a cluster of variables" };
    let caption = format!("Each node is {nodes}. {}", about_edges(document, edges.graph(), &drawing));
    Figure::new("network", "Network", caption, drawing.paint())
}

fn hubs(document: &Document, colouring: &Colouring, name: &str) -> Option<Figure> {
    let all = document.edges.as_ref()?.graph();
    let mut shown: Vec<usize> =
        (0..document.node_names().len()).filter(|&node| strength(document, node) > 0.0).collect();
    shown.sort_by(|&a, &b| strength(document, b).total_cmp(&strength(document, a)));
    shown.truncate(HUBS);
    shown.first()?;
    let mut seats = vec![None; document.node_names().len()];
    shown.iter().enumerate().for_each(|(seat, &node)| seats[node] = Some(seat));
    let among = all.edges().filter_map(|edge| Some((seats[edge.a]?, seats[edge.b]?, edge.weight)));
    let graph = Graph::new(shown.len(), among).ok()?;
    let labels: Option<Vec<usize>> =
        document.node_communities().map(|all| shown.iter().map(|&node| all[node]).collect());
    let layout = Layout::new(shown.len(), &graph, labels.as_deref());
    let drawing = of_nodes(document, &shown, &layout, &graph, colouring);
    let caption = format!(
        "The {} of greatest strength, of {}, and the edges among them. {}",
        count(shown.len(), "node"),
        grouped(seats.len()),
        about_edges(document, &graph, &drawing)
    );
    Some(Figure::new(name, "The best connected variables", caption, drawing.paint()))
}

fn about_edges(document: &Document, graph: &Graph, drawing: &Drawing) -> String {
    if graph.edge_count() == 0 {
        return "There are no edges.".to_owned();
    }
    let mut text =
        format!("Blue edges are positive and red ones negative; width shows the {}.", weight_name(document));
    if drawing.edges.len() < graph.edge_count() {
        text += &format!(
            " The strongest {} of {} are drawn.",
            drawing.edges.len(),
            count(graph.edge_count(), "edge")
        );
    }
    if document.node_communities().is_some() && document.k > Some(1) {
        text += " Nodes are placed by community, so the gaps between communities are no evidence for them.";
    }
    text
}

/// The nodes `shown`, which `layout` and `graph` number from 0.
fn of_nodes(
    document: &Document,
    shown: &[usize],
    layout: &Layout,
    graph: &Graph,
    colouring: &Colouring,
) -> Drawing {
    let clusters = if document.nodes_are_variables() { Vec::new() } else { document.members() };
    let node = |(&node, &position)| {
        let name: &String = &document.node_names()[node];
        let mut details = describe(document, node);
        details.extend(clusters.get(node).map(|members: &Vec<usize>| names(document, members, 8)));
        let community = community_of(document, node);
        let (symbol, importance) = (colouring.symbol(node), strength(document, node));
        let stands_for = community.filter(|_| !clusters.is_empty());
        Node {
            name: name.clone(),
            details,
            stands_for,
            position,
            radius: 0.4 * layout.spacing,
            symbol,
            importance,
        }
    };
    let is_self_explaining = !clusters.is_empty() && document.display.node_groups.is_none();
    Drawing {
        nodes: shown.iter().zip(layout.positions()).map(node).collect(),
        largest_radius: 19.0,
        edges: strongest(graph, MOST_EDGES_DRAWN),
        weight_name: weight_name(document).to_owned(),
        key: (!is_self_explaining).then(|| colouring.key(shown)),
    }
}

fn strongest(graph: &Graph, most: usize) -> Vec<Edge> {
    leading_edges(graph.edges(), most).into_iter().map(|(_, edge)| edge).collect()
}

fn names(document: &Document, variables: &[usize], most: usize) -> String {
    list(variables.iter().map(|&variable| &document.variables[variable]), most)
}

/// The lines under a node's name when it is pointed at.
fn describe(document: &Document, node: usize) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(communities) = document.node_communities() {
        let mut line = format!("community {}", document.community_name(communities[node]));
        line.extend(document.membership.get(node).map(|&sure| format!(", probability {}", number(sure))));
        let kept = document.stability.as_ref().and_then(|stability| stability.communities.get(node));
        line.extend(kept.map(|&kept| format!(", kept in {} of resamples", percent(kept))));
        lines.push(line);
    }
    if let Some(grouping) = &document.display.node_groups {
        lines.extend(grouping.groups[node].map(|group| format!("group {}", grouping.names[group])));
    }
    if let Some(centralities) = &document.centralities {
        lines.push(format!(
            "{}, strength {}",
            count(centralities.degree[node], "edge"),
            number(centralities.strength[node])
        ));
    }
    lines
}

fn communities(document: &Document, layout: &Layout, colouring: &Colouring) -> Figure {
    let (discs, members, symbols) = (&layout.discs, ranked_members(document), community_symbols(document));
    let node = |disc: &Disc| {
        let main = disc.community.map_or(&disc.members, |community| &members[community]);
        Node {
            name: disc
                .community
                .map_or_else(|| "others".to_owned(), |community| document.community_name(community)),
            details: vec![count(disc.members.len(), "variable"), names(document, main, 6)],
            stands_for: disc.community,
            position: disc.centre,
            // Smaller than the disc, to leave room for the edges.
            radius: 0.45 * (disc.members.len() as f64).sqrt() * layout.spacing,
            symbol: disc.community.map_or(Symbol::PLAIN, |community| symbols[community]),
            importance: disc.members.len() as f64,
        }
    };
    let pairs = (0..discs.len()).flat_map(|b| (0..b).map(move |a| (a, b, layout.ties.between(discs, a, b))));
    let graph = Graph::new(discs.len(), pairs.filter(|tie| tie.2 != 0.0)).unwrap_or_default();
    let all: Vec<usize> = (0..document.variables.len()).collect();
    let drawing = Drawing {
        nodes: discs.iter().map(node).collect(),
        largest_radius: 90.0,
        edges: strongest(&graph, 4 * discs.len()),
        weight_name: format!("mean {}", weight_name(document)),
        key: document.display.node_groups.is_some().then(|| colouring.key(&all)),
    };
    let mut caption = "Each node is a community, with an area that shows its size.".to_owned();
    if discs.iter().any(|disc| disc.community.is_none()) {
        caption += " The smallest are gathered as \"others\".";
    }
    if drawing.key.is_some() {
        caption += " It has the colour of its commonest group.";
    }
    if !drawing.edges.is_empty() {
        caption += &format!(
            " An edge's width is the mean absolute {} over all pairs of members, and its colour the sign that \
             prevails. The strongest {} of {} are drawn.",
            weight_name(document),
            drawing.edges.len(),
            graph.edge_count()
        );
    }
    Figure::new("network", "Network of communities", caption, drawing.paint())
}
