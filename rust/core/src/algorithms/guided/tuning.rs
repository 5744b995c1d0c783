//! The tuned constants of GuidedFlexEA. docs/guided.md describes the search.

/// A setting with two values has the first up to so many variables, and the second from so many on.
/// More variables take more calls to tell apart, and longer climbs.
const SIZES: [f64; 2] = [16.0, 24.0];

pub fn by_size([small, large]: [f64; 2], variables: usize) -> f64 {
    let share = (variables as f64 - SIZES[0]) / (SIZES[1] - SIZES[0]);
    small + share.clamp(0.0, 1.0) * (large - small)
}

// Rounds.

/// A round has so many values before it trusts a model, which fewer would mislead.
pub const FIRST_SAMPLES: [f64; 2] = [6.0, 12.0];
/// Random strings differ in their ones by up to this share of the allowed range, so that the
/// model sees what their number does.
pub const COUNT_SPREAD: f64 = 0.6;
/// After so many losses in a row, and one for every two bits, the leader's complement is tried.
pub const COMPLEMENT_STALL: usize = 20;
/// A round ends after so many, and two for each change of one variable: most have then been tried.
pub const ROUND_STALL: usize = 60;
/// Every other round starts from the best string, with this share of it changed: enough to leave
/// its local optimum, while most of what was learnt still holds.
pub const SHAKEN_SHARE: f64 = 0.3;

// Proposals.

/// In standard deviations.
pub const OPTIMISM: [f64; 2] = [2.6, 3.0];
pub const OPTIMISM_UNDER_NOISE: f64 = 4.0;
/// Past so many samples, it grows with this power of their number, as the model grows too sure.
pub const OPTIMISM_GROWTH: (f64, f64) = (100.0, 0.2);
/// Under noise, each proposal takes up to so many times more or less: some explore, some confirm.
pub const OPTIMISM_SPREAD: f64 = 2.0;
/// Of a climb on the model. Further from the leader, the model knows little.
pub const STEPS: [f64; 2] = [4.0, 8.0];
/// Each step predicts so many single changes with the best means and as many at random, and the
/// same for pairs. A prediction takes quadratic time.
pub const CANDIDATES: usize = 8;
/// Of the moves that a user's rule forbids, a step repairs so many of the most promising, in so
/// many passes. A repair calls the rule up to n times.
pub const REPAIRED: usize = 4;
pub const REPAIR_PASSES: usize = 3;
/// The most strings under way that the model takes into account at once, which bounds its size.
pub const MOST_PENDING: usize = 64;

// Alternatives: climbs that keep one variable off the leader's value.

/// They begin after so many losses in a row, and one more for so many variables.
pub const ALTERNATIVE_STALL: (usize, usize) = (5, 4);
/// Of the proposals from then on. More would starve the leader.
pub const ALTERNATIVE_SHARE: f64 = 0.33;
/// They start where the model has few samples, so they are short and bold.
pub const ALTERNATIVE_STEPS: usize = 2;
pub const ALTERNATIVE_OPTIMISM: f64 = 4.0;

// Random walks, where the model finds no new string.

/// A walk to a new string takes about a step for each old one. After so many, there is none.
pub const STEPS_PER_OLD_STRING: usize = 64;
/// Under a user's rule, the forbidden strings count as so many old ones, or as all of a small space.
pub const FORBIDDEN_STRINGS: f64 = 2048.0;
/// Every other walk under a rule is this short, and starts from an allowed string.
pub const SHORT_WALK: usize = 4;

// Learning.

/// The model is built on so many samples, and takes later ones one by one until it is rebuilt.
pub const WINDOW: usize = 176;
pub const MOST_ADDED: usize = 16;
/// A rebuild has a cubic cost. It waits for one more sample for each so many that the model has.
pub const SAMPLES_PER_WAIT: usize = 48;
/// For many values at once.
pub const MOST_REBUILDS: usize = 10;
pub const MOST_WAITING: usize = 4096;
/// Under noise, a value counts as at most so many standard deviations off.
pub const OUTLIER: f64 = 3.0;
/// The most that are remembered outside the model.
pub const MOST_FAR: usize = 800;
/// The age of a new sample, in steps of the weights.
pub const FIRST_AGE: f64 = 2.5;
