//! The real data sets, which live outside the repository.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use faer::Mat;

use crate::workspace;

pub struct DataFolder(PathBuf);

/// The known groups of a data set's variables.
pub struct Groups {
    pub names: Vec<String>,
    /// For each variable, its group's position in `names`.
    pub labels: Vec<usize>,
}

impl DataFolder {
    pub fn new(chosen: Option<&Path>) -> Self {
        let chosen = chosen.map(Path::to_owned).or_else(|| env::var_os("COVGRAPH_DATA").map(PathBuf::from));
        Self(chosen.unwrap_or_else(|| workspace::root().join("../shared/data")))
    }

    pub fn file(&self, name: &str) -> Result<PathBuf> {
        let path = self.0.join(name);
        ensure!(
            path.is_file(),
            "{} is missing: name the folder of the real data sets with --data",
            path.display()
        );
        Ok(std::path::absolute(path)?)
    }

    pub fn table(&self, name: &str) -> Result<Mat<f64>> {
        let rows = self.records(&format!("{name}.csv"))?;
        Ok(Mat::from_fn(rows.len(), rows[0].len(), |row, column| {
            rows[row][column].parse().unwrap_or(f64::NAN)
        }))
    }

    pub fn groups(&self, name: &str) -> Result<Groups> {
        let mut groups = Groups { names: Vec::new(), labels: Vec::new() };
        for record in self.records(&format!("{name}.labels.csv"))? {
            let group = record.get(1).context("a label file has the columns variable,group")?;
            let label = groups.names.iter().position(|name| name == group).unwrap_or(groups.names.len());
            if label == groups.names.len() {
                groups.names.push(group.to_owned());
            }
            groups.labels.push(label);
        }
        Ok(groups)
    }

    fn records(&self, file: &str) -> Result<Vec<csv::StringRecord>> {
        let records: Vec<_> =
            csv::Reader::from_path(self.file(file)?)?.records().collect::<Result<_, _>>()?;
        ensure!(!records.is_empty(), "{file} has no rows");
        Ok(records)
    }
}
