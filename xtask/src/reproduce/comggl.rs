//! The simulations of Pircalabelu and Claeskens.

mod case;
mod clusters;
mod fixed;
mod methods;
mod readings;
mod solvers;
mod tuned;

use super::{Design, Size};

pub fn design(size: Size) -> Design {
    let mut design = Design::default();
    design.variants(readings::VARIANTS);
    tuned::add(&mut design, size);
    fixed::add(&mut design, size);
    solvers::add(&mut design, size);
    design
}
