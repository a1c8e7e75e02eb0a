//! The simulations of Eisenach, Bunea, Ning and Dinicu.

use super::{Design, Size};

pub fn design(_size: Size) -> Design {
    Design::default()
}
