//! Chooses the shape of a new index, from one call and a sample of the rows that it has to search.
//!
//! It takes as few places as tell the call from those rows. So an index serves many modes, and a
//! place is added only when calls show that it is needed.

use aipsim::{Cell, Terms};

use super::shape::{Place, Shape, hash_prefix};

/// Each row of the sample has one bit of a word.
pub(crate) const SAMPLE_ROWS: usize = u64::BITS as usize;
/// How many subterms below the arguments are considered.
const MAX_INNER_PLACES: usize = 96;
/// The extents that are tried in turn. Hashing takes time, so a long one is only for long keys that
/// begin alike.
const EXTENTS: [usize; 5] = [1 << 6, 1 << 9, 1 << 12, 1 << 16, 1 << 20];

/// What places tell of the sample, with a bit for each row.
#[derive(Clone, Copy, Default)]
struct Verdict {
    different: u64,
    unkeyed: u64,
}

impl Verdict {
    fn with(self, other: Verdict) -> Verdict {
        Verdict {
            different: self.different | other.different,
            unkeyed: self.unkeyed | other.unkeyed,
        }
    }

    /// How many rows an index on those places spares the call.
    fn spared(self) -> u32 {
        (self.different & !self.unkeyed).count_ones()
    }
}

/// The places that a call binds, outer ones first, down to so many subterms below the arguments.
fn bound_places(terms: &impl Terms, arguments: &[Cell], inner: usize, extent: usize) -> Vec<Place> {
    let top = |(argument, &term)| (argument, Vec::new(), terms.deref(term));
    let mut subterms = Vec::from_iter(arguments.iter().enumerate().map(top));
    let (mut places, mut next) = (Vec::new(), 0);
    while let Some((argument, path, term)) = subterms.get(next).cloned() {
        next += 1;
        let bound = hash_prefix(terms, term, extent).map_or_else(|before| before, |_| extent);
        let place = |extent| Place {
            argument,
            path: path.clone(),
            extent,
        };
        places.extend((bound > 1 && term.is_compound()).then(|| place(bound)));
        places.extend((bound > 0).then(|| place(1)));
        let room = arguments.len() + inner - subterms.len();
        for (position, &part) in terms.arguments(term).iter().enumerate().take(room) {
            let path = [&path[..], &[position]].concat();
            subterms.push((argument, path, terms.deref(part)));
        }
    }
    places
}

/// Takes the place that spares the most rows, again and again while that spares more.
fn best_of<R: Terms>(
    places: Vec<Place>,
    terms: &impl Terms,
    arguments: &[Cell],
    sample: &[(&R, &[Cell])],
) -> Option<Shape> {
    let judge = |place: &Place| {
        let (wanted, mut verdict) = (place.hash(terms, arguments), Verdict::default());
        for (bit, &(row, arguments)) in sample.iter().enumerate() {
            let found = place.hash(row, arguments);
            verdict.unkeyed |= u64::from(found.is_none()) << bit;
            verdict.different |= u64::from(found != wanted) << bit;
        }
        verdict
    };
    let verdicts = Vec::from_iter(places.iter().map(judge));
    let (mut chosen, mut so_far) = (Vec::new(), Verdict::default());
    // Of equals, the last is taken, which in this order is the outermost.
    while let Some((position, &best)) =
        (verdicts.iter().enumerate().rev()).max_by_key(|(_, it)| so_far.with(**it).spared())
        && so_far.with(best).spared() > so_far.spared()
    {
        so_far = so_far.with(best);
        chosen.push(places[position].clone());
    }
    chosen.sort();
    (!chosen.is_empty()).then_some(Shape(chosen))
}

/// The shape that spares a call the most rows of a sample, if any spares it some. `largest` is the
/// most cells that one of those rows has.
pub(crate) fn shape_for<R: Terms>(
    terms: &impl Terms,
    arguments: &[Cell],
    sample: &[(&R, &[Cell])],
    largest: usize,
) -> Option<Shape> {
    let mut inner = MAX_INNER_PLACES.min(largest);
    for extent in EXTENTS {
        let places = bound_places(terms, arguments, inner, extent);
        let shape = best_of(places, terms, arguments, sample);
        if shape.is_some() || extent > largest {
            return shape;
        }
        inner /= 4;
    }
    None
}
