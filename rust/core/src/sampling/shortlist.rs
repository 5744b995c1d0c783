//! The likeliest rates of a distribution, which one look-up draws.
//!
//! Each owns some of the tickets. What does not fill a whole ticket is left to an alias table, so
//! that the two together are as exact as that table.

/// A ticket is a uniformly random number below this.
pub const TICKETS: usize = 1024;
/// In place of the rate, for a ticket that has none.
pub const UNLISTED: i32 = -1;

#[derive(Clone)]
pub struct Shortlist {
    owners: [i16; TICKETS],
    pub taken: usize,
}

/// How many whole tickets this chance is worth, and what is left of it.
pub fn in_tickets(chance: f64) -> (usize, f64) {
    let tickets = (chance * TICKETS as f64) as usize;
    (tickets, chance - tickets as f64 / TICKETS as f64)
}

impl Shortlist {
    /// Also returns what is left of the chances, of which the first is that of the rate `first`.
    pub fn new(first: u32, chances: &[f64]) -> (Self, Vec<f64>) {
        let mut list = Self { owners: [UNLISTED as i16; TICKETS], taken: 0 };
        let left = (first..).zip(chances).map(|(rate, &chance)| list.enter(rate, chance)).collect();
        (list, left)
    }

    /// Gives a rate more tickets, and returns what is left of the chance.
    pub fn enter(&mut self, rate: u32, chance: f64) -> f64 {
        let (tickets, left) = in_tickets(chance);
        let free = self.owners[self.taken..].get_mut(..tickets);
        let (Ok(rate), Some(free)) = (i16::try_from(rate), free) else { return chance };
        free.fill(rate);
        self.taken += tickets;
        left
    }

    /// Takes back all but the first `count` tickets.
    pub fn truncate(&mut self, count: usize) {
        self.owners[count..self.taken].fill(UNLISTED as i16);
        self.taken = count;
    }

    #[inline(always)]
    pub fn rate(&self, ticket: usize) -> i32 {
        self.owners[ticket].into()
    }
}
