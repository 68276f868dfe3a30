//! `starbench similar`: one search on a user's own graphs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use serde::Serialize;
use serde_json::json;
use starbench_algorithms::Probe;
use starbench_algorithms::similarity::{AttributeCosts, Config, Costs, Hit, Query, Search};
use starbench_datasets::graphs::{Graph, GraphSet};

use crate::commands::{DataArgs, Verb, number_up_to};
use crate::error::{Error, Outcome, Result};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{inform, print, print_json, table};
use crate::registry::Registry;
use crate::suites::similarity::{SimilaritySuite, columns, refuse_large_graphs, source};

/// Find the graphs that are nearest to one graph by edit distance
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("query").required(true))]
#[command(mut_arg("data", |data| data.help(DATA_HELP)))]
pub(crate) struct Similar {
    #[command(flatten)]
    data: DataArgs,

    /// The query, as a GXL file
    #[arg(long, value_name = "FILE", group = "query")]
    graph: Option<PathBuf>,

    /// The query, as one of the data's graphs: its file without .gxl, or VIDEO:FRAME
    #[arg(long, value_name = "NAME", group = "query")]
    example: Option<String>,

    /// How many graphs to list
    #[arg(short, default_value_t = 10, value_parser = value_parser!(u32).range(1..))]
    k: u32,

    /// List every graph within this distance instead
    #[arg(long, value_name = "DISTANCE", conflicts_with = "k", value_parser = number_up_to(1e9))]
    within: Option<f64>,

    /// How to compute the distance. The exact one takes graphs of up to 12 nodes
    #[arg(long, default_value = "exact", value_parser = PossibleValuesParser::new(columns::DISTANCES))]
    distance: String,

    /// How to search. For one query, building a tree takes longer than a scan
    #[arg(long, value_name = "NAME", default_value = "scan")]
    strategy: String,

    /// The cost of inserting or deleting a node. Moving one costs the length of the move
    #[arg(long, value_name = "COST", default_value_t = Costs::default().node, value_parser = number_up_to(Costs::MAX))]
    node_cost: f64,

    /// The cost of inserting or deleting an edge
    #[arg(long, value_name = "COST", default_value_t = Costs::default().edge, value_parser = number_up_to(Costs::MAX))]
    edge_cost: f64,

    /// The cost of changing a node's label
    #[arg(long, value_name = "COST", default_value_t = Costs::default().label, value_parser = number_up_to(Costs::MAX))]
    label_cost: f64,

    /// Compare every attribute of GXL nodes and edges, as a number or a symbol
    #[arg(long)]
    attributes: bool,

    /// With --attributes, the cost of changing a number by 1
    #[arg(long, value_name = "COST", requires = "attributes", default_value_t = AttributeCosts::default().number, value_parser = number_up_to(Costs::MAX))]
    number_cost: f64,

    /// With --attributes, the cost of changing a symbol
    #[arg(long, value_name = "COST", requires = "attributes", default_value_t = AttributeCosts::default().symbol, value_parser = number_up_to(Costs::MAX))]
    symbol_cost: f64,

    /// How many of a frame's boxes become nodes, the largest first
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = value_parser!(u16).range(1..=Graph::MAX_NODES as i64))]
    max_objects: u16,

    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    limits: LimitArgs,
}

const DATA_HELP: &str = "GXL and CXL files, or annotations with a graph for each frame: a file, a \
    folder or a zip. Or built-in data: synthetic:letters-low, synthetic:letters-medium, \
    synthetic:letters-high, or a scene such as synthetic:drtest";

#[derive(Serialize)]
struct Row<'a> {
    graph: &'a str,
    class: &'a str,
    distance: f64,
}

