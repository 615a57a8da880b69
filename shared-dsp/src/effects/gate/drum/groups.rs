//! Sorts a take's attacks into a few groups of like ones, which the user can keep or refuse as one.
//!
//! The kept attacks and the refused ones start as a group each. The group whose fingerprints are
//! spread widest is then halved by the method of k-means, again and again.

use super::Take;
use super::fingerprint::SPANS;
use super::model::{Point, point, squared_distance};

/// With one more for the faint attacks, these fit side by side in the editor.
const KEPT_GROUPS: usize = 3;
const REFUSED_GROUPS: usize = 5;
/// A group whose members lie this near its centre on average is one sound, and is not halved.
const ONE_SOUND_DB: f32 = 3.5;
/// Nor is a smaller group than this, whose dots are as quickly clicked one by one.
const LEAST_MEMBERS: usize = 6;
/// The halves have settled by then.
const ROUNDS: usize = 8;

/// The indices of the attacks in each group: the kept groups, then the refused, each from the
/// loudest. Faint attacks that are refused come last. `is_kept` has an entry for each attack.
pub fn groups(take: &Take, is_kept: &[bool]) -> Vec<Vec<usize>> {
    let attacks = take.attacks();
    let points: Vec<Point> =
        attacks.iter().map(|attack| point(&attack.fingerprint, SPANS - 1)).collect();
    let (kept, others): (Vec<usize>, Vec<usize>) = (0..attacks.len()).partition(|&i| is_kept[i]);
    let (faint, refused): (Vec<usize>, Vec<usize>) =
        others.into_iter().partition(|&i| attacks[i].fingerprint.is_faint());
    let level_db = |group: &[usize]| {
        group.iter().map(|&i| attacks[i].fingerprint.level_db()).sum::<f32>() / group.len() as f32
    };

    let mut groups = Vec::new();
    for (members, most) in [(kept, KEPT_GROUPS), (refused, REFUSED_GROUPS), (faint, 1)] {
        if !members.is_empty() {
            let mut parts = split(members, most, &points);
            parts.sort_by(|a, b| level_db(b).total_cmp(&level_db(a)));
            groups.extend(parts);
        }
    }
    groups
}

fn split(members: Vec<usize>, most: usize, points: &[Point]) -> Vec<Vec<usize>> {
    let mut groups = vec![members];
    while groups.len() < most {
        let spreads = groups.iter().map(|group| spread(group, points)).enumerate();
        let widest = spreads
            .filter(|&(index, _)| groups[index].len() >= LEAST_MEMBERS)
            .filter(|&(index, spread)| spread > groups[index].len() as f32 * ONE_SOUND_DB.powi(2))
            .max_by(|(_, a), (_, b)| a.total_cmp(b));
        let Some((index, _)) = widest else { break };
        let group = groups.swap_remove(index);
        groups.extend(halves(&group, points));
    }
    groups
}

fn centre(group: &[usize], points: &[Point]) -> Point {
    std::array::from_fn(|axis| {
        group.iter().map(|&member| points[member][axis]).sum::<f32>() / group.len() as f32
    })
}

/// The sum of the members' squared distances from their centre.
fn spread(group: &[usize], points: &[Point]) -> f32 {
    let centre = centre(group, points);
    group.iter().map(|&member| squared_distance(&points[member], &centre)).sum()
}

/// The group's members must not all be equal. Neither half is then empty.
fn halves(group: &[usize], points: &[Point]) -> [Vec<usize>; 2] {
    let furthest_from = |from: &Point| {
        let distance = |member: &usize| squared_distance(&points[*member], from);
        let furthest = group.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)));
        furthest.map_or(*from, |&member| points[member])
    };
    let mut one_centre = furthest_from(&centre(group, points));
    let mut other_centre = furthest_from(&one_centre);
    let mut one = Vec::new();
    let mut other = Vec::new();
    for _ in 0..ROUNDS {
        (one, other) = group.iter().partition(|&&member| {
            let point = &points[member];
            squared_distance(point, &one_centre) < squared_distance(point, &other_centre)
        });
        one_centre = centre(&one, points);
        other_centre = centre(&other, points);
    }
    [one, other]
}
