//! The framework from end to end, on a toy paper.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;

/// A run of the toy paper in one folder, which counts the replicates that it starts.
struct Toy {
    out: tempfile::TempDir,
    started: Arc<AtomicUsize>,
}

impl Toy {
    fn new() -> Self {
        Self { out: tempfile::tempdir().unwrap(), started: Arc::default() }
    }

    /// Tables 5 and 6 of Eisenach et al., fed together, with values that are known or drawn.
    fn design(&self) -> Design {
        let mut design = Design::default();
        design.table(Table::new("5", "Size").plot(Plot::new("draw", "gamma")));
        design.table(Table::new("6", "FDR"));
        for (gamma, replicates) in [(0.5, 4), (1.0, 4), (4.0, 0)] {
            let started = Arc::clone(&self.started);
            let setting = Setting::new().with("alpha", 0.01).with("gamma", gamma).with("n", 1600);
            design.experiment(Experiment::new(
                format!("gamma {gamma}"),
                &["5", "6"],
                replicates,
                move |replicate| {
                    started.fetch_add(1, Ordering::Relaxed);
                    let draw = (replicate.seed() % 1000) as f64;
                    replicate.record("5", "draw", "latent", &setting, draw);
                    replicate.record("5", "type1", "latent", &setting, 0.56);
                    replicate.record("6", "fdr", "latent", &setting, 99.0);
                    replicate.record("6", "fdr", "average", &setting, f64::NAN);
                    Ok(())
                },
            ));
        }
        design.statement("5", "Draws vary", |cells| {
            Some(Finding::new(cells.of("5", "draw", "latent").all(|cell| cell.se > Some(0.0)), "all do"))
        });
        design
    }

    /// Returns the number of replicates that ran.
    fn run_design(&self, design: Design, code: &'static str, args: &Args) -> Result<usize> {
        let papers = select(vec![Paper { name: "eisenach", title: "Toy", code, design }], args)?;
        reproduce(&papers, args, self.out.path())?;
        Ok(self.started.swap(0, Ordering::Relaxed))
    }

    fn run(&self, code: &'static str, args: Args) -> Result<usize> {
        self.run_design(self.design(), code, &args)
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.out.path().join(file)).unwrap()
    }
}

#[test]
fn cells_stand_beside_the_published_ones() {
    let toy = Toy::new();
    assert_eq!(toy.run("a", Args::default()).unwrap(), 8);
    let cells = toy.read("cells.csv");
    assert!(
        cells.starts_with("paper,table,metric,method,setting,mean,se,replicates,published,agrees,variant\n")
    );
    assert!(cells.contains("eisenach,5,type1,latent,n=1600;gamma=0.5;alpha=0.01,0.56,0,4,0.56,true,\n"));
    assert!(cells.contains("eisenach,5,type1,latent,n=1600;gamma=0.5;alpha=0.05,,,0,2.67,,\n"));
    let summary = toy.read("summary.md");
    assert!(
        summary.contains("| FDR | 2 | 4 | 0 of 2 (0.0%) | 0 of 2 (0.0%) | 0 of 2 (0.0%) | 126 |"),
        "{summary}"
    );
    assert!(summary.contains("| Draws vary | yes | all do |") && summary.contains("this size: `gamma 4`"));
    assert!(toy.read("eisenach-6.md").contains("**99 ± 0 (4)**"));
    assert_eq!(toy.read("eisenach-5.svg").matches("<circle").count(), 3, "two points and the legend");
}

#[test]
fn an_interrupted_run_resumes_to_the_same_cells_on_any_threads() {
    let (whole, resumed) = (Toy::new(), Toy::new());
    whole.run("a", Args { threads: NonZeroUsize::new(1), ..Args::default() }).unwrap();

    assert_eq!(resumed.run("a", Args { replicates: NonZeroUsize::new(2), ..Args::default() }).unwrap(), 4);
    let journal = resumed.read("replicates/finished.jsonl");
    fs::write(resumed.out.path().join("replicates/finished.jsonl"), &journal[..journal.len() - 20]).unwrap();
    assert_eq!(resumed.run("a", Args { report_only: true, ..Args::default() }).unwrap(), 0);
    assert!(resumed.read("summary.md").contains("(1 of 4)"));
    assert_eq!(resumed.run("a", Args { minutes: Some(Duration::ZERO), ..Args::default() }).unwrap(), 0);

    assert_eq!(resumed.run("a", Args { threads: NonZeroUsize::new(3), ..Args::default() }).unwrap(), 5);
    assert_eq!(resumed.read("cells.csv"), whole.read("cells.csv"));
    assert_eq!(resumed.run("a", Args::default()).unwrap(), 0);
}

