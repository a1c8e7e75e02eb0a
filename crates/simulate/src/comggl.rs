//! comggl.

/// Exported from the crate root.
pub(crate) mod public {}

/// Exported from `internal`.
pub(crate) mod internal {}
