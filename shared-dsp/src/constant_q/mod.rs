//! R. Bradford, J. ffitch and R. Dobson, "Sliding with a constant Q". Equation and section numbers
//! are that paper's.

mod kernel;
mod layout;
mod transform;

pub use layout::{Alignment, Bin, Design, LOWEST_HZ, Window};
pub use transform::ConstantQ;