#[test]
fn other_sizes_and_stale_code_are_never_mixed_in_silently() {
    let toy = Toy::new();
    toy.run("a", Args::default()).unwrap();
    let error = |code, args| toy.run(code, args).unwrap_err().to_string();
    assert!(error("a", Args { quick: true, keep_stale: true, ..Args::default() }).contains("default size"));
    assert!(error("b", Args::default()).contains("the code has changed since 8 replicates"));
    assert_eq!(toy.run("b", Args { keep_stale: true, ..Args::default() }).unwrap(), 0);
    assert!(toy.read("summary.md").contains("8 of these replicates were made by an earlier version"));
    assert_eq!(toy.run("b", Args { restart: true, ..Args::default() }).unwrap(), 8);
    assert!(!toy.read("summary.md").contains("earlier version"));
}

#[test]
fn a_failed_replicate_is_listed_and_costs_no_other() {
    let toy = Toy::new();
    let mut design = toy.design();
    design.experiment(Experiment::new("broken", &["5"], 1, |_| anyhow::bail!("no luck")));
    assert!(toy.run_design(design, "a", &Args::default()).is_err());
    assert!(toy.read("summary.md").contains("| eisenach: broken | 0 | no luck |"));
    assert_eq!(toy.read("replicates/finished.jsonl").lines().count(), 8);
}

const EXACT: Variant = Variant(&[Reading { name: "a", says: "One" }, Reading { name: "b", says: "Two" }]);

/// The toy paper with a variant that gets one cell of Table 6 right.
fn varied(toy: &Toy) -> Design {
    let mut design = toy.design();
    design.variants(&[EXACT]);
    let experiment = Experiment::new("gamma 0.5", &["5", "6"], 4, |replicate| {
        let setting = Setting::new().with("alpha", 0.01).with("gamma", 0.5).with("n", 1600);
        replicate.read_as(EXACT);
        let draw = (replicate.seed() % 1000) as f64;
        replicate.record("5", "draw", "latent", &setting, draw);
        replicate.record("6", "fdr", "latent", &setting, 0.83);
        Ok(())
    });
    design.experiment(experiment.apart("exact"));
    design
}

#[test]
fn a_variant_sees_the_same_data_and_shares_the_cells_that_it_leaves() {
    let toy = Toy::new();
    toy.run_design(varied(&toy), "a", &Args::default()).unwrap();
    let cells = toy.read("cells.csv");
    let stated = cells.lines().find(|line| line.starts_with("eisenach,5,draw")).unwrap();
    assert!(cells.contains(&format!("{stated}a+b\n")));
    assert!(cells.contains("gamma=0.5;alpha=0.01,99,0,4,0.83,false,\n"));
    assert!(cells.contains("gamma=0.5;alpha=0.01,0.83,0,4,0.83,true,a+b\n"));
    assert!(cells.contains("gamma=1;alpha=0.01,99,0,4,0.62,false,a+b\n"));
    assert!(toy.read("summary.md").contains("| Toy | 1 of 4 (25.0%) | 2 of 4 (50.0%) | 2 of 4 (50.0%) |"));
}

#[test]
fn stored_cells_fill_in_for_experiments_that_did_not_run() {
    let (whole, part) = (Toy::new(), Toy::new());
    whole.run_design(varied(&whole), "a", &Args::default()).unwrap();
    let stored = Some(whole.out.path().join("cells.csv"));
    let mut args = Args { stored, only: vec!["gamma 1".into()], ..Args::default() };
    args.replicates = NonZeroUsize::new(2);
    assert_eq!(part.run_design(varied(&part), "a", &args).unwrap(), 2);
    let cells = part.read("cells.csv");
    assert!(cells.contains("gamma=0.5;alpha=0.01,99,0,4,0.83,false,\n"));
    assert!(cells.contains("gamma=1;alpha=0.01,99,0,2,0.62,false,a+b\n"), "shares the fresh cell");
    assert!(part.read("summary.md").contains("with 5 cells taken from earlier runs"));

    args.replicates = None;
    part.run_design(varied(&part), "a", &args).unwrap();
    assert_eq!(part.read("cells.csv"), whole.read("cells.csv"));
}

#[test]
fn tables_are_selected_by_name() {
    let toy = Toy::new();
    let only = |name: &str| Args { tables: vec![name.to_owned()], ..Args::default() };
    assert!(toy.run("a", only("eisenach-7")).unwrap_err().to_string().contains("--list"));
    toy.run("a", only("eisenach-6")).unwrap();
    assert!(!toy.read("cells.csv").contains("eisenach,5,"));
    assert_eq!(toy.run("a", only("eisenach")).unwrap(), 0);
    assert!(toy.read("cells.csv").contains("eisenach,5,draw"));
}
