//! The decoders of the genetic algorithms that the paper compares its own with.
