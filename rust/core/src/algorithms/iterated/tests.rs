use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde_json::Value;

use super::Iterated;
use super::walk::Walk;
use crate::sampling::random::Stream;
use crate::space::Space;

#[derive(Clone)]
struct Bits {
    x: Vec<bool>,
    /// Present until the walk first moves in a step.
    offspring: Option<Vec<bool>>,
}

impl Walk<i64> for Bits {
    fn x(&self) -> &[bool] {
        &self.x
    }

    fn compare(&self, a: &i64, b: &i64) -> Ordering {
        a.cmp(b)
    }

    fn keep(&mut self) {
        self.x = self.offspring.take().expect("keeping is the first move");
    }

    fn go(&mut self, flips: &[u32], _: Option<&i64>) {
        (self.x, self.offspring) = (flipped(&self.x, flips), None);
    }
}

#[derive(Clone)]
struct Run {
    search: Iterated<i64>,
    bits: Bits,
}

impl Run {
    fn new(n: usize, ones: (usize, usize), seed: u64) -> Self {
        let x: Vec<bool> = (0..n).map(|i| i < ones.0.midpoint(ones.1)).collect();
        let space = Space::ones(n, ones.0, ones.1);
        Self { search: Iterated::new(&x, &space, false, seed), bits: Bits { x, offspring: None } }
    }

    /// Returns the string that was evaluated.
    fn step(&mut self, function: impl FnOnce(&[bool]) -> Option<i64>) -> Vec<bool> {
        let offspring = flipped(&self.bits.x, self.search.flips());
        self.bits.offspring = Some(offspring.clone());
        self.search.tell(function(&offspring), &mut self.bits);
        offspring
    }
}

fn flipped(x: &[bool], flips: &[u32]) -> Vec<bool> {
    assert!(super::positions::are_distinct(flips, x.len()));
    let mut y = x.to_vec();
    flips.iter().for_each(|&position| y[position as usize] ^= true);
    y
}

fn count(x: &[bool]) -> usize {
    x.iter().filter(|&&bit| bit).count()
}

/// Has ties, neutral bits and many local optima, so that every stage and move takes part.
fn rugged(x: &[bool]) -> Option<i64> {
    let pattern = |bits: &[bool]| bits.iter().fold(1, |word, &bit| 2 * word + u64::from(bit));
    let score = |(i, bits)| Stream::new(64 * i as u64 + pattern(bits)).below(9).saturating_sub(4);
    Some(x.windows(4).step_by(2).enumerate().map(score).sum::<usize>() as i64)
}

#[test]
fn tiny_spaces_are_covered_and_never_left() {
    let functions = [rugged, |x: &[bool]| Some(count(x) as i64), |_: &[bool]| None];
    for n in 1..=5 {
        for (least, most) in (0..=n).flat_map(|most| (0..=most).map(move |least| (least, most))) {
            let all = (0..1 << n).map(|word| (0..n).map(|i| word >> i & 1 == 1).collect());
            let allowed: BTreeSet<Vec<_>> =
                all.filter(|x: &Vec<_>| (least..=most).contains(&count(x))).collect();
            for function in functions {
                let mut run = Run::new(n, (least, most), 1);
                assert_eq!(allowed, (0..20_000).map(|_| run.step(function)).collect());
            }
        }
    }
}

#[test]
fn neither_saving_nor_the_floor_changes_the_path() {
    for ones in [(0, 40), (7, 7), (20, 20), (1, 12), (35, 40)] {
        let mut plain = Run::new(40, ones, 2);
        let mut saved = plain.clone();
        for _ in 0..4000 {
            let json = serde_json::to_string(&saved.search).unwrap();
            saved.search = serde_json::from_str(&json).unwrap();
            assert!(saved.search.check(&saved.bits.x, &Space::ones(40, ones.0, ones.1), false));
            let floor = saved.search.floor().copied();
            let x = saved.step(|x| rugged(x).filter(|&value| Some(value) >= floor));
            assert_eq!(x, plain.step(rugged));
            assert!((ones.0..=ones.1).contains(&count(&x)));
        }
    }
}

fn damage(json: &mut Value, stream: &mut Stream) {
    match json {
        Value::Object(fields) => {
            let index = stream.below(fields.len());
            damage(fields.values_mut().nth(index).unwrap(), stream);
        }
        Value::Array(items) if !items.is_empty() && stream.below(4) > 0 => {
            let index = stream.below(items.len());
            damage(&mut items[index], stream);
        }
        Value::Array(items) => items.truncate(items.len() / 2),
        Value::Bool(bit) => *bit ^= true,
        _ => *json = [0, 1, 2, 23, 24, 1 << 30, 1 << 59, u64::MAX][stream.below(8)].into(),
    }
}

#[test]
fn a_damaged_state_is_refused_or_harmless() {
    let mut stream = Stream::new(3);
    for ones in [(0, 24), (5, 5), (2, 9), (0, 0)] {
        let mut run = Run::new(24, ones, 3);
        for _ in 0..2000 {
            run.step(rugged);
            let mut json = serde_json::to_value(&run.search).unwrap();
            damage(&mut json, &mut stream);
            let Ok(search) = serde_json::from_value(json) else { continue };
            let mut damaged = Run { search, bits: run.bits.clone() };
            if damaged.search.check(&damaged.bits.x, &Space::ones(24, ones.0, ones.1), false) {
                (0..200).for_each(|_| drop(damaged.step(rugged)));
            }
        }
    }
}

#[test]
fn the_heaviest_hundred_of_a_thousand_are_found_at_once() {
    let weight = |x: &[bool]| (0..).zip(x).map(|(i, &bit)| i64::from(bit) * (i * 7 % 1000)).sum();
    let mut run = Run::new(1000, (100, 100), 4);
    let best = (0..2000).map(|_| weight(&run.step(|x| Some(weight(x))))).max();
    assert_eq!(best, Some((900..1000).sum::<i64>()));
}
