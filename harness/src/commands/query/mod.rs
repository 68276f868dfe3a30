//! One search, by example or by sketch.

mod answer;
mod args;
mod distinct;
mod motion;
mod page;
mod question;
mod strategy;
mod ties;
mod tracks;

use std::sync::Arc;

use starbench_algorithms::star::{self, Grid, Hit};
use starbench_datasets::Dataset;
use starbench_experiments::Sketch;

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::index_file::{Archive, label_sets};
use crate::limits::Monitor;
use crate::output::{inform, print, print_json};
use crate::registry::Registry;
use crate::suites::tracks::{Opened, open_with_spare_options};
use answer::Answer;
use args::Ranking;
use question::Question;
use strategy::{ChosenStrategy, SEARCH_CURE};
use tracks::{LoadedTracks, Tracks};

pub(crate) use args::Query;

impl Verb for Query {
    const NAME: &str = "query";
    const EXAMPLES: &str = "\
starbench query synthetic:bdd100kA --sketch overtaking --distinct -k 10 --html hits.html
starbench query synthetic:bdd100kA --sketch crossing --ranking motion --mirror -k 10
starbench query MVI_20011.xml --example MVI_20011:12-21:3,7 --json
starbench query traffic.sbi --example MVI_20011:12-21:3,7 --example-from MVI_20011.xml";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        // Whatever can be refused without the data is refused before the data is read.
        let strategy = self.strategy.choose(registry)?;
        self.check_ranking()?;
        let read_sketch = |path| question::read_sketch(path, self.ranking);
        let sketch = self.sketch.as_deref().map(read_sketch).transpose()?;
        self.html.as_deref().map(page::check_destination).transpose()?;

        let monitor = Monitor::start(self.limits)?;
        let (opened, example_tracks) = self.open(&monitor)?;
        let grid = self.grid.or(opened.grid());
        if self.ranking == Ranking::Motion {
            return self.run_motion(sketch.as_ref(), opened, example_tracks, &grid, monitor);
        }
        if let Some(archive) = opened.archive() {
            self.say_why_it_must_build(archive, &strategy, &grid);
        }
        let tracks = Tracks::new(opened, self.sample_rate, strategy.is_sieve())?;
        let around_example;
        let question = match (&self.example, &sketch) {
            (Some(example), _) => {
                around_example = example_tracks.as_ref().unwrap_or(&tracks).around(example)?;
                Question::by_example(example, &around_example)?
            }
            (None, Some(sketch)) => Question::by_sketch(sketch),
            (None, None) => unreachable!("clap requires one of the two"),
        };
        question.warn_of_unknown_labels(&tracks.label_sets(), self.ranking);

        let query = self.to_query(&question, &grid, tracks.frame_count())?;
        let (data, mut hits) = self.search(&tracks, &strategy, &grid, &query, &monitor)?;
        if strategy.is_sieve() {
            ties::settle(&mut hits, &data, &grid, &query)?;
        }
        let answer = Answer::of_star(&data, &grid, query, hits)?;
        drop(monitor);
        self.show(&question, &answer, &grid)?;
        Ok(Outcome::Success)
    }
}

impl Query {
    fn run_motion(
        &self,
        sketch: Option<&Sketch>,
        opened: Opened,
        example_tracks: Option<Tracks>,
        grid: &Grid,
        monitor: Monitor,
    ) -> Result<Outcome> {
        let tracks = LoadedTracks::load(opened, self.sample_rate)?;
        let around_example;
        let mut question = match (&self.example, sketch) {
            (Some(example), _) => {
                around_example = example_tracks.map(|other| other.around(example)).transpose()?;
                Question::by_example(example, around_example.as_ref().unwrap_or(&tracks))?
            }
            (None, Some(sketch)) => Question::by_sketch(sketch),
            (None, None) => unreachable!("clap requires one of the two"),
        };
        let query = self.motion.to_query(&mut question, self.k as usize)?;
        question.warn_of_unknown_labels(&label_sets(&tracks.sampled), self.ranking);
        monitor.step("searching with motion", SEARCH_CURE);
        let answer = self.motion.search(&query, &tracks.sampled, self.distinct)?;
        drop(monitor);
        self.show(&question, &answer, grid)?;
        Ok(Outcome::Success)
    }

