//! Variants: other readings of a paper than the one it states.

/// One hypothesis about what the authors did. It applies to every cell that it bears on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub name: &'static str,
    /// What it supposes, in a sentence.
    pub says: &'static str,
}

/// Readings that are held together. A variant records the cells that it changes, and shares the others with the
/// stated design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant(pub &'static [Reading]);

impl Variant {
    /// The design as the paper states it.
    pub const STATED: Self = Self(&[]);

    pub fn has(self, reading: Reading) -> bool {
        self.0.contains(&reading)
    }

    pub fn has_any(self, readings: &[Reading]) -> bool {
        readings.iter().any(|&reading| self.has(reading))
    }

    /// The names of all its readings, joined by `+`.
    pub fn name(self) -> String {
        self.0.iter().map(|reading| reading.name).collect::<Vec<_>>().join("+")
    }
}
