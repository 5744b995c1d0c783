//! The list of the published algorithms.

use super::policy::Policy;
use super::{fast, fixed, flex, sd_fea, sd_rls};

/// Any policy, set up for one n. Clones share their tables.
#[derive(Clone)]
pub enum Published {
    Flex(flex::Flex),
    Fixed(fixed::Fixed),
    Fast(fast::Fast),
    SdRls(sd_rls::SdRls),
    SdFea(sd_fea::SdFea),
}

/// Compiles `$body` once for each policy, so the choice is made outside it.
#[macro_export]
macro_rules! with_policy {
    ($algorithm:expr, $policy:ident => $body:expr) => {
        match $algorithm {
            $crate::algorithms::published::Published::Flex($policy) => $body,
            $crate::algorithms::published::Published::Fixed($policy) => $body,
            $crate::algorithms::published::Published::Fast($policy) => $body,
            $crate::algorithms::published::Published::SdRls($policy) => $body,
            $crate::algorithms::published::Published::SdFea($policy) => $body,
        }
    };
}

impl Published {
    pub fn archive(&self) -> Vec<u32> {
        with_policy!(self, policy => policy.archive())
    }
}
