//! A symbolic model checker for NuSMV files.
