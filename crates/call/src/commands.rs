//! Every command that gives a result: its tables, its options, and the analysis behind it.

use analysis::internal::{Described, Options};
use analysis::simulation::{Comggl, GBlock, LatentGraph, LogisticLinear};
use analysis::{
    Associations, Cluster, Communities, Compare, Demo, Differ, Document, Enrich, Error, Fit, Infer, Run,
};

use crate::keywords::{Call, RunOptions};
use crate::reading::{Reading, Slot};

/// One command, the same in every language.
pub struct Command {
    /// Such as `fit` or `simulate comggl`.
    pub name: &'static str,
    /// One sentence, without a full stop.
    pub about: &'static str,
    /// The tables that it takes.
    pub slots: &'static [Slot],
    own_options: fn() -> Vec<Described>,
    pub(crate) run: fn(&Call, &Run<'_>) -> Result<Document, Error>,
}

impl Command {
    /// Its options, those of reading and of every run included.
    pub fn options(&self) -> Vec<Described> {
        let mut options = (self.own_options)();
        if self.slots.iter().any(|slot| slot.name == INPUT.name) {
            options.extend(describe::<Reading>());
        }
        options.extend(describe::<RunOptions>());
        options
    }
}

fn describe<O: Options>() -> Vec<Described> {
    O::default().describe()
}

/// Adds the time of reading to the result's, if it has any.
fn after_reading<T>(
    read: impl FnOnce() -> Result<T, Error>,
    analyse: impl FnOnce(T) -> Result<Document, Error>,
) -> Result<Document, Error> {
    let start = std::time::Instant::now();
    let (tables, elapsed) = (read()?, start.elapsed().as_secs_f64());
    let mut document = analyse(tables)?;
    if let Some(seconds) = &mut document.seconds {
        seconds.shift_insert(0, "read".to_owned(), elapsed.into());
    }
    Ok(document)
}

const INPUT: Slot = Slot::required(
    "input",
    "The table: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or 10x, gzipped or not",
);
const CONFOUNDS: Slot = Slot::optional(
    "confounds",
    "Regress out the columns of this table, which has a row for each observation; text columns are categories",
    "Preparing the data",
);
const INPUTS: Slot = Slot {
    help: "The table, or one for each subject: text (CSV, TSV and the like), xlsx, xls, ods, sav, dta, Parquet, npy, GCT, GEO or 10x, gzipped or not",
    ..INPUT.several()
};
const EACH_CONFOUNDS: Slot = Slot {
    help: "Regress out the columns of this table, which has a row for each observation; text columns are categories. For several inputs give one for each, or a path in which {} stands for the input's name up to its first _ or dot",
    ..CONFOUNDS.several()
};
const DESIGN: Slot = Slot::optional(
    "design",
    "With several inputs: a table with a row for each, found by an identifier that occurs in its path, such as participants.tsv",
    "",
);
const CLUSTERS: Slot = Slot::optional(
    "clusters",
    "Each variable's cluster (variable,group) [default: found by PECOK, if the graph needs clusters]",
    "",
);
const BRIDGE_GROUPS: Slot = Slot::optional(
    "bridge-groups",
    "The groups (variable,group) between which an edge is a bridge [default: the communities]",
    "",
);
const TRAITS: Slot = Slot::optional(
    "traits",
    "Test each community's score against the columns of this table, which has a row for each observation",
    "",
);
const NODE_GROUPS: Slot =
    Slot::optional("node-groups", "Colour the report's nodes by these groups (variable,group)", "Output");
const NODE_LABELS: Slot = Slot::optional(
    "node-labels",
    "Show this wording or full name for each variable (variable,label) [default: the wording in the input]",
    "Output",
);
const LAYOUT_FROM: Slot =
    Slot::optional("layout-from", "Draw the nodes in the places and colours of this saved result", "Output");

macro_rules! generator {
    ($name:literal, $model:ty, $about:literal) => {
        Command {
            name: concat!("simulate ", $name),
            about: $about,
            slots: &[NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
            own_options: describe::<$model>,
            run: |call, run| call.options::<$model>()?.run(run),
        }
    };
}

/// In the order of the help.
pub static COMMANDS: &[Command] = &[
    Command {
        name: "demo",
        about: "Simulate a planted graph, fit it, and show the result beside the truth",
        slots: &[NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: describe::<Demo>,
        run: |call, run| call.options::<Demo>()?.run(run),
    },
    Command {
        name: "fit",
        about: "Estimate a graph of direct dependences, and its communities",
        slots: &[
            INPUTS,
            EACH_CONFOUNDS,
            DESIGN,
            BRIDGE_GROUPS,
            TRAITS,
            NODE_GROUPS,
            NODE_LABELS,
            LAYOUT_FROM,
        ],
        own_options: describe::<Fit>,
        run: |call, run| call.options::<Fit>()?.run(&call.data(run)?, run),
    },
    Command {
        name: "cluster",
        about: "Find clusters of variables that behave alike",
        slots: &[INPUT, CONFOUNDS, NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: describe::<Cluster>,
        run: |call, run| call.options::<Cluster>()?.run(&call.data(run)?, run),
    },
    Command {
        name: "infer",
        about: "Test every edge and give it an interval, with control of the false discovery rate",
        slots: &[INPUT, CLUSTERS, CONFOUNDS, NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: describe::<Infer>,
        run: |call, run| call.options::<Infer>()?.run(&call.data(run)?, run),
    },
    Command {
        name: "differ",
        about: "Test whether groups have different networks, and in which edges",
        slots: &[INPUTS, EACH_CONFOUNDS, DESIGN, NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: describe::<Differ>,
        run: |call, run| call.options::<Differ>()?.run(&call.data(run)?, run),
    },
    Command {
        name: "associations",
        about: "Build a network of pairwise associations among very many variables, and find its communities",
        slots: &[INPUT, CONFOUNDS, NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: describe::<Associations>,
        run: |call, run| call.options::<Associations>()?.run(&call.data(run)?, run),
    },
    Command {
        name: "communities",
        about: "Find the communities of a graph given as a list of edges",
        slots: &[
            Slot::required("edges", "One edge a line, as a,b or a,b,weight"),
            NODE_GROUPS,
            NODE_LABELS,
            LAYOUT_FROM,
        ],
        own_options: describe::<Communities>,
        run: |call, run| {
            let options = call.options::<Communities>()?;
            after_reading(|| call.edges("edges", run), |edges| options.run(&edges, run))
        },
    },
    Command {
        name: "enrich",
        about: "Test communities against known sets",
        slots: &[
            Slot::required(
                "labels",
                "The communities (variable,group), such as a result's communities.csv. Its variables are the background",
            ),
            Slot::required(
                "sets",
                "The known sets, which may overlap: a GMT file, or lines of variable,group",
            ),
            NODE_GROUPS,
            NODE_LABELS,
            LAYOUT_FROM,
        ],
        own_options: describe::<Enrich>,
        run: |call, run| {
            let options = call.options::<Enrich>()?;
            let read = || Ok((call.labels("labels", &[], run)?, call.sets("sets", run)?));
            after_reading(read, |(labels, sets)| options.run(&labels, &sets, run))
        },
    },
    Command {
        name: "compare",
        about: "Measure how well two sets of labels agree",
        slots: &[
            Slot::required("first", "Labels (variable,group), such as a result's communities.csv"),
            Slot::required(
                "second",
                "The labels to compare them with. Variables are matched by name, in any order",
            ),
            NODE_GROUPS,
            NODE_LABELS,
            LAYOUT_FROM,
        ],
        own_options: describe::<Compare>,
        run: |call, run| {
            let read = || {
                let first = call.labels("first", &[], run)?;
                let known: Vec<String> =
                    first.content().entries().iter().map(|(name, _)| name.clone()).collect();
                Ok((first, call.labels("second", &known, run)?))
            };
            after_reading(read, |(first, second)| Compare::default().run(&first, &second, run))
        },
    },
    generator!("comggl", Comggl, "A sparse graph with planted communities (Pircalabelu and Claeskens)"),
    generator!("g-block", GBlock, "Clusters of exchangeable variables (Bunea et al.)"),
    generator!(
        "latent-graph",
        LatentGraph,
        "Clusters whose latent factors form a sparse graph (Eisenach et al.)"
    ),
    generator!(
        "logistic-linear",
        LogisticLinear,
        "Correlations on a degree-corrected block model (Bartlett)"
    ),
    Command {
        name: "report",
        about: "Make the report and figures again from a saved result",
        slots: &[Slot::required("result", "A result.json"), NODE_GROUPS, NODE_LABELS, LAYOUT_FROM],
        own_options: Vec::new,
        run: |call, _| call.saved("result"),
    },
];
