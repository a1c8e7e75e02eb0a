//! The simulations of Bunea et al.

use super::{Design, Size};

pub fn design(_size: Size) -> Design {
    Design::default()
}
