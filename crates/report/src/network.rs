//! What the pictures of the graph show: its nodes or, when they are many, its communities and hubs.

mod drawing;
mod labels;
mod legend;
mod pen;
mod sheet;

use linalg_core::Graph;

use drawing::{Node, Region, Scene};
use sheet::{Network, Sheet};

use crate::canvas::Figure;
use crate::colouring::Colouring;
use crate::layout::{Disc, Layout, MOST_NODES_DRAWN};
use crate::naming::{Naming, group_title, unrelated_label, weight_name};
use crate::palette::{MUTED, Symbol, community_symbols};
use crate::ranking::{leading_nodes, strength};
use crate::text::{count, grouped, number};
use analysis::document::{Document, Group};

/// More would hide the nodes and each other.
const MOST_EDGES_DRAWN: usize = 2000;
const HUBS: usize = 120;
const MOST_PANELS: usize = 6;
pub const PLACED_BY_COMMUNITY: &str =
    "Nodes are placed by community, so the gaps between communities are no evidence for them.";

pub fn figures(document: &Document, layout: &Layout) -> Vec<Figure> {
    let nodes = document.node_names().len();
    if nodes <= MOST_NODES_DRAWN {
        let part = Part { document, shown: (0..nodes).collect() };
        return [whole(&part, layout)].into_iter().chain(groups(&part, layout)).collect();
    }
    let mut figures = Vec::from_iter((layout.discs.len() > 1).then(|| communities(document, layout)));
    let part = Part::of_hubs(document);
    if let Some(edges) = document.edges.as_ref().filter(|_| !part.shown.is_empty()) {
        let graph = part.of(edges.graph());
        let labels =
            document.node_communities().map(|all| Vec::from_iter(part.shown.iter().map(|&node| all[node])));
        let layout = Layout::new(part.shown.len(), &graph, labels.as_deref());
        let sheet = part.sheet(&layout, vec![Network::new(String::new(), &graph, MOST_EDGES_DRAWN)]);
        let caption = format!(
            "The {} of greatest strength, of {}, and the edges among them. {}",
            count(part.shown.len(), "node"),
            grouped(nodes),
            about(document, &sheet, graph.edge_count())
        );
        let name = if figures.is_empty() { "network" } else { "hubs" };
        figures.push(Figure::new(name, "The best connected variables", caption, sheet.paint()));
        figures.extend(groups(&part, &layout));
    }
    figures
}

/// The nodes that are drawn. Their layout and graphs number them from 0, in this order.
struct Part<'a> {
    document: &'a Document,
    shown: Vec<usize>,
}

impl<'a> Part<'a> {
    fn of_hubs(document: &'a Document) -> Self {
        let mut shown = leading_nodes(document, HUBS);
        shown.retain(|&node| strength(document, node) > 0.0);
        shown.sort_unstable();
        Self { document, shown }
    }

    fn seats(&self) -> Vec<Option<usize>> {
        let mut seats = vec![None; self.document.node_names().len()];
        self.shown.iter().enumerate().for_each(|(seat, &node)| seats[node] = Some(seat));
        seats
    }

    fn of(&self, graph: &Graph) -> Graph {
        let seats = self.seats();
        let among = graph.edges().filter_map(|edge| Some((seats[edge.a]?, seats[edge.b]?, edge.weight)));
        Graph::new(self.shown.len(), among).unwrap_or_default()
    }

