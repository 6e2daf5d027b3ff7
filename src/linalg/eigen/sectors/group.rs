//! A group of commuting permutations of the basis, with its orbits and its characters.

use crate::linalg::c64;
use std::f64::consts::TAU;

/// A group is given up if listing it on every orbit takes so many times the rows, as with many short orbits.
const MOST_WORK: usize = 16;

/// The image of each index.
pub type Permutation = Vec<usize>;

/// A direct product of cyclic groups. Its elements are numbered by their powers of the generators, the first
/// varying fastest, and so are its characters.
pub struct Group {
    generators: Vec<(Permutation, usize)>,
    pub order: usize,
    pub orbits: Vec<Orbit>,
    /// For each index, its orbit, and an element that takes the orbit's first index there.
    pub places: Vec<(usize, usize)>,
}

pub struct Orbit {
    pub first: usize,
    pub size: usize,
    /// The elements other than the identity that leave it alone.
    stabiliser: Vec<usize>,
}

impl Group {
    /// Takes, again and again, the candidate that joins the most orbits; of equals, the first.
    pub fn best_of(n: usize, candidates: &[Permutation]) -> Option<Self> {
        let mut group = Self::generated(n, Vec::new());
        loop {
            let gains = candidates.iter().filter_map(|candidate| Some((candidate, group.gain(candidate)?)));
            let Some((best, (_, order))) = gains.min_by_key(|&(_, (orbits, _))| orbits) else { break };
            group.generators.push((best.clone(), order));
            group = Self::generated(n, group.generators);
        }
        (group.order > 1).then_some(group)
    }

    fn generated(n: usize, generators: Vec<(Permutation, usize)>) -> Self {
        let order = generators.iter().map(|(_, order)| order).product();
        let mut orbits = Vec::new();
        let mut places = vec![(usize::MAX, 0); n];
        let mut images = Vec::with_capacity(order);
        for first in 0..n {
            if places[first].0 != usize::MAX {
                continue;
            }
            images.clear();
            images.push(first);
            for (generator, order) in &generators {
                for earlier in 0..images.len() * (order - 1) {
                    images.push(generator[images[earlier]]);
                }
            }
            images.iter().enumerate().rev().for_each(|(element, &image)| places[image] = (orbits.len(), element));
            let stabiliser: Vec<usize> = (1..order).filter(|&element| images[element] == first).collect();
            orbits.push(Orbit { first, size: order / (stabiliser.len() + 1), stabiliser });
        }
        Self { generators, order, orbits, places }
    }

    /// The number of orbits with this further generator, and its order. Nothing if it is no use as one.
    fn gain(&self, candidate: &[usize]) -> Option<(usize, usize)> {
        let n = candidate.len();
        let commutes = |other: &[usize]| (0..n).all(|k| candidate[other[k]] == other[candidate[k]]);
        if !self.generators.iter().all(|(generator, _)| commutes(generator)) {
            return None;
        }
        let (orbits, order) = cycles(self.orbits.len(), |orbit| self.places[candidate[self.orbits[orbit].first]].0)?;
        // With the same order on the indices as on the orbits, none of its powers is in the group already.
        let is_new = || self.order == 1 || order_of(candidate) == Some(order);
        let is_worthwhile = 5 * orbits <= 4 * self.orbits.len()
            && orbits.saturating_mul(order).saturating_mul(self.order) <= n.saturating_mul(MOST_WORK);
        (is_worthwhile && is_new()).then_some((orbits, order))
    }

    /// The phase that a character gives an element, in parts of a turn of which there are `order`.
    fn turns(&self, mut character: usize, mut element: usize) -> usize {
        let mut sum = 0;
        for &(_, order) in &self.generators {
            sum +=
                ((character % order) as u64 * (element % order) as u64 % order as u64) as usize * (self.order / order);
            character /= order;
            element /= order;
        }
        sum % self.order
    }

    /// It is exact at each quarter turn.
    pub fn value(&self, character: usize, element: usize) -> c64 {
        let turns = self.turns(character, element);
        match (4 * turns).is_multiple_of(self.order) {
            true => [c64::ONE, c64::I, c64::new(-1.0, 0.0), c64::new(0.0, -1.0)][4 * turns / self.order],
            false => c64::cis(TAU * turns as f64 / self.order as f64),
        }
    }

    pub fn conjugate(&self, character: usize) -> usize {
        let mut stride = 1;
        let mut conjugate = 0;
        for &(_, order) in &self.generators {
            conjugate += (order - character / stride % order) % order * stride;
            stride *= order;
        }
        conjugate
    }

    /// The orbits that hold a state with this character.
    pub fn orbits_of(&self, character: usize) -> Vec<usize> {
        let fits = |orbit: &Orbit| orbit.stabiliser.iter().all(|&element| self.turns(character, element) == 0);
        (0..self.orbits.len()).filter(|&orbit| fits(&self.orbits[orbit])).collect()
    }
}

/// Nothing if it is beyond counting.
pub fn order_of(permutation: &[usize]) -> Option<usize> {
    Some(cycles(permutation.len(), |k| permutation[k])?.1)
}

/// The number of cycles of a permutation of `0..n`, and its order.
fn cycles(n: usize, image: impl Fn(usize) -> usize) -> Option<(usize, usize)> {
    let mut seen = vec![false; n];
    let mut count = 0;
    let mut order: usize = 1;
    for start in 0..n {
        let mut length: usize = 0;
        let mut index = start;
        while !std::mem::replace(&mut seen[index], true) {
            index = image(index);
            length += 1;
        }
        if length > 0 {
            count += 1;
            order =
                (1..=length).map_while(|factor| factor.checked_mul(order)).find(|multiple| multiple % length == 0)?;
        }
    }
    Some((count, order))
}
