//! From a named table to covgraph's result. Every automatic choice and every warning is made here, so this
//! library, the command, Python and R give the same [`Document`] for the same data and options.
//!
//! ```
//! use analysis::table_io::{ReadOptions, Source, read_table};
//! use analysis::{Data, Fit, Run};
//!
//! let file = b"a,b,c\n1,2,5\n2,3,1\n3,5,4\n4,4,2\n5,7,6\n6,8,3\n";
//! let data = Data::from(read_table(Source::Bytes(file), &ReadOptions::default())?);
//! let mut fit = Fit::default();
//! fit.lambda = Some(0.5);
//! let document = fit.run(&data, &Run::default())?;
//! assert_eq!(document.edges.map(|edges| edges.graph().edge_count()), Some(1));
//! # Ok::<(), analysis::Error>(())
//! ```
//!
//! Each command is a struct of options with a `run` method. A field is the command's flag of that name, and
//! whatever is left at its default is chosen from the data.

#[macro_use]
mod message;
#[macro_use]
mod options;

pub mod associations;
mod centrality;
pub mod cluster;
pub mod communities;
mod compare;
mod context;
mod data;
mod demo;
mod differ;
pub mod document;
mod enrich;
mod error;
mod features;
pub mod fit;
pub mod infer;
mod input;
mod labels;
mod memory;
mod methods;
mod modules;
mod plan;
mod run;
pub mod simulation;
mod stand_ins;
mod text;

pub use associations::Associations;
pub use cluster::options::Cluster;
pub use communities::Communities;
pub use compare::Compare;
pub use data::Data;
pub use demo::Demo;
pub use differ::Differ;
pub use document::Document;
pub use enrich::Enrich;
pub use error::{Error, ErrorKind};
pub use fit::Fit;
pub use infer::Infer;
pub use input::options::{InputKind, InputOptions, Transform};
pub use labels::Named;
pub use linalg_core::{CorrelationKind, Edge, EffectiveN, Graph, MissingValues, Progress, faer};
pub use message::{Message, Part, Spelling};
pub use plan::{Partial, Plan};
pub use run::{Run, Watcher};
pub use table_io;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::memory::parse_size;
    pub use crate::message::{Piece, placeholders};
    pub use crate::options::*;

    /// The graphical lasso as other packages pose it.
    pub mod stand_ins {
        pub use crate::stand_ins::*;
    }

    /// Numbers and names as people read them.
    pub mod text {
        pub use crate::text::*;
    }
}
