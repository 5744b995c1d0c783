//! Handing out strings for somebody else to evaluate.

use std::time::Duration;

use super::compiled::Compiled;
use super::limits::{Limits, Pace, Progress};
use super::state::{Asked, Run};

/// Between two looks at `interrupted`.
const SLICE: Duration = Duration::from_millis(30);

impl<O: Compiled + ?Sized> Run<O> {
    /// Whether there is a `candidate`. If not, the run has stopped or was `interrupted`.
    pub fn ask_one(&mut self, interrupted: &mut dyn FnMut() -> bool) -> Result<bool, O::Error> {
        let mut is_found = self.seek_unknown(interrupted)?;
        if is_found && !self.is_stepwise() && self.requests().next().is_none() {
            self.fill_batch(1, interrupted)?;
            is_found = self.seek_unknown(interrupted)?;
        }
        if is_found {
            self.asked = Some(Asked::One);
        }
        Ok(is_found)
    }

    /// Up to `count` packed strings.
    pub fn ask_rows(
        &mut self,
        count: usize,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<Vec<&[u8]>, O::Error> {
        if self.seek_unknown(interrupted)? {
            self.fill_batch(count, interrupted)?;
            if !interrupted() && self.requests().next().is_none() {
                self.seek_unknown(interrupted)?;
            }
        }
        if interrupted() {
            return Ok(Vec::new());
        }
        let count =
            self.requests().take(count).count().min(self.allowance(&Limits::default()) as usize);
        self.asked = Some(Asked::Rows(count));
        Ok(self.requests().take(count).map(|(_, x)| x).collect())
    }

    /// Takes the search to a string whose value is unknown, and says whether there is one.
    fn seek_unknown(&mut self, interrupted: &mut dyn FnMut() -> bool) -> Result<bool, O::Error> {
        let pace = Pace { evaluate: false, ..Pace::of(SLICE) };
        while !(self.study.is_plain() && self.is_stepwise()) {
            match self.advance(&Limits::default(), pace)? {
                Progress::Waiting => break,
                Progress::Paused if interrupted() => return Ok(false),
                Progress::Paused => {}
                Progress::Stopped(stop) => {
                    self.stop = Some(stop);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
