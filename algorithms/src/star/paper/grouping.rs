//! A counting sort, for building the Graph Index.

/// Puts `items` into `sorted` by a `key` below `keys`, keeping the order of equal ones.
pub(super) fn sort_by_small_key<T: Copy>(
    items: &[T],
    keys: usize,
    key: impl Fn(&T) -> u32,
    sorted: &mut Vec<T>,
) {
    let mut places = vec![0; keys];
    items.iter().for_each(|item| places[key(item) as usize] += 1);
    let mut total = 0;
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    sorted.clear();
    sorted.extend_from_slice(items);
    for item in items {
        let place = &mut places[key(item) as usize];
        sorted[*place] = *item;
        *place += 1;
    }
}
