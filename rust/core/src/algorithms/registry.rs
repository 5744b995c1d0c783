//! The list of the algorithms. Nothing in a run names one but through this file.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::auto;
use super::damage::{StateError, require};
use super::guided::Guided;
use super::iterated::Iterated;
use super::published::Published;
use super::published::elitist::{Elitist, SavedElitist};
use super::stepwise::Stepwise;
use super::study::Study;
use crate::sampling::random::Generator;

/// Any algorithm, set up for one n. One without settings is read from its name.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    Iterated,
    Guided,
    Auto,
    #[serde(skip)]
    Published(Published),
}

/// Any search under way. It is saved as it is, but for `P`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AnySearch<F, P = Elitist> {
    Elitist(Box<Stepwise<P>>),
    Iterated(Box<Stepwise<Iterated<F>>>),
    Guided(Box<Guided<F>>),
}

pub type SavedSearch<F> = AnySearch<F, SavedElitist>;

/// Calls a method of the [`Search`](super::search::Search) inside.
#[macro_export]
macro_rules! with_search {
    ($any:expr, $search:ident => $body:expr) => {{
        use $crate::algorithms::registry::AnySearch;
        match $any {
            AnySearch::Elitist($search) => $body,
            AnySearch::Iterated($search) => $body,
            AnySearch::Guided($search) => $body,
        }
    }};
}

impl Algorithm {
    /// Whether it often comes back to a string, so that a slow function gets a cache by default.
    pub fn wants_cache(&self) -> bool {
        !matches!(self, Self::Published(_))
    }

    /// A search that starts from the study's current string.
    pub fn search<F: Clone>(&self, study: &Study<F>, mut generator: Generator) -> AnySearch<F> {
        let Study { space, x, record, .. } = study;
        match self {
            Self::Published(policy) => {
                AnySearch::Elitist(Stepwise::new(Elitist::new(policy.clone(), generator, space.n)))
            }
            Self::Auto if auto::is_guided(study, 0) => Self::Guided.search(study, generator),
            Self::Iterated | Self::Auto => {
                let seed = generator.next_u64();
                AnySearch::Iterated(Stepwise::new(Iterated::new(x, space, study.has_rule(), seed)))
            }
            Self::Guided => {
                AnySearch::Guided(Guided::new(space, record.is_noisy, generator.next_u64()).into())
            }
        }
    }

    /// The algorithm that is to take the record over from this search, before so many more calls.
    pub fn successor<F: Clone>(
        &self,
        search: &AnySearch<F>,
        study: &Study<F>,
        upcoming: usize,
    ) -> Option<Self> {
        let is_guided = matches!((self, search), (Self::Auto, AnySearch::Guided(_)));
        (is_guided && !auto::is_guided(study, upcoming)).then_some(Self::Iterated)
    }

    /// `saved` may come from a damaged file.
    pub fn restore<F: Clone>(
        &self,
        saved: SavedSearch<F>,
        study: &Study<F>,
    ) -> Result<AnySearch<F>, StateError> {
        let Study { space, x, record, .. } = study;
        match (self, saved) {
            (Self::Published(policy), AnySearch::Elitist(saved)) => {
                let elitist = Elitist::restore(policy.clone(), saved.search, space.n)?;
                Ok(AnySearch::Elitist(Stepwise { search: elitist, guesses: saved.guesses }.into()))
            }
            (Self::Iterated | Self::Auto, AnySearch::Iterated(mut saved)) => {
                require(
                    !record.is_noisy && saved.search.check(x, space, study.has_rule()),
                    "search",
                )?;
                Ok(AnySearch::Iterated(saved))
            }
            (Self::Guided | Self::Auto, AnySearch::Guided(mut saved)) => {
                require(saved.check(space, record.is_noisy), "search")?;
                Ok(AnySearch::Guided(saved))
            }
            _ => Err(StateError::Impossible("kind of search")),
        }
    }
}

impl<F: Clone> AnySearch<F> {
    /// `asked` holds the next flips if their string has been handed out.
    pub fn save(&self, asked: Option<&[u32]>) -> SavedSearch<F> {
        match self {
            Self::Elitist(own) => {
                let (search, guesses) = (own.search.save(asked), own.guesses.clone());
                AnySearch::Elitist(Stepwise { search, guesses }.into())
            }
            Self::Iterated(own) => AnySearch::Iterated(own.clone()),
            Self::Guided(own) => AnySearch::Guided(own.clone()),
        }
    }

    /// Of a published algorithm.
    pub fn policy(&self) -> Option<&Published> {
        let Self::Elitist(own) = self else { return None };
        Some(&own.search.policy)
    }

    /// Whether it keeps every offspring that is better, and none that is worse.
    pub fn is_elitist(&self) -> bool {
        self.policy().is_some()
    }

    /// Whether it must start anew to gain from a best string that it has not proposed.
    pub fn starts_at_the_best(&self) -> bool {
        matches!(self, Self::Iterated(_))
    }

    pub fn archive(&self) -> Vec<u32> {
        self.policy().map(Published::archive).unwrap_or_default()
    }
}