    fn sheet(&self, layout: &Layout, networks: Vec<Network>) -> Sheet {
        let Self { document, shown } = self;
        let (colouring, naming, names) =
            (Colouring::of(document), Naming::of(document), document.node_names());
        let node = |(&node, &position): (&usize, _)| Node {
            text: naming.short(&names[node]).to_owned(),
            title: naming.full(&names[node]),
            position,
            radius: 0.29 * layout.spacing,
            stretch: 0.0,
            symbol: colouring.symbol(node),
            importance: strength(document, node),
        };
        let nodes = shown.iter().zip(layout.positions()).map(node).collect();
        let wording = shown.iter().map(|&node| naming.wording(&names[node]).to_owned());
        let is_self_explaining = !document.nodes_are_variables() && document.display.node_groups.is_none();
        Sheet {
            scene: Scene {
                nodes,
                regions: regions(document, layout),
                spacing: layout.spacing,
                has_sizes: false,
            },
            networks,
            min_weight: document.display.min_weight.unwrap_or(0.0),
            marked: Vec::new(),
            quantity: weight_name(document).to_owned(),
            wording: if wording.clone().all(|text| text.is_empty()) { Vec::new() } else { wording.collect() },
            sections: if is_self_explaining {
                vec![(String::new(), (0..shown.len()).collect())]
            } else {
                colouring.sections(shown)
            },
            colours: (colouring.heading, if is_self_explaining { Vec::new() } else { colouring.key(shown) }),
        }
    }
}

/// In another result's layout the communities may be mingled, so they are shaded only if no colour shows them.
fn regions(document: &Document, layout: &Layout) -> Vec<Region> {
    let (symbols, has_own_colours) = (community_symbols(document), document.display.node_groups.is_none());
    if layout.discs.len() < 2 || (has_own_colours && !layout.keeps_communities_apart()) {
        return Vec::new();
    }
    let unrelated = document.communities.as_ref().and_then(|labels| unrelated_label(document, labels));
    let region = |disc: &Disc| {
        let symbol = symbols[disc.community.filter(|_| disc.community != unrelated)?];
        Some(Region {
            name: document.community_name(disc.community?),
            members: disc.members.clone(),
            colour: if has_own_colours && symbol != Symbol::PLAIN { symbol.colour } else { MUTED },
        })
    };
    layout.discs.iter().filter_map(region).collect()
}

fn whole(part: &Part<'_>, layout: &Layout) -> Figure {
    let (document, no_edges) = (part.document, Graph::default());
    let graph = document.edges.as_ref().map_or(&no_edges, |edges| edges.graph());
    let sheet = part.sheet(layout, vec![Network::new(String::new(), graph, MOST_EDGES_DRAWN)]);
    if document.edges.is_none() {
        let caption = "Each mark is a variable, beside the others of its community.".to_owned();
        return Figure::new("network", "Communities", caption, sheet.paint());
    }
    let nodes = if document.nodes_are_variables() { "a variable" } else { "a cluster of variables" };
    let caption = format!("Each node is {nodes}. {}", about(document, &sheet, graph.edge_count()));
    Figure::new(
        "network",
        if document.groups.is_empty() { "Network" } else { "Common network" },
        caption,
        sheet.paint(),
    )
}

fn groups(part: &Part<'_>, layout: &Layout) -> Option<Figure> {
    let document = part.document;
    let shown = &document.groups[..document.groups.len().min(MOST_PANELS)];
    shown.get(1)?;
    let graphs: Vec<Graph> = shown.iter().map(|group| part.of(group.edges.graph())).collect();
    let network = |(group, graph): (&Group, _)| {
        Network::new(
            format!("{} (n = {})", group_title(document, group), grouped(group.n)),
            graph,
            MOST_EDGES_DRAWN / shown.len(),
        )
    };
    let mut sheet = part.sheet(layout, shown.iter().zip(&graphs).map(network).collect());
    let (seats, differing) = (part.seats(), document.tests.iter().flatten().filter(|test| test.rejected));
    sheet.marked = differing.filter_map(|test| Some([seats[test.a]?, seats[test.b]?])).collect();
    let which = match document.groups.len() {
        all if all == shown.len() => "each group".to_owned(),
        all => format!("the first {} of {}", shown.len(), count(all, "group")),
    };
    let mut caption = format!("The network of {which}, on one layout and one scale. ");
    caption += &about(document, &sheet, graphs.iter().map(Graph::edge_count).sum());
    caption += match (&document.tests, sheet.marked.len()) {
        (None, _) => " Two groups' pictures differ by chance too; covgraph differ tests them.",
        (_, 0) => " No pair shown was found to differ between the groups.",
        _ => {
            " A yellow band marks a pair that differs between the groups, at the chosen false discovery rate."
        }
    };
    Some(Figure::new("groups", "The groups' networks", caption, sheet.paint()))
}