impl Verb for Similar {
    const NAME: &str = "similar";
    const EXAMPLES: &str = "starbench similar synthetic:letters-medium --example K-007 -k 5\n\
                            starbench similar letter.zip/Letter/LOW --graph mine.gxl --within 1.5\n\
                            starbench similar tracks/ --example MVI_39051:200 --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let entry = registry.strategy::<SimilaritySuite>(&self.strategy)?;
        let config = self.config();
        let mut spec = self.data.spec("data")?;
        spec.graph_attributes = self.attributes;
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let loaded = source::load(&spec, 0)?;
        let set = loaded.dataset.graphs(self.max_objects.into());
        refuse_large_graphs(&set, config.distance, "--distance bipartite")?;
        let graph = match &self.graph {
            Some(path) => read_query(path, self.attributes, &config)?,
            None => find_example(&set, self.example.as_deref().unwrap_or_default())?,
        };
        let search = self.within.map_or(Search::Nearest(self.k), Search::Within);
        let query = Query { graph, search };

        let cure = "use fewer or smaller graphs, or --distance bipartite";
        monitor.step(format_args!("searching with {}", self.strategy), cure);
        let data = Arc::new(set.graphs.iter().map(|named| named.graph.clone()).collect());
        let index = entry.build(&data, &config)?;
        let answer = index.answer(&query, &mut Probe::default())?;
        let rows = answer.hits.iter().map(|hit| row(hit, &set, &query.graph, &config));
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        rows.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        drop(monitor);
        if self.json {
            print_json(&json!({"hits": rows, "synthetic": set.synthetic}))?;
        } else {
            print_table(&rows, &set)?;
        }
        Ok(Outcome::Success)
    }
}

impl Similar {
    fn config(&self) -> Config {
        let mut config = Config::default();
        config.distance = columns::distance_named(&self.distance);
        config.costs = Costs { node: self.node_cost, edge: self.edge_cost, label: self.label_cost };
        config.attribute_costs =
            AttributeCosts { number: self.number_cost, symbol: self.symbol_cost };
        config
    }
}

fn read_query(path: &Path, with_attributes: bool, config: &Config) -> Result<Graph> {
    let set = source::read_graphs(path, with_attributes)?;
    refuse_large_graphs(&set, config.distance, "--distance bipartite")?;
    match &set.graphs[..] {
        [only] => Ok(only.graph.clone()),
        several => {
            let (path, count) = (path.display(), several.len());
            Err(Error::Usage(format!("{path} holds {count} graphs; name a file with one")))
        }
    }
}

fn find_example(set: &GraphSet, name: &str) -> Result<Graph> {
    let stem = name.strip_suffix(".gxl").unwrap_or(name);
    let names = set.graphs.iter().map(|named| named.name.as_str());
    let found = set.graphs.iter().find(|named| named.name == stem).map(|named| named.graph.clone());
    found.ok_or_else(|| Error::unknown("graph", name, names))
}

/// Fills in a distance that the search had no need for.
fn row<'a>(hit: &Hit, set: &'a GraphSet, query: &Graph, config: &Config) -> Result<Row<'a>> {
    let absent = || Error::ImpossibleAnswer("a graph that does not exist");
    let named = set.graphs.get(hit.graph as usize).ok_or_else(absent)?;
    let compute = || config.edit_distance().between(query, &named.graph);
    let distance = hit.distance.map_or_else(compute, Ok)?;
    Ok(Row { graph: &named.name, class: &named.class, distance })
}

fn print_table(rows: &[Row<'_>], set: &GraphSet) -> Result<()> {
    let synthetic = if set.synthetic { "synthetic " } else { "" };
    inform(format_args!("Found {} of {} {synthetic}graphs.", rows.len(), set.graphs.len()));
    if rows.is_empty() {
        return Ok(());
    }
    let heading = ["distance", "graph", "class"].map(str::to_owned);
    let cells = |row: &Row| [format!("{:.4}", row.distance), row.graph.into(), row.class.into()];
    print(table(&Vec::from_iter([heading].into_iter().chain(rows.iter().map(cells)))))
}
