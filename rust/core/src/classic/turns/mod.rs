//! The searches of the textbook line, cut into turns for the portfolio.

mod beam;
mod placement;
mod proof;
mod relaxed;
mod repair;
mod targets;

pub use beam::BeamTurns;
pub use placement::PlacementTurns;
pub use proof::ProofTurns;
pub use relaxed::Relaxed;
pub use repair::RepairTurns;
