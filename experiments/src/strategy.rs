//! The strategies of an experiment, and the variants that their own parameters give.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use starbench_algorithms::{ParamValue, Params};

use crate::checks::{THREADS, plain_name, within};
use crate::names::unknown_name;
use crate::schema::{Schema, find_name};
use crate::words;
use crate::yaml::{Fault, Ordered, TextOr, Under};

/// The most variants of one strategy, and of all in an experiment.
const MAX_VARIANTS: usize = 1_000;
const MAX_TOTAL_VARIANTS: usize = 10_000;

/// One strategy of an experiment, at one setting of its own parameters.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StrategySpec {
    /// Its name in tables and figures, such as `mine` or `mine[tables=2,keep=0.5]`.
    pub name: String,
    /// For an outside program, the program and its arguments.
    pub command: Option<Vec<String>>,
    /// The files, folders and globs that hold that program's code, if the user lists them.
    #[serde(skip)]
    pub code: Option<Vec<String>>,
    /// Where that program starts.
    #[serde(skip)]
    pub folder: PathBuf,
    /// The name without any parameters, such as `mine`.
    pub family: String,
    /// The registered strategy that it runs, if that has another name than `family`.
    #[serde(skip)]
    pub registered_as: Option<String>,
    /// The name with the `build` parameters alone, such as `mine[tables=2]`. Variants that share
    /// it share one index.
    pub built_as: String,
    /// Whether its answers must be complete.
    pub exact: bool,
    /// How many threads it may use.
    pub threads: u32,
    /// The parameters that shape its index.
    pub build: Params,
    /// The parameters that arrive with each query.
    pub search: Params,
}

impl StrategySpec {
    /// A strategy of the registry.
    pub fn registered(name: impl Into<String>) -> Self {
        let name = name.into();
        Self {
            command: None,
            code: None,
            folder: ".".into(),
            family: name.clone(),
            registered_as: None,
            built_as: name.clone(),
            exact: true,
            threads: 1,
            build: Params::default(),
            search: Params::default(),
            name,
        }
    }

    /// An outside program. `line` is split into words as a shell would, but no shell runs it. On
    /// Windows, a backslash is an ordinary character.
    pub fn outside(name: impl Into<String>, line: &str) -> Option<Self> {
        Self::of_words(name, words::typed(line)?)
    }

    fn of_words(name: impl Into<String>, words: Vec<String>) -> Option<Self> {
        (!words.is_empty()).then(|| Self { command: Some(words), ..Self::registered(name) })
    }

    /// The name that finds it in the registry, unless it is an outside program.
    pub fn registered_name(&self) -> Option<&str> {
        let name = self.registered_as.as_ref().unwrap_or(&self.family);
        self.command.is_none().then_some(name.as_str())
    }

    fn is_registered_as_approximate(&self, schema: &Schema) -> bool {
        self.registered_name().is_some_and(|name| schema.approximate.contains(&name))
    }
}

/// The names by which a user can choose among `variants`: each strategy's, then each variant's.
pub(crate) fn choosable_names(variants: &[StrategySpec]) -> Vec<String> {
    let mut names: Vec<String> = variants.iter().map(|spec| spec.family.clone()).collect();
    names.dedup();
    names.extend(variants.iter().filter(|v| v.name != v.family).map(|v| v.name.clone()));
    names
}

/// A strategy as an experiment file writes it.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StrategyEntry {
    name: String,
    strategy: Option<String>,
    command: Option<TextOr<Vec<String>>>,
    code: Option<TextOr<Vec<String>>>,
    exact: Option<bool>,
    threads: Option<u32>,
    build: Option<Ordered<OneOrMore>>,
    search: Option<Ordered<OneOrMore>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "write a number, a word or a list of them")]
enum OneOrMore {
    One(ParamValue),
    More(Vec<ParamValue>),
}

/// Each parameter with the values to try, in the order that they were written.
pub(crate) type Axes = Vec<(String, Vec<ParamValue>)>;

/// A strategy with lists of values for its own parameters. Every combination is a variant.
#[derive(Clone, Debug)]
pub struct StrategyGrid {
    /// The strategy with no parameter set.
    pub(crate) base: StrategySpec,
    pub(crate) build: Axes,
    pub(crate) search: Axes,
}

