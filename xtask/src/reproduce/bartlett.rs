//! The simulations of Bartlett.

use super::{Design, Size};

pub fn design(_size: Size) -> Design {
    Design::default()
}
