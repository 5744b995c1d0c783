//! What tells one published algorithm from another.

use crate::algorithms::damage::StateError;
use crate::sampling::random::Stream;
use crate::sampling::shortlist::UNLISTED;

/// Decides how many bits to flip, and learns from the outcome.
///
/// Counters are floats. They are exact up to 2^53, which no real run reaches, and a
/// simulation can take the same policy far past 2^64.
pub trait Policy: Clone {
    /// The number of bits to flip next. `stream` has more randomness if the ticket is not enough.
    #[inline(always)]
    fn propose(&self, ticket: usize, stream: &mut Stream) -> u32 {
        match self.propose_listed(ticket) {
            UNLISTED => self.propose_unlisted(stream),
            rate => rate as u32,
        }
    }

    /// The rate that owns this ticket, or [`UNLISTED`].
    fn propose_listed(&self, ticket: usize) -> i32;

    /// Draws a rate by the chances that the tickets have left.
    fn propose_unlisted(&self, stream: &mut Stream) -> u32;

    fn may_propose_zero(&self) -> bool {
        false
    }

    fn accepts_ties(&self) -> bool {
        true
    }

    /// The offspring was strictly better.
    fn succeed(&mut self, _rate: u32) {}

    /// It was not. Counts that, and says whether a bound is reached, so that `adapt` is due.
    fn fail(&mut self, _rate: u32) -> bool {
        false
    }

    /// So many failures reach no bound, whatever their rates.
    fn spare_failures(&self) -> u64 {
        u64::MAX
    }

    /// Counts some of those, which had these rates.
    fn fail_all(&mut self, _rates: &[i32]) {}

    /// Changes the distribution of the rates after the failure of `rate` reached a bound.
    fn adapt(&mut self, _rate: u32) {}

    /// The active rates in rising order, if the policy has an archive.
    fn archive(&self) -> Vec<u32> {
        Vec::new()
    }

    fn save(&self) -> serde_json::Value {
        serde_json::Value::Null
    }

    /// Takes a fresh policy to a saved state, which may come from a damaged file.
    fn restore(&mut self, _saved: serde_json::Value) -> Result<(), StateError> {
        Ok(())
    }
}
