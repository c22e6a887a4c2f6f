//! The best steps into one stretch of the cycle, with no two of one kind.

use super::state::Step;

#[derive(Clone, Debug)]
pub struct Bucket {
    /// Each with its kind.
    steps: Vec<(u32, Step)>,
    /// By the low bits of a kind, where a step of that kind stands, if it still does. Another kind may take the
    /// entry over, which lets a twin in and does no other harm.
    places: Vec<u32>,
    pub width: usize,
    /// No step of this rank or above can be among the best.
    pub cutoff: f32,
}

impl Bucket {
    pub fn new(width: usize) -> Self {
        Self { steps: vec![], places: vec![], width, cutoff: f32::MAX }
    }

    #[inline(always)]
    pub fn push(&mut self, kind: u32, step: Step) {
        let most = self.width + self.width / 2 + 1;
        if self.places.is_empty() {
            (self.steps, self.places) = (Vec::with_capacity(most + 1), vec![0; (4 * most).next_power_of_two()]);
        }
        let at = kind as usize & (self.places.len() - 1);
        if let Some((_, twin)) = self.steps.get_mut(self.places[at] as usize).filter(|twin| twin.0 == kind) {
            *twin = if step.rank < twin.rank { step } else { *twin };
            return;
        }
        self.places[at] = self.steps.len() as u32;
        self.steps.push((kind, step));
        if self.steps.len() > most {
            self.keep_best();
            let mask = self.places.len() - 1;
            self.steps.iter().zip(0..).for_each(|(&(kind, _), place)| self.places[kind as usize & mask] = place);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn take(&mut self) -> Vec<Step> {
        self.keep_best();
        self.places = vec![];
        std::mem::take(&mut self.steps).into_iter().map(|(_, step)| step).collect()
    }

    fn keep_best(&mut self) {
        if self.steps.len() > self.width {
            let (_, last, _) = self.steps.select_nth_unstable_by(self.width - 1, |a, b| a.1.rank.total_cmp(&b.1.rank));
            self.cutoff = last.1.rank;
            self.steps.truncate(self.width);
        }
    }
}
