//! The simulations of Pircalabelu and Claeskens.

mod fixed;
mod methods;
mod solvers;
mod tuned;

use super::{Design, Size};

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    tuned::add(&mut design, size);
    fixed::add(&mut design, size);
    solvers::add(&mut design, size);
    design
}
