//! Leading or trailing eigenvectors of a symmetric operator.
