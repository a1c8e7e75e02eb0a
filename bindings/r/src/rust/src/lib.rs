//! The native library of the R package. It converts values, and leaves R free to hear an interrupt.

mod results;
mod stand_ins;
mod tables;
mod values;
mod work;

use savvy::{FunctionSexp, ListSexp, Sexp, savvy};

use crate::work::Fault;

/// The one entry point. It answers with a list, which has the fields `fault` and `message` if it failed.
#[savvy]
fn native(task: &str, request: ListSexp, tick: FunctionSexp) -> savvy::Result<Sexp> {
    // savvy's hook prints through R, which only this thread may call. A panic still ends as an error.
    drop(std::panic::take_hook());
    let outcome = match task {
        "run" => results::run(&request, &tick),
        "save" => results::save(&request, &tick),
        "glasso" => stand_ins::glasso(&request, &tick),
        _ => stand_ins::ebic(&request, &tick),
    };
    match outcome {
        Ok(answer) => Ok(answer),
        Err(Fault::R(error)) => Err(error),
        Err(Fault::Analysis(error)) => work::described(&error),
    }
}
