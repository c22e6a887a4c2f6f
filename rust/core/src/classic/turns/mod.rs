//! The searches of the textbook line, cut into turns for the portfolio.

mod beam;
mod proof;
mod relaxed;
mod repair;

pub use beam::BeamTurns;
pub use proof::ProofTurns;
pub use relaxed::Relaxed;
pub use repair::RepairTurns;
