//! Sparse precision matrices and their communities.

mod accuracy;
mod bootstrap;
mod clime;
mod comggl;
mod glasso;
mod sbm_glasso;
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
    pub use crate::clime::simplex::{DEFAULT_PIVOT_LIMIT, Halt, Program, SimplexMatrix, SimplexPath};
    pub use crate::comggl::cross_validation::comggl_papers_grid;
    pub use crate::glasso::workload::GlassoWorkload;
    pub use crate::selection::rows::sample_folds;
}
