//! A run of GuidedFlexEA. Its strings always form a batch, if only of one, and it learns of each
//! value when that is booked. Under noise, its belief stands in for the best string.

use std::time::Instant;

use super::Run;
use super::batch::Request;
use super::calls::Details;
use super::loops::SearchLoop;
use super::search::Strategy;
use super::stations::allowed::UserRule;
use super::stations::record::Record;
use super::stations::{Halt, Source};
use crate::algorithms::guided::{Guided, Order};
use crate::algorithms::published::elitist::Event;
use crate::problems::objective::Objective;
use crate::sampling::bits;
use crate::space::Rule;

impl<O: SearchLoop + ?Sized> Run<O> {
    /// Up to `count` strings beyond those of the batch, or none if `interrupted`.
    pub(super) fn guided_requests(
        &mut self,
        count: usize,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<Vec<Request<O::Fitness>>, O::Error> {
        let Strategy::Guided(guided) = &mut self.search.strategy else { return Ok(Vec::new()) };
        let known = &self.stations.known;
        let rule = UserRule::new(&*self.objective, &known.verdicts);
        let order = Order {
            space: &self.stations.space,
            rule: self.stations.has_rule.then_some(&rule as &dyn Rule),
            may_repeat: known.forgets || guided.is_noisy(),
            count,
            known: known.count(),
            start: &bits::pack(&self.search.x),
            pending: self.batch.iter().map(|request| &request.x[..]).collect(),
            is_known: &|x| known.has(x),
        };
        let proposals = guided.propose(order, &*self.objective, interrupted);
        rule.finish()?;
        Ok(proposals.into_iter().map(|(x, rate)| Request::new(x, rate, None)).collect())
    }

    pub(super) fn guided_step(
        &mut self,
        source: Source<'_, O::Fitness>,
    ) -> Result<Event, Halt<O::Error>> {
        if matches!(source, Source::Function(_)) {
            self.foresee(1, &mut || false).map_err(Halt::RuleFailed)?;
        }
        let has_given_up = matches!(&self.search.strategy, Strategy::Guided(g) if g.is_exhausted);
        if has_given_up || self.stations.known.unknown_strings() == 0 {
            return Err(Halt::Exhausted);
        }
        let Source::Function(_) = source else { return Err(Halt::Unknown) };
        self.candidate();
        let start = Instant::now();
        let value = self.objective.measure(&self.search.x, &mut self.mutation, None);
        self.objective.discard();
        let details = Details { seconds: Some(start.elapsed().as_secs_f32()), error: None };
        let value = value.map_err(Halt::Failed)?.ok_or(Halt::Unknown)?;
        self.tell(value, details).map_err(Halt::Failed)?;
        Ok(Event::Adapted)
    }

    pub(super) fn noisy_search(&self) -> Option<&Guided<O::Fitness>> {
        let Strategy::Guided(guided) = &self.search.strategy else { return None };
        guided.is_noisy().then_some(guided)
    }

    pub(super) fn update_belief(&mut self) {
        if let Strategy::Guided(guided) = &mut self.search.strategy
            && guided.is_noisy()
        {
            believe(guided, &mut self.stations.record, &*self.objective);
        }
    }
}

pub(super) fn believe<O: Objective + ?Sized>(
    guided: &mut Guided<O::Fitness>,
    record: &mut Record<O::Fitness>,
    objective: &O,
) {
    if let Some((x, mean)) = guided.belief(objective) {
        record.believe(x, mean);
    }
}
