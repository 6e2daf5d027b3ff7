//! Methods for operators too large to decompose, which need only products with a vector.
