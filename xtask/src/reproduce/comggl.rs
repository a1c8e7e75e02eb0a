//! The simulations of Pircalabelu and Claeskens.

use super::{Design, Size};

pub fn design(_size: Size) -> Design {
    Design::default()
}
