//! The searches that a worker takes turns at. Each chooses its own aims, and learns from how its turns went.

mod beam;
mod proof;
mod repair;

pub use beam::BeamTurns;
pub use proof::ProofTurns;
pub use repair::RepairTurns;