    /// Opens the data and `--example-from`, and refuses reading options that neither is read with.
    fn open(&self, monitor: &Monitor) -> Result<(Opened, Option<Tracks>)> {
        let open = |data: &DataArgs| {
            monitor.step_of_reading(&data.data, DataArgs::READING_CURE);
            open_with_spare_options(&data.spec("data")?, 0)
        };
        let example_data = self.example_data();
        let example = example_data.as_ref().map(open).transpose()?;
        let opened = open(&self.data)?;
        let is_all_saved = opened.is_all_saved() && example.iter().all(Opened::is_all_saved);
        if is_all_saved && example_data.as_ref().unwrap_or(&self.data).has_reading_options() {
            return Err(Error::usage(
                "a saved index holds its tracks as they were read, so options such as --frame-size \
                 do not apply; give them to `starbench index`",
            ));
        }
        // The motion ranking needs the example's whole video to tell how the camera moves.
        let tracks =
            |example| Tracks::new(example, self.sample_rate, self.ranking == Ranking::Star);
        Ok((opened, example.map(tracks).transpose()?))
    }

    /// Says nothing if the saved indexes can serve this search as they are.
    fn say_why_it_must_build(&self, archive: &Archive, strategy: &ChosenStrategy<'_>, grid: &Grid) {
        let held = archive.grids().find(|held| held != grid).unwrap_or(*grid);
        let (has, wanted) = if !strategy.is_sieve() {
            ("sieve".to_owned(), strategy.name().to_owned())
        } else if held.granularity != grid.granularity {
            (format!("granularity {}", held.granularity), grid.granularity.to_string())
        } else if held.distance_unit != grid.distance_unit {
            (format!("distances over the {}", held.distance_unit), grid.distance_unit.to_string())
        } else if self.sample_rate != 100 {
            ("all frames".to_owned(), format!("{}% of them", self.sample_rate))
        } else {
            return;
        };
        let path = self.data.data.display();
        inform(format_args!(
            "{path} holds an index for {has}, so query must build one for {wanted}."
        ));
    }

    fn to_query(&self, question: &Question<'_>, grid: &Grid, most: usize) -> Result<star::Query> {
        let pattern = question.pattern(grid.distance_unit)?;
        let (k, frames) = (self.k as usize, pattern.frames().len());
        let wanted = if self.distinct { distinct::windows_needed(k, frames) } else { k };
        pattern.to_query(grid, wanted.min(most.max(1))).map_err(Error::usage)
    }

    /// The hits to show, with the tracks that they refer to.
    fn search(
        &self,
        tracks: &Tracks,
        strategy: &ChosenStrategy<'_>,
        grid: &Grid,
        query: &star::Query,
        monitor: &Monitor,
    ) -> Result<(Arc<Dataset>, Vec<Hit>)> {
        let length = query.frames().len();
        let choose = |hits| match self.distinct {
            true => distinct::best(hits, self.k as usize, length),
            false => hits,
        };
        match tracks {
            Tracks::Loaded(loaded) => {
                let hits = strategy.build_and_search(&loaded.sampled, grid, query, monitor)?;
                Ok((Arc::clone(&loaded.sampled), choose(hits)))
            }
            Tracks::Mapped(archive) => {
                monitor.step("searching the saved index", SEARCH_CURE);
                let mut hits = choose(archive.search(grid, query)?);
                Ok((Arc::new(archive.read_windows(&mut hits, length)?), hits))
            }
        }
    }

    fn show(&self, question: &Question<'_>, answer: &Answer<'_>, grid: &Grid) -> Result<()> {
        if self.json {
            print_json(&answer.listing())?;
        } else if !answer.hits.is_empty() {
            print(answer.table(&question.names))?;
        }
        if answer.hits.is_empty() {
            let coarser = if answer.query.is_some() { ", or --granularity 4x5" } else { "" };
            inform(format_args!("No clip matches. Try fewer frames, objects or labels{coarser}."));
        }
        if let Some(path) = &self.html {
            page::write(path, question, answer, grid.distance_unit, &self.settings(grid))?;
            inform(format_args!("Wrote {}", path.display()));
        }
        Ok(())
    }

    /// What the hits depend on, in words.
    fn settings(&self, &Grid { granularity, distance_unit }: &Grid) -> String {
        let (path, sample_rate) = (&self.data.data, self.sample_rate);
        let data = path.file_name().unwrap_or(path.as_os_str()).display();
        let overlap = if self.distinct { "no overlapping clips" } else { "clips may overlap" };
        let ranking = match self.ranking {
            Ranking::Star => {
                format!("granularity {granularity} · distances over the {distance_unit}")
            }
            Ranking::Motion if self.motion.mirror => "ranked by motion, mirrored or not".to_owned(),
            Ranking::Motion => "ranked by motion".to_owned(),
        };
        format!("{data} · {ranking} · {sample_rate}% of the frames · {overlap}")
    }
}