/// How to read a sheet whose graphs have `all` edges.
fn about(document: &Document, sheet: &Sheet, all: usize) -> String {
    if all == 0 {
        return "There are no edges.".to_owned();
    }
    let mut text = format!(
        "Solid blue edges are positive and dashed red ones negative; width and shade show the {}.",
        sheet.quantity
    );
    if sheet.min_weight > 0.0 {
        text += &format!(" Edges under {} in size are hidden.", number(sheet.min_weight));
    }
    let drawn: usize = sheet.networks.iter().map(|network| network.visible(sheet.min_weight).len()).sum();
    if drawn < all {
        text += &format!(" The strongest {drawn} of {} are drawn.", count(all, "edge"));
    }
    if !sheet.scene.regions.is_empty() {
        text += " Shaded areas are the communities.";
    }
    if document.display.layout.is_some() {
        text += " The nodes have the places of another result.";
    } else if !sheet.scene.regions.is_empty() {
        text += &format!(" {PLACED_BY_COMMUNITY}");
    }
    text
}

fn communities(document: &Document, layout: &Layout) -> Figure {
    let (discs, symbols, colouring) = (&layout.discs, community_symbols(document), Colouring::of(document));
    let node = |disc: &Disc| {
        let text = disc
            .community
            .map_or_else(|| "others".to_owned(), |community| document.community_name(community));
        Node {
            title: format!("{text}: {}", count(disc.members.len(), "variable")),
            text,
            position: disc.centre,
            // Smaller than the disc, to leave room for the edges.
            radius: 0.45 * (disc.members.len() as f64).sqrt() * layout.spacing,
            stretch: 0.0,
            symbol: disc.community.map_or(Symbol::PLAIN, |community| symbols[community]),
            importance: disc.members.len() as f64,
        }
    };
    let pairs = (0..discs.len()).flat_map(|b| (0..b).map(move |a| (a, b, layout.ties.between(discs, a, b))));
    let graph = Graph::new(discs.len(), pairs.filter(|tie| tie.2 != 0.0)).unwrap_or_default();
    let nodes: Vec<Node> = discs.iter().map(node).collect();
    let spacing = 2.0 * nodes.iter().map(|node| node.radius).sum::<f64>() / nodes.len() as f64;
    let (has_groups, all) =
        (document.display.node_groups.is_some(), Vec::from_iter(0..document.node_names().len()));
    let sheet = Sheet {
        scene: Scene { nodes, regions: Vec::new(), spacing, has_sizes: true },
        networks: vec![Network::new(String::new(), &graph, 4 * discs.len())],
        min_weight: 0.0,
        marked: Vec::new(),
        quantity: format!("mean {}", weight_name(document)),
        wording: Vec::new(),
        sections: Vec::new(),
        colours: (colouring.heading, if has_groups { colouring.key(&all) } else { Vec::new() }),
    };
    let mut caption = "Each node is a community, with an area that shows its size.".to_owned();
    if discs.iter().any(|disc| disc.community.is_none()) {
        caption += " The smallest are gathered as \"others\".";
    }
    if has_groups {
        caption += " It has the colour of its commonest group.";
    }
    if graph.edge_count() > 0 {
        caption += &format!(
            " An edge's width is the mean absolute {} over all pairs of members, and it is dashed red where negative \
             ones prevail. The strongest {} of {} are drawn.",
            weight_name(document),
            sheet.networks[0].edges.len(),
            graph.edge_count()
        );
    }
    Figure::new("network", "Network of communities", caption, sheet.paint())
}
