//! `bench`: runs the criterion benchmarks and turns their results into a table of ratios.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::setup::{BENCH_PACKAGES, system_packages};
use crate::shell::{self, cargo, remove, target};

const OURS: &str = "Millibel";
/// The case that is the peer's cost of playing one source, which is no part of an effect's.
const BASELINE: &str = "no effect";

/// Nanoseconds per frame, by case and then by renderer.
type Costs = BTreeMap<String, BTreeMap<String, f64>>;

pub(crate) fn run(filter: Option<&str>) -> Result<()> {
    system_packages(BENCH_PACKAGES)?;
    let results = target().join("bench");
    remove(&results)?;
    let mut command = cargo("bench --package millibel-dsp --package millibel-scenes --bench * --");
    command.args(filter.map(|filter| format!("{filter}|{BASELINE}")));
    shell::run(command.env("CRITERION_HOME", &results))?;
    print_table(&read_costs(&results)?);
    Ok(())
}

fn read_costs(results: &Path) -> Result<Costs> {
    let mut costs = Costs::new();
    for case in fs::read_dir(results).context("no benchmark ran")? {
        for renderer in fs::read_dir(case?.path())? {
            let latest = renderer?.path().join("new");
            let read = |name: &str| {
                serde_json::from_slice::<Value>(&fs::read(latest.join(name)).ok()?).ok()
            };
            let cost = || {
                let (about, samples) = (read("benchmark.json")?, read("sample.json")?);
                let ns = fastest_ns(&samples)? / about["throughput"]["Elements"].as_f64()?;
                Some((
                    about["group_id"].as_str()?.to_owned(),
                    about["function_id"].as_str()?.to_owned(),
                    ns,
                ))
            };
            if let Some((case, renderer, ns)) = cost() {
                costs.entry(case).or_default().insert(renderer, ns);
            }
        }
    }
    Ok(costs)
}

/// Other work on the same core can only slow a sample, and slows the renderers unequally.
fn fastest_ns(samples: &Value) -> Option<f64> {
    let pairs = samples["times"].as_array()?.iter().zip(samples["iters"].as_array()?);
    pairs.filter_map(|(ns, blocks)| Some(ns.as_f64()? / blocks.as_f64()?)).reduce(f64::min)
}

/// A variant such as `eax-reverb asleep`, which the peer lacks, is set beside the peer's plain effect.
fn peer_ns(costs: &Costs, case: &str, peer: &str) -> Option<f64> {
    let cost = |case: &str| costs.get(case)?.get(peer).copied();
    if !case.starts_with("eax-") {
        return cost(case);
    }
    let (effect, variant) = case.split_at(case.find(' ').unwrap_or(case.len()));
    let net = |variant: &str| {
        Some(cost(&format!("{effect}{variant}"))? - cost(&format!("{BASELINE}{variant}"))?)
    };
    net(variant).or_else(|| net(""))
}

fn print_table(costs: &Costs) {
    let peers: BTreeSet<&String> =
        costs.values().flat_map(BTreeMap::keys).filter(|name| *name != OURS).collect();
    let peer_names: String = peers.iter().map(|peer| format!(" {peer} |")).collect();
    println!("\nNanoseconds per frame, and how many times as fast as the faster peer:\n");
    println!("| Case | {OURS} |{peer_names} Ratio |\n|---|{}", "--:|".repeat(peers.len() + 2));
    let mut effect_ratios = Vec::new();
    for (case, ours) in costs.iter().filter_map(|(case, costs)| Some((case, costs.get(OURS)?))) {
        let theirs: Vec<Option<f64>> =
            peers.iter().map(|peer| peer_ns(costs, case, peer)).collect();
        let ratio = theirs.iter().flatten().copied().reduce(f64::min).map(|fastest| fastest / ours);
        let cell =
            |value: &Option<f64>| value.map_or(" |".to_owned(), |value| format!(" {value:.1} |"));
        println!(
            "| {case} | {ours:.1} |{}",
            theirs.iter().chain([&ratio]).map(cell).collect::<String>()
        );
        effect_ratios.extend(ratio.filter(|_| !case.contains(' ')));
    }
    if !effect_ratios.is_empty() {
        let mean =
            effect_ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / effect_ratios.len() as f64;
        println!("\nGeometric mean over {} EAX effects: {:.1}", effect_ratios.len(), mean.exp());
    }
}
