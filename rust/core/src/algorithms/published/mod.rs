//! The flex-EA and its rivals, exactly as published: each is a [`Policy`] for the loop in
//! [`elitist`]. With the paper at hand, read [`flex`].

mod cursor;
pub mod elitist;
pub mod fast;
pub mod fixed;
pub mod flex;
mod policies;
pub mod policy;
pub mod sd_fea;
pub mod sd_rls;
mod selection;
mod skim;
mod steps;
#[cfg(test)]
mod tests;

pub use policies::Published;
