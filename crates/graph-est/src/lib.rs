//! Sparse precision matrices and their communities.

mod accuracy;
mod bootstrap;
mod clime;
mod comggl;
mod glasso;
mod sbm_glasso;
mod selection;
mod two_step;

#[allow(unused_imports)]
pub use accuracy::public::*;
#[allow(unused_imports)]
pub use bootstrap::public::*;
#[allow(unused_imports)]
pub use clime::public::*;
pub use clustering::{self, Agreement, Partition};
#[allow(unused_imports)]
pub use comggl::public::*;
#[allow(unused_imports)]
pub use glasso::public::*;
pub use linalg_core::*;
#[allow(unused_imports)]
pub use sbm_glasso::public::*;
#[allow(unused_imports)]
pub use selection::public::*;
#[allow(unused_imports)]
pub use two_step::public::*;

/// What covgraph's own crates share. It may change in any release.
#[doc(hidden)]
#[allow(unused_imports)]
pub mod internal {
    pub use crate::accuracy::internal::*;
    pub use crate::bootstrap::internal::*;
    pub use crate::clime::internal::*;
    pub use crate::comggl::internal::*;
    pub use crate::glasso::internal::*;
    pub use crate::sbm_glasso::internal::*;
    pub use crate::selection::internal::*;
    pub use crate::two_step::internal::*;
}