impl From<StrategySpec> for StrategyGrid {
    fn from(base: StrategySpec) -> Self {
        Self { base, build: Vec::new(), search: Vec::new() }
    }
}

impl StrategyGrid {
    /// The strategy's name, without any parameters.
    pub fn name(&self) -> &str {
        &self.base.name
    }

    /// Sets the folder that an outside program starts in.
    pub fn start_in(&mut self, folder: &Path) {
        self.base.folder = folder.to_owned();
    }

    pub(crate) fn from_entry(entry: TextOr<StrategyEntry>, schema: &Schema) -> Result<Self, Fault> {
        let entry = match entry {
            TextOr::Text(name) => StrategyEntry { name, ..StrategyEntry::default() },
            TextOr::Full(entry) => entry,
        };
        let mut base = match (entry.strategy, entry.command) {
            (Some(_), Some(_)) => {
                let fault = "`strategy` runs a registered strategy and `command` an outside \
                             program; keep one";
                return Err(fault).under("strategy");
            }
            (Some(strategy), None) => renamed_strategy(entry.name, &strategy, schema)?,
            (None, Some(command)) => outside_program(entry.name, command, schema)?,
            (None, None) => {
                let registered = schema.strategies.iter().copied();
                StrategySpec::registered(find_name("strategy", &entry.name, registered)?)
            }
        };
        if entry.exact == Some(true) && base.is_registered_as_approximate(schema) {
            return Err(format!("`{}` is approximate; remove this key", base.name)).under("exact");
        }
        base.exact = entry.exact.unwrap_or(true);
        base.threads = within(entry.threads.unwrap_or(1), THREADS).under("threads")?;
        base.code = entry.code.map(|code| code_paths(code, &base)).transpose().under("code")?;
        Ok(Self { base, build: axes(entry.build), search: axes(entry.search) })
    }

    fn count(&self) -> usize {
        let lengths = self.build.iter().chain(&self.search).map(|(_, values)| values.len());
        lengths.fold(1, usize::saturating_mul)
    }

    /// The variants, with those that share an index next to each other.
    pub(crate) fn expand(&self, schema: &Schema) -> Result<Vec<StrategySpec>, Fault> {
        for (section, axes) in [("build", &self.build), ("search", &self.search)] {
            for (key, values) in axes {
                self.check_axis(section, key, values, schema).under(key.as_str()).under(section)?;
            }
        }
        if self.count() > MAX_VARIANTS {
            return Err(format!("the limit is {MAX_VARIANTS} variants; list fewer values").into());
        }
        let exact = self.base.exact && !self.base.is_registered_as_approximate(schema);
        let mut variants = Vec::new();
        for build in combinations(&self.build) {
            for search in combinations(&self.search) {
                variants.push(StrategySpec {
                    name: self.name_with(build.iter().chain(&search)),
                    built_as: self.name_with(build.iter()),
                    exact,
                    build: build.iter().cloned().collect(),
                    search: search.into_iter().collect(),
                    ..self.base.clone()
                });
            }
        }
        Ok(variants)
    }

    fn check_axis(
        &self,
        section: &str,
        key: &str,
        values: &[ParamValue],
        schema: &Schema,
    ) -> Result<(), String> {
        let texts: Vec<String> = values.iter().map(ParamValue::to_string).collect();
        if key.is_empty() || key.contains(|c: char| c.is_control() || "[]=,".contains(c)) {
            return Err("a parameter's name cannot be empty or hold [ ] = or a comma".into());
        }
        if texts.is_empty() || texts.len() > MAX_VARIANTS {
            return Err(format!("give 1 to {MAX_VARIANTS} values for `{key}`"));
        }
        for (position, text) in texts.iter().enumerate() {
            if text.contains(char::is_control) {
                return Err(format!("a value of `{key}` has a control character; remove it"));
            }
            // The values go into the variants' names, so `1` and `1.0` count as the same.
            if texts[..position].contains(text) {
                return Err(format!("`{text}` is listed twice for `{key}`; keep one"));
            }
        }
        // Only a registered strategy declares its parameters.
        let Some(name) = self.base.registered_name() else { return Ok(()) };
        let Some(declared) = schema.strategy_parameters.get(name).filter(|all| !all.is_empty())
        else {
            return Err(format!("`{name}` has no parameters; remove `{key}`"));
        };
        let Some(spec) = declared.iter().find(|spec| spec.name == key) else {
            let names = declared.iter().map(|spec| spec.name);
            return Err(unknown_name(&format!("parameter of {name}"), key, names));
        };
        let right_section = if spec.is_for_build { "build" } else { "search" };
        if section != right_section {
            return Err(format!("`{key}` is a `{right_section}` parameter; move it there"));
        }
        values.iter().try_for_each(|value| spec.check(value).map_err(|error| error.to_string()))
    }

