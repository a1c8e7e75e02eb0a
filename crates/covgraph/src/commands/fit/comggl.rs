//! `fit` by comggl.

use super::{Method, Model, Refit};
use crate::context::Context;
use crate::document::Document;
use crate::failure::Failure;
use crate::input::Input;

pub(super) fn run(_: Method, _: &Model, _: &Input, _: &Context) -> Result<(Document, Refit), Failure> {
    Err(Failure::usage("this method is not built yet; use --method glasso"))
}
