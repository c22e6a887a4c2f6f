//! The best steps into one stretch of the cycle, with no two of one kind.

use super::state::Step;

/// Entries of the look-up for each step that a bucket can hold.
const LOOK_UP_ENTRIES: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Kept {
    kind: u32,
    step: Step,
}

#[derive(Clone, Debug)]
pub struct Bucket {
    kept: Vec<Kept>,
    /// By the low bits of a kind, where a step of that kind stands, if it still does. Another kind may take the
    /// entry over, which lets a twin in and does no other harm.
    look_up: Vec<u32>,
    width: usize,
    cutoff: f32,
}

impl Bucket {
    pub fn new(width: usize) -> Self {
        Self { kept: vec![], look_up: vec![], width, cutoff: f32::MAX }
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether a step of this rank could be among the best.
    #[inline(always)]
    pub fn admits(&self, rank: f32) -> bool {
        rank < self.cutoff
    }

    #[inline(always)]
    pub fn push(&mut self, kind: u32, step: Step) {
        // The best are picked out only once half as many again have come.
        let most = self.width + self.width / 2 + 1;
        if self.look_up.is_empty() {
            self.kept = Vec::with_capacity(most + 1);
            self.look_up = vec![0; (LOOK_UP_ENTRIES * most).next_power_of_two()];
        }
        let low_bits = self.look_up.len() - 1;
        let entry = &mut self.look_up[kind as usize & low_bits];
        if let Some(twin) = self.kept.get_mut(*entry as usize).filter(|twin| twin.kind == kind) {
            twin.step = if step.rank < twin.step.rank { step } else { twin.step };
            return;
        }
        *entry = self.kept.len() as u32;
        self.kept.push(Kept { kind, step });
        if self.kept.len() > most {
            self.keep_best();
            for (kept, position) in self.kept.iter().zip(0..) {
                self.look_up[kept.kind as usize & low_bits] = position;
            }
        }
    }

    pub fn take(&mut self) -> Vec<Step> {
        self.keep_best();
        self.look_up = vec![];
        std::mem::take(&mut self.kept).into_iter().map(|kept| kept.step).collect()
    }

    fn keep_best(&mut self) {
        if self.kept.len() > self.width {
            let by_rank = |a: &Kept, b: &Kept| a.step.rank.total_cmp(&b.step.rank);
            let (_, last, _) = self.kept.select_nth_unstable_by(self.width - 1, by_rank);
            self.cutoff = last.step.rank;
            self.kept.truncate(self.width);
        }
    }
}