    fn name_with<'a>(&self, setting: impl Iterator<Item = &'a (String, ParamValue)>) -> String {
        let pairs: Vec<_> = setting.map(|(key, value)| format!("{key}={value}")).collect();
        match pairs.as_slice() {
            [] => self.name().to_owned(),
            _ => format!("{}[{}]", self.name(), pairs.join(",")),
        }
    }
}

/// Counts the variants of `grids` by arithmetic, so that too many are refused before any is made.
pub(crate) fn check_total_variants<'a>(
    grids: impl IntoIterator<Item = &'a StrategyGrid>,
) -> Result<(), String> {
    // A grid that is too large by itself gets its own message when it is expanded.
    let counts = grids.into_iter().map(StrategyGrid::count).filter(|&count| count <= MAX_VARIANTS);
    match counts.sum() {
        0..=MAX_TOTAL_VARIANTS => Ok(()),
        total => Err(format!(
            "the strategies have {total} variants in all, and the limit is {MAX_TOTAL_VARIANTS}; \
             list fewer values, or split the experiment"
        )),
    }
}

fn renamed_strategy(name: String, strategy: &str, schema: &Schema) -> Result<StrategySpec, Fault> {
    let registered = || schema.strategies.iter().copied();
    let strategy = find_name("strategy", strategy, registered()).under("strategy")?;
    let name = plain_name(name).under("name")?;
    // A report would otherwise show one strategy's results under the name of another.
    if find_name("strategy", &name, registered()).is_ok_and(|owner| owner != strategy) {
        let fault =
            format!("`{name}` is another registered strategy; give `{strategy}` a new name");
        return Err(fault).under("name");
    }
    let registered_as = (name != strategy).then_some(strategy);
    Ok(StrategySpec { registered_as, ..StrategySpec::registered(name) })
}

fn outside_program(
    name: String,
    command: TextOr<Vec<String>>,
    schema: &Schema,
) -> Result<StrategySpec, Fault> {
    let name = plain_name(name).under("name")?;
    if schema.strategies.contains(&name.as_str()) {
        return Err(format!("`{name}` is a registered strategy; rename yours")).under("name");
    }
    let words = match command {
        TextOr::Text(line) => words::in_file(&line),
        TextOr::Full(words) => Some(words),
    };
    let strategy = words.and_then(|words| StrategySpec::of_words(name, words));
    strategy.ok_or("write a program and its arguments, such as [python3, mine.py]").under("command")
}

fn code_paths(code: TextOr<Vec<String>>, strategy: &StrategySpec) -> Result<Vec<String>, String> {
    if strategy.command.is_none() {
        return Err("the code of a registered strategy is this executable; remove this key".into());
    }
    let paths = code.into_list();
    if paths.is_empty() || paths.iter().any(|path| path.trim().is_empty()) {
        return Err("list files, folders or globs, such as [mine.py, lib/]".into());
    }
    Ok(paths)
}

fn axes(written: Option<Ordered<OneOrMore>>) -> Axes {
    let axis = |(key, values)| match values {
        OneOrMore::One(value) => (key, vec![value]),
        OneOrMore::More(values) => (key, values),
    };
    written.into_iter().flat_map(|entries| entries.0).map(axis).collect()
}

/// Every way to take one value from each axis. With no axes there is one way, the empty one.
fn combinations(axes: &Axes) -> Vec<Vec<(String, ParamValue)>> {
    axes.iter().fold(vec![Vec::new()], |settings, (key, values)| {
        let extended = settings.iter().flat_map(|setting| {
            values.iter().map(|value| [&setting[..], &[(key.clone(), value.clone())]].concat())
        });
        extended.collect()
    })
}
