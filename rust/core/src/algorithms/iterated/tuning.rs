//! The tuned constants of IteratedFlexEA, stage by stage. docs/iterated.md describes the stages.

// The opening.

/// A rate starts as this share of the variables, and is given up below the smallest.
pub const FIRST_SHARE: f64 = 0.15;
pub const SMALLEST_RATE: f64 = 1.2;
/// Choosing more changes would cost more than an evaluation.
pub const LARGEST_RATE: f64 = 64.0;
/// A rate keeps up only while most of its mutations gain.
pub const AFTER_GAIN: f64 = 1.1;
pub const AFTER_TIE: f64 = 0.85;
pub const AFTER_LOSS: f64 = 0.88;

// The survey.

/// Positions are ranked in blocks of so many, so that gains come early and few values are held.
pub const BLOCK: usize = 1024;
/// Alike positions are at most this many square roots of a block apart, and mostly much closer.
pub const REACH: usize = 3;

// The climb.

/// An older run anneals longer. The period grows with the root of the steps per bit, and in a very
/// long run in proportion to them, so that annealing keeps its share of the time.
pub const SHORTEST_PERIOD: f64 = 4.0;
pub const EARLY_GROWTH: f64 = 11.0;
pub const LATE_GROWTH: f64 = 0.33;
/// An annealing floor is stuck after n steps, and so many per period and per neutral position.
pub const STALL_IN_PERIODS: f64 = 2.0;
pub const STALL_PER_NEUTRAL: f64 = 8.0;
/// A strict floor is stuck after n steps, this share of the steps for which moves of several
/// bits kept gaining, and up to so many times n on a wide plateau.
pub const STALL_EARNED: f64 = 0.3;
pub const STALL_ON_PLATEAU: f64 = 50.0;

// Its moves.

/// One kind of move serves for a burst of steps, which spreads the cost of choosing it. Bursts
/// grow by a step for so many bits of the string, and for so many steps of the climb's period.
pub const BITS_PER_BURST_STEP: u64 = 100;
pub const PERIOD_PER_BURST_STEP: u64 = 16;
pub const LONGEST_BURST: u64 = 64;
/// Where a change at one position has a random outcome, one sweep proves little. So many are made.
pub const RANDOM_SWEEPS: u64 = 4;
/// How often a move draws for the sort of positions that it wants, before it makes do.
pub const ATTEMPTS: usize = 16;
/// New rounds take care of anything larger.
pub const LONGEST_LEAP: usize = 32;

// The shares of the kinds of move.

/// Of a flip, a swap, a trade, a leap and drift. Flips find most gains, so theirs is the largest.
pub const LOWER_BOUNDS: [f64; 5] = [0.25, 0.02, 0.05, 0.015, 0.035];
/// The probability that the lower bounds leave.
pub const EARNED_SHARE: f64 = 0.63;
/// A slow annealing has many steps in which to notice a kind that works, so all lower bounds but
/// that of flips shrink. At this period they are halved.
pub const CAUTIOUS_PERIOD: f64 = 50.0;
/// Gains are forgotten over this many times n steps.
pub const MEMORY: f64 = 4.0;
/// Charged to every kind, so that one lucky gain does not win it all the steps.
pub const PRESUMED_TRIES: f64 = 40.0;
/// Credited to every kind, so that they share alike while none of them gains.
pub const PRESUMED_RATE: f64 = 0.0002;
/// Added to the counts as they fade, lest they become subnormal floats, which are slow.
pub const RESIDUE: f64 = 1e-9;

// Drift.

/// With fewer neutral positions, a group is no better than a single flip.
pub const FEWEST: usize = 4;
/// A larger group nearly always holds a position that is no longer neutral.
pub const LARGEST_GROUP: usize = 32;

// Merges and probes.

/// Strings that differ in fewer positions have only single flips between them.
pub const FEWEST_DIFFERENCES: usize = 4;
/// A merge gives up after so many times n steps in which the strings came no closer.
pub const MERGE_STALL: u64 = 3;
/// It takes at most so many times n steps, and one for every so many that the run has taken.
pub const ALLOWANCE: u64 = 30;
pub const ALLOWANCE_RARITY: u64 = 8;
/// Equally good strings this close may flank a gap that no probe crosses, so they are first
/// mixed at random, up to so many times n times.
pub const MIXING_DISTANCE: usize = 24;
pub const MIXES: usize = 2;
/// Probes of the whole string get one in this many evaluations.
pub const PROBING_RARITY: u64 = 16;

// Refining real numbers.

/// As a share of each range: about the precision that a climb leaves.
pub const FIRST_STEP: f64 = 0.02;
/// It ends at the first length of step, unless no round has done better, and then at the second.
pub const COARSE_STEP: f64 = 1e-3;
pub const FINE_STEP: f64 = 1e-13;
/// Or after so many ties without a gain for each number, as on a plateau.
pub const REFINING_STALL: usize = 6;
/// Of more, a random choice is refined, since a step takes quadratic time.
pub const MOST_REALS: usize = 64;

// Repairs.

/// The passes that a repair may take, beyond one for each flip of the move.
pub const SPARE_PASSES: usize = 2;
/// The share of repairs that go on to use the room left. The others suit a function that is no sum.
pub const FILLED_SHARE: f64 = 0.5;
