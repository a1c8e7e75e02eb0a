//! Sparse precision matrices and their communities.
//!
//! ```
//! use graph_est::{Glasso, SbmGlasso, faer::Mat};
//!
//! // The correlations of 500 rows: four blocks of five variables.
//! let r = Mat::from_fn(20, 20, |a, b| if a == b { 1.0 } else if a / 5 == b / 5 { 0.5 } else { 0.0 });
//!
//! // The graph and its communities, with nothing to tune.
//! let fit = SbmGlasso::default().fit(r.as_ref(), 500.0)?;
//! assert_eq!((fit.partition().k(), fit.graph().edge_count()), (4, 40));
//!
//! // The graphical lasso at a penalty of your own.
//! let fit = Glasso::new(0.1).fit(r.as_ref())?;
//! assert!(fit.convergence().converged());
//! assert!(fit.graph().edges().all(|edge| edge.a / 5 == edge.b / 5 && edge.weight > 0.0));
//! # Ok::<(), graph_est::Error>(())
//! ```
//!
//! From a table of data, [`correlation`] gives the matrix; a [`Sample`] also handles ranks, gaps and confounds.
//!
//! | For | Use | Tuned by |
//! |---|---|---|
//! | A graph and its communities | [`SbmGlasso`] | Itself |
//! | | [`Comggl`] | [`ComgglCv`] |
//! | | [`ClusterGlasso`], [`TwoStep`] | [`ClusterGlassoCv`], [`GlassoSelection`] |
//! | A graph | [`Glasso`], [`Clime`] | [`GlassoSelection`] for the first |
//! | A graph, given the communities | [`GroupGlasso`] | |
//! | A graph beside hidden factors | [`HiddenGlasso`] | |
//! | A graph for each of several groups | [`JointGlasso`] | [`JointSelection`] |
//! | The stability of any of them | [`Bootstrap`] | |
//! | Their accuracy against a truth | [`EdgeRecovery`], [`frobenius_error`], [`Agreement`] | |

mod accuracy;
mod bootstrap;
mod clime;
mod comggl;
mod glasso;
mod hidden;
mod joint;
mod pacing;
mod sbm_glasso;
mod scores;
mod selection;
mod two_step;

pub use accuracy::{EdgeRecovery, frobenius_error};
pub use bootstrap::{Bootstrap, BootstrapFit, EdgeStability};
pub use clime::{Clime, ClimeFit, LpSolution, LpStatus};
pub use clustering::{self, Agreement, Partition};
pub use comggl::cross_validation::{ComgglCv, ComgglCvFit, ComgglCvPoint};
pub use comggl::group::{GroupGlasso, GroupGlassoFit};
pub use comggl::{Comggl, ComgglFit, ComgglSolver, ComgglStep, ComgglVariant};
pub use glasso::{Glasso, GlassoFit, lambda_max};
pub use hidden::{HiddenGlasso, HiddenGlassoFit};
pub use joint::penalty::JointPenalty;
pub use joint::selection::{JointPoint, JointSelection, JointSelectionFit};
pub use joint::{JointGlasso, JointGlassoFit};
pub use linalg_core::*;
pub use sbm_glasso::SbmGlasso;
pub use sbm_glasso::result::SbmGlassoFit;
pub use selection::{Criterion, GlassoSelection, GlassoSelectionFit, PathPoint};
pub use two_step::cluster_glasso::{ClusterGlasso, ClusterGlassoFit};
pub use two_step::cross_validation::{ClusterGlassoCv, ClusterGlassoCvFit};
pub use two_step::{SecondStep, TwoStep, TwoStepFit};

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bootstrap::Resample;
    pub use crate::bootstrap::measures::{Draws, agreement, agreement_of_edges, interval};
    pub use crate::clime::simplex::{DEFAULT_PIVOT_LIMIT, Halt, Program, SimplexMatrix, SimplexPath};
    pub use crate::comggl::cross_validation::comggl_papers_grid;
    pub use crate::glasso::workload::GlassoWorkload;
    pub use crate::hidden::search::{dense_factor_count, hidden_loadings};
    pub use crate::sbm_glasso::result::Learnt;
    pub use crate::scores::Component;
    pub use crate::selection::rows::{bootstrap_rows, sample_folds, share_of_rows};
}
