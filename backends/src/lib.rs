//! Binary decision diagrams for symsmv.
