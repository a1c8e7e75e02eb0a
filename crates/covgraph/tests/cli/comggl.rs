//! Tests of `comggl`.
