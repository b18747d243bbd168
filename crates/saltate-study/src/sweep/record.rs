//! Joins the trials of a point into its record. They come in order, so an average does not depend on who ran them.

use saltate_runtime::MemberResult;

use super::layout::Layout;

pub(super) struct Record<'a> {
    layout: &'a Layout,
    trials: usize,
    averages: bool,
    next_trial: usize,
    values: Vec<f64>,
}

impl<'a> Record<'a> {
    pub(super) fn new(layout: &'a Layout, trials: usize, averages: bool) -> Self {
        Self { layout, trials, averages, next_trial: 0, values: vec![0.0; layout.width()] }
    }

    /// Gives the record if this was the last trial of its point.
    pub(super) fn add(&mut self, result: MemberResult) -> Option<&[f64]> {
        let trial = self.next_trial;
        let (ok, mut rest) = self.values.split_first_mut().expect("a record starts with `ok`");
        *ok = f64::from(result.is_ok() && (trial == 0 || *ok == 1.0));
        let has_rows = !self.layout.variables.is_empty();
        let mut arrays = result.iter().flat_map(|output| {
            let observed = output.observed.iter().map(|observed| &observed.values);
            has_rows.then_some(&output.rows).into_iter().chain(observed)
        });
        for field in &self.layout.fields {
            let all = rest.split_off_mut(..field.size()).expect("a record holds every field");
            let size = if self.averages { all.len() } else { all.len() / self.trials };
            let own = if self.averages { all } else { &mut all[trial * size..][..size] };
            match arrays.next() {
                None => own.fill(f64::NAN),
                Some(values) if self.averages && trial > 0 => {
                    for (sum, value) in own.iter_mut().zip(values) {
                        *sum += value;
                    }
                }
                Some(values) => own.copy_from_slice(values),
            }
        }

        self.next_trial = (trial + 1) % self.trials;
        if self.next_trial > 0 {
            return None;
        }
        if self.averages {
            for sum in &mut self.values[1..] {
                *sum /= self.trials as f64;
            }
        }
        Some(&self.values)
    }
}
