//! Reads tables as people save them, and writes result files safely.
