//! A dataset's totals as tables.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use starbench_datasets::{Distribution, FormatChoice, LabelCount, Stats};

use crate::output::table;

/// The most labels of a kind that are listed. JSON has them all.
const MOST_LABELS: usize = 20;

pub(super) fn sections(stats: &Stats) -> Vec<String> {
    let mut sections = vec![counts(stats), spreads(stats)];
    for (heading, labels) in [("class", &stats.classes), ("attribute", &stats.attributes)] {
        if !labels.is_empty() {
            sections.push(label_table(heading, labels, stats.boxes));
        }
    }
    sections.extend(formats(&stats.formats));
    sections.push(left_out(&stats.left_out));
    sections
}

/// `number` with commas between its thousands.
pub(super) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

fn counts(stats: &Stats) -> String {
    let duration = format!("{:.2} (a track's last frame minus its first)", stats.mean_duration);
    let rows = [
        ("videos", grouped(stats.videos)),
        ("frames", grouped(stats.frames)),
        ("boxes", grouped(stats.boxes)),
        ("objects", grouped(stats.objects)),
        ("object pairs", grouped(stats.object_pairs)),
        ("mean duration", duration),
    ];
    table(&rows.map(|(name, value)| [name.to_owned(), value]))
}

fn spreads(stats: &Stats) -> String {
    let row = |name: &str, spread: &Distribution| {
        let &Distribution { min, p25, median, p75, p95, max, mean, .. } = spread;
        let [min, p25, median, p75, p95, max] = [min, p25, median, p75, p95, max].map(grouped);
        [name.to_owned(), format!("{mean:.2}"), min, p25, median, p75, p95, max]
    };
    table(&[
        ["", "mean", "min", "25%", "median", "75%", "95%", "max"].map(str::to_owned),
        row("objects in a frame", &stats.density),
        row("boxes in a track", &stats.track_length),
    ])
}

fn label_table(heading: &str, labels: &BTreeMap<String, LabelCount>, all_boxes: u64) -> String {
    let mut by_size: Vec<_> = labels.iter().collect();
    by_size.sort_by_key(|(_, count)| Reverse(count.boxes));
    let mut rows = vec![[heading, "objects", "boxes", "share of boxes"].map(str::to_owned)];
    rows.extend(by_size.into_iter().take(MOST_LABELS).map(|(label, count)| {
        let share = format!("{:.1}%", 100.0 * count.boxes as f64 / all_boxes as f64);
        [label.clone(), grouped(count.objects), grouped(count.boxes), share]
    }));
    match labels.len().saturating_sub(MOST_LABELS) {
        0 => table(&rows),
        rest => format!("{}... and {rest} more; --json lists all.\n", table(&rows)),
    }
}

/// Says which formats were chosen and why, unless the data came from no file.
fn formats(choices: &[FormatChoice]) -> Option<String> {
    let line = |FormatChoice { format, evidence, files, .. }: &FormatChoice| {
        let files =
            if *files == 1 { "1 file".to_owned() } else { format!("{} files", grouped(*files)) };
        format!("  {files} as {} (--format {format}). Evidence: {evidence}\n", format.title())
    };
    (!choices.is_empty())
        .then(|| format!("Read:\n{}", choices.iter().map(line).collect::<String>()))
}

fn left_out(rules: &BTreeMap<String, u64>) -> String {
    if rules.is_empty() {
        return "Nothing was left out.\n".to_owned();
    }
    let rows = rules.iter().map(|(rule, &count)| [format!("  {}", grouped(count)), rule.clone()]);
    format!("Left out:\n{}", table(&rows.collect::<Vec<_>>()))
}
