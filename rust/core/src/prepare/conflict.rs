//! A small set of restrictions that cannot hold together.

/// Narrows `0..count`, which is known to be impossible as a whole, by Junker's QuickXplain. Whatever `impossible`
/// cannot prove counts as possible, so the set that is left always is a conflict, and is minimal where it could tell.
pub fn minimal(count: usize, mut impossible: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let all: Vec<usize> = (0..count).collect();
    let mut conflict = narrow(&mut vec![], true, &all, &mut impossible);
    conflict.sort_unstable();
    conflict
}

/// Those of the `suspects` that are needed to make `kept` impossible.
fn narrow(
    kept: &mut Vec<usize>,
    kept_has_grown: bool,
    suspects: &[usize],
    impossible: &mut impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    if kept_has_grown && impossible(kept) {
        return vec![];
    }
    if suspects.len() <= 1 {
        return suspects.to_vec();
    }
    let ((first, second), size) = (suspects.split_at(suspects.len() / 2), kept.len());
    kept.extend(first);
    let mut needed = narrow(kept, true, second, impossible);
    kept.truncate(size);
    kept.extend(&needed);
    needed.extend(narrow(kept, !needed.is_empty(), first, impossible));
    kept.truncate(size);
    needed
}
