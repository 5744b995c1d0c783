//! The first station: a string outside the space fails, at no evaluation.

use super::{Answer, Route};
use crate::problems::objective::Objective;
use crate::sampling::mutation::Mutation;

impl<O: Objective + ?Sized, const PLAIN: bool> Route<'_, O, PLAIN> {
    #[inline(always)]
    pub(super) fn if_allowed(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&O::Fitness>,
    ) -> Answer<O> {
        let space = &self.stations.space;
        if space.is_limited() && !space.admit(x, self.current.ones, mutation) {
            return self.idle(None);
        }
        self.look_up(x, mutation, floor)
    }
}
