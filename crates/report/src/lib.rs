//! The summary, tables, GraphML, figures and page of a result. All follow from the document alone.
//!
//! ```
//! use report::analysis::{Demo, Run, Spelling};
//! use report::{Format, Report};
//!
//! let document = Demo::default().run(&Run::default())?;
//! let report = Report::new(&document);
//! assert!(report.summary(Spelling::Command).contains("60 variables"));
//! let mut page = Vec::new();
//! report.files(&[Format::Html])[0].write(&mut page)?;
//! assert!(String::from_utf8(page)?.contains("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod canvas;
mod centrality;
mod chart;
mod colouring;
mod columns;
mod figures;
mod files;
mod graphml;
mod heatmap;
mod intervals;
mod layout;
mod naming;
mod network;
mod page;
mod palette;
mod ranking;
mod summary;
mod tables;
mod text;
mod traits;
mod tuning;

pub use analysis;
pub use files::{File, Format, Report};
pub use layout::lay_out_like;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::columns::{Column, hub_columns, score_columns};
    pub use crate::files::{Product, certain_names, json, known_names};
    pub use crate::summary::render as summary;
    pub use crate::tables::data;
    pub use crate::text::{folded, printable};

    /// Line charts.
    pub mod chart {
        pub use crate::chart::*;
    }
}
