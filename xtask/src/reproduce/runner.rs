//! Runs the replicates that are still missing, in parallel, and journals each as it ends.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::design::{Paper, Size};
use super::experiment::Experiment;
use super::journal::{Finished, Journal};

/// How often the outputs are brought up to date, so that a run that is killed leaves recent ones.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(120);
const LOG_INTERVAL: Duration = Duration::from_secs(20);

pub struct Runner {
    pub size: Size,
    pub threads: usize,
    /// No replicate starts after this long.
    pub time_limit: Option<Duration>,
    /// If there are any, only the experiments whose name contains one of them are run.
    pub only: Vec<String>,
}

pub struct Failure {
    pub experiment: String,
    pub index: usize,
    pub cause: String,
}

struct Job<'a> {
    paper: &'a Paper,
    experiment: &'a Experiment,
    /// The position of the experiment among those of all papers.
    slot: usize,
    index: usize,
}

impl Runner {
    pub fn run(
        &self,
        papers: &[Paper],
        journal: &mut Journal,
        checkpoint: impl Fn(&Journal, &[Failure]) -> Result<()>,
    ) -> Result<Vec<Failure>> {
        let mut jobs = missing(papers, journal);
        jobs.retain(|job| {
            self.only.is_empty() || self.only.iter().any(|text| job.experiment.name.contains(text))
        });
        let mut progress = Progress::new(&jobs, self.threads)?;
        let start = Instant::now();
        let queue = Mutex::new(jobs.iter());
        let next = || {
            let in_time = self.time_limit.is_none_or(|limit| start.elapsed() < limit);
            queue.lock().ok().filter(|_| in_time)?.next()
        };
        // A pool for each worker: in a shared one, a replicate that waits inside a library would steal
        // another whole replicate, which spoils both the order of the work and the measured run times.
        let pools = (0..self.threads).map(|_| rayon::ThreadPoolBuilder::new().num_threads(1).build());
        let pools = pools.collect::<Result<Vec<_>, _>>()?;

        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for pool in &pools {
                let sender = sender.clone();
                scope.spawn(move || {
                    while let Some(job) = next() {
                        if sender.send((job, pool.install(|| job.run(self.size)))).is_err() {
                            break;
                        }
                    }
                });
            }
            drop(sender);

            let mut failures = Vec::new();
            let mut last_checkpoint = Instant::now();
            for (job, outcome) in receiver {
                progress.advance(job, outcome.as_ref().ok().map(|finished| finished.seconds));
                match outcome {
                    Ok(finished) => journal.append(finished)?,
                    Err(error) => {
                        let experiment = format!("{}: {}", job.paper.name, job.experiment.name);
                        progress
                            .bar
                            .suspend(|| eprintln!("{experiment}, replicate {} failed: {error:#}", job.index));
                        failures.push(Failure { experiment, index: job.index, cause: format!("{error:#}") });
                    }
                }
                if last_checkpoint.elapsed() >= CHECKPOINT_INTERVAL {
                    checkpoint(journal, &failures)?;
                    last_checkpoint = Instant::now();
                }
            }
            progress.bar.finish_and_clear();
            Ok(failures)
        })
    }
}

/// The replicates to run, ordered so that every experiment has had about the same time whenever the run stops.
fn missing<'a>(papers: &'a [Paper], journal: &Journal) -> Vec<Job<'a>> {
    let experiments =
        papers.iter().flat_map(|paper| paper.design.experiments.iter().map(move |each| (paper, each)));
    let mut jobs = Vec::new();
    for (slot, (paper, experiment)) in experiments.enumerate() {
        let finished: HashSet<usize> =
            journal.of(paper, experiment).map(|replicate| replicate.index).collect();
        let indices = (0..experiment.replicates).filter(|index| !finished.contains(index));
        jobs.extend(indices.map(|index| Job { paper, experiment, slot, index }));
    }
    // Half of a replicate's own cost counts: a slow experiment neither holds up the start nor runs last alone.
    let turn = |job: &Job| (job.index as f64 + 0.5) * job.experiment.seconds;
    jobs.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
    jobs
}

impl Job<'_> {
    fn run(&self, size: Size) -> Result<Finished> {
        let start = Instant::now();
        let values = catch_unwind(AssertUnwindSafe(|| self.experiment.run(self.paper.name, self.index)))
            .map_err(|_| anyhow!("it panicked"))??;
        let mut places = HashSet::new();
        for (place, value) in &values {
            let identity = format!("{} {}", place.identity(), place.variant);
            ensure!(
                self.experiment.tables.contains(&place.table),
                "it does not declare the table of {identity}"
            );
            ensure!(value.is_finite(), "it recorded {value} for {identity}");
            ensure!(places.insert(identity.clone()), "it recorded {identity} twice");
        }
        Ok(Finished {
            paper: self.paper.name.to_owned(),
            experiment: self.experiment.name.clone(),
            index: self.index,
            size,
            code: self.paper.code.to_owned(),
            seconds: start.elapsed().as_secs_f64(),
            values,
        })
    }
}

/// What is left of one experiment, and what its replicates have cost so far.
#[derive(Clone, Default)]
struct Tally {
    left: usize,
    guessed_seconds: f64,
    timed: usize,
    seconds: f64,
}

struct Progress {
    bar: ProgressBar,
    tallies: Vec<Tally>,
    threads: usize,
    last_log: Instant,
}

impl Progress {
    fn new(jobs: &[Job], threads: usize) -> Result<Self> {
        let mut tallies = vec![Tally::default(); jobs.iter().map(|job| job.slot + 1).max().unwrap_or(0)];
        for job in jobs {
            tallies[job.slot].left += 1;
            tallies[job.slot].guessed_seconds = job.experiment.seconds;
        }
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} replicates, {msg}")?;
        let bar = ProgressBar::new(jobs.len() as u64).with_style(style);
        let progress = Self { bar, tallies, threads, last_log: Instant::now() };
        eprintln!("{} replicates to run on {threads} threads, {}", jobs.len(), progress.time_left());
        Ok(progress)
    }

    fn advance(&mut self, job: &Job, seconds: Option<f64>) {
        let tally = &mut self.tallies[job.slot];
        tally.left -= 1;
        tally.timed += usize::from(seconds.is_some());
        tally.seconds += seconds.unwrap_or(0.0);
        self.bar.set_message(self.time_left());
        self.bar.inc(1);
        if !std::io::stderr().is_terminal() && self.last_log.elapsed() >= LOG_INTERVAL {
            let (done, all) = (self.bar.position(), self.bar.length().unwrap_or(0));
            eprintln!("{done}/{all} replicates, {}", self.time_left());
            self.last_log = Instant::now();
        }
    }

    /// From each experiment's measured cost, or else its guess, scaled by how far the other guesses were off.
    fn time_left(&self) -> String {
        let total = |each: &dyn Fn(&Tally) -> f64| self.tallies.iter().map(each).sum::<f64>();
        let guessed = total(&|tally| tally.timed as f64 * tally.guessed_seconds);
        let scale = (1.0 + total(&|tally| tally.seconds)) / (1.0 + guessed);
        let seconds = total(&|tally| match tally.timed {
            0 => tally.left as f64 * tally.guessed_seconds * scale,
            timed => tally.left as f64 * tally.seconds / timed as f64,
        });
        format!("about {} left", HumanDuration(Duration::from_secs((seconds / self.threads as f64) as u64)))
    }
}
