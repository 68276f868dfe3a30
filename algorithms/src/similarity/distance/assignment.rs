//! The linear assignment problem, by shortest augmenting paths.

use super::{Cost, UNLIMITED};

/// Keeps its buffers from one problem to the next.
#[derive(Default)]
pub(super) struct Solver {
    costs: Vec<Cost>,
    row_potentials: Vec<Cost>,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Default)]
struct Column {
    row: Option<usize>,
    potential: Cost,
    /// The least reduced cost of getting here from the row that is being added.
    slack: Cost,
    /// The column before this one on that path.
    previous: Option<usize>,
    reached: bool,
}

impl Solver {
    /// The cheapest way to give each row a column of its own, as (row, column) pairs.
    /// There must be at least as many columns as rows.
    pub(super) fn solve(
        &mut self,
        rows: usize,
        columns: usize,
        cost: impl Fn(usize, usize) -> Cost,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.costs.clear();
        for row in 0..rows {
            self.costs.extend((0..columns).map(|column| cost(row, column)));
        }
        self.row_potentials.clear();
        self.row_potentials.resize(rows, 0);
        self.columns.clear();
        self.columns.resize(columns, Column::default());
        for row in 0..rows {
            let end = self.shortest_path(row);
            self.shift_rows_along(end, row);
        }
        self.columns.iter().enumerate().filter_map(|(at, column)| Some((column.row?, at)))
    }

    /// Grows paths from `start` until one ends in a free column, and returns that column.
    fn shortest_path(&mut self, start: usize) -> usize {
        for column in &mut self.columns {
            (column.slack, column.reached) = (UNLIMITED, false);
        }
        let (mut row, mut previous) = (start, None);
        loop {
            let (step, nearest) = self.relax(row, previous);
            self.row_potentials[start] += step;
            for column in &mut self.columns {
                match column.row.filter(|_| column.reached) {
                    Some(row) => {
                        self.row_potentials[row] += step;
                        column.potential -= step;
                    }
                    None => column.slack -= step,
                }
            }
            self.columns[nearest].reached = true;
            let Some(holder) = self.columns[nearest].row else { return nearest };
            (row, previous) = (holder, Some(nearest));
        }
    }

    /// Offers paths through `row`, and returns the least slack with its column.
    fn relax(&mut self, row: usize, previous: Option<usize>) -> (Cost, usize) {
        let costs = &self.costs[row * self.columns.len()..];
        let mut nearest = (Cost::MAX, 0);
        for (at, column) in self.columns.iter_mut().enumerate().filter(|(_, c)| !c.reached) {
            let reduced = costs[at] - self.row_potentials[row] - column.potential;
            if reduced < column.slack {
                (column.slack, column.previous) = (reduced, previous);
            }
            nearest = nearest.min((column.slack, at));
        }
        nearest
    }

    fn shift_rows_along(&mut self, mut at: usize, start: usize) {
        while let Some(previous) = self.columns[at].previous {
            self.columns[at].row = self.columns[previous].row;
            at = previous;
        }
        self.columns[at].row = Some(start);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn cheapest_by_trial(rows: &[Vec<Cost>], taken: u32) -> Cost {
        let Some((row, rest)) = rows.split_first() else { return 0 };
        let free = (0..row.len()).filter(|column| taken >> column & 1 == 0);
        free.map(|column| row[column] + cheapest_by_trial(rest, taken | 1 << column)).min().unwrap()
    }

    #[test]
    fn no_assignment_is_cheaper() {
        let (mut rng, mut solver) = (ChaCha8Rng::seed_from_u64(1), Solver::default());
        for (rows, columns) in (0..600).map(|case| (case % 6, case % 6 + case / 6 % 3)) {
            let mut row = || (0..columns).map(|_| rng.random_range(-9..4)).collect();
            let costs: Vec<Vec<Cost>> = (0..rows).map(|_| row()).collect();
            let pairs: Vec<_> = solver.solve(rows, columns, |r, c| costs[r][c]).collect();
            assert!((0..rows).all(|row| pairs.iter().filter(|pair| pair.0 == row).count() == 1));
            let total: Cost = pairs.iter().map(|&(r, c)| costs[r][c]).sum();
            assert_eq!(total, cheapest_by_trial(&costs, 0), "{costs:?}");
        }
    }
}
