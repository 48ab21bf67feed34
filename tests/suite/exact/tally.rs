//! Counts what was accepted, judges the reasons for what was not, and collects the faults.

use std::collections::BTreeMap;

use super::c::{Outcome, Status, last_error};

pub const DEPENDENT: Status = 7;
pub const TOO_FAR: Status = 10;
pub const BASIS_NOT_OBTUSE: Status = 21;
pub const NOT_PROVED: Status = 24;
const BAD_SCALE: Status = 11;
pub const UNSUPPORTED: Status = 22;

#[derive(Default)]
pub struct Tally {
    /// Names the case, so that a fault can be found again.
    pub case: String,
    pub constructor: &'static str,
    /// The basis, target and bounds of the call, if a fault is to show them.
    pub input: Option<[String; 3]>,
    /// Whether the case is so well conditioned that nothing may be refused for want of precision.
    pub is_mild: bool,
    /// How many calls of each name were accepted, and how many made.
    pub counts: BTreeMap<String, [usize; 2]>,
    /// For each precision, the worst miss as a fraction of the promised accuracy.
    pub worst: BTreeMap<&'static str, f64>,
    pub faults: Vec<String>,
}

impl Tally {
    /// Keeps one line of the input.
    pub fn note(&mut self, line: usize, text: impl FnOnce() -> String) {
        if let Some(input) = &mut self.input {
            input[line] = text();
        }
    }

    pub fn expect(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            let input: String = self.input.iter().flatten().map(|line| format!("\n  {line}")).collect();
            self.faults.push(format!("{}, {}: {}{input}", self.case, self.constructor, fault()));
        }
    }

    /// Counts a `call`. `is_true` judges a refusal for any reason but the precision.
    pub fn accept<T>(
        &mut self,
        call: &str,
        outcome: Outcome<T>,
        is_true: impl FnOnce(Status) -> bool,
    ) -> Option<T> {
        let count = self.counts.entry(call.into()).or_default();
        *count = [count[0] + usize::from(outcome.is_ok()), count[1] + 1];
        if let Err(status) = outcome {
            let message = last_error();
            let holds = matches!(status, BAD_SCALE | UNSUPPORTED) && !self.is_mild || is_true(status);
            self.expect(holds, || format!("{call} is refused with {status}: {message}"));
        }
        outcome.ok()
    }

    /// Holds a squared distance to the `least`.
    pub fn expect_exact<T: super::c::Precision>(&mut self, call: &str, found: f64, least: f64) {
        let miss = if found == least { 0.0 } else { (found / least - 1.0) / T::ACCURACY };
        let worst = self.worst.entry(T::NAME).or_default();
        *worst = miss.max(*worst);
        self.expect(miss.abs() <= 1.0, || {
            format!("{call} gives {found:e} for {least:e}, {miss:.3} times the promise")
        });
    }
}
