//! What covgraph's command and its Python and R packages share: a command by name, options by keyword, files to
//! tables, and the output folder. It may change in any release; Rust programs use `covgraph-analysis`.
//!
//! ```
//! let mut call = call::Call::new("simulate comggl")?;
//! call.set("n", 50.into())?;
//! assert_eq!(call.run(None)?.n, Some(50.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![doc(hidden)]

mod commands;
mod folder;
mod forecast;
pub mod frames;
mod job;
pub mod kept;
mod keywords;
mod reading;
mod saving;
mod source;
mod subjects;

pub use commands::{COMMANDS, Command};
pub use folder::Batch;
pub use forecast::{Forecast, roughly};
pub use job::supervise;
pub use keywords::Call;
pub use reading::Slot;
pub use saving::{Destination, FORMATS};
pub use source::Source;
