//! Options and fits that a release stored with serde open whole. The file is never written again.

use clustering::*;
use graph_est::*;
use inference::*;
use serde_json::Value;
use simulate::*;
use table_io::ReadOptions;

/// Whether `now` holds all that `stored` does. It may have further fields.
fn holds(now: &Value, stored: &Value) -> bool {
    match (now, stored) {
        (Value::Object(now), Value::Object(stored)) => {
            stored.iter().all(|(key, stored)| now.get(key).is_some_and(|now| holds(now, stored)))
        }
        (Value::Array(now), Value::Array(stored)) => {
            now.len() == stored.len() && now.iter().zip(stored).all(|(now, stored)| holds(now, stored))
        }
        _ => now == stored,
    }
}

macro_rules! reopened {
    ($name:expr, $stored:expr; $($kind:ident)+) => {
        match $name {
            $(stringify!($kind) => serde_json::from_value::<$kind>($stored.clone()).and_then(serde_json::to_value),)+
            other => panic!("no type is named {other}"),
        }
    };
}

#[test]
fn the_first_releases_options_and_fits_open_whole() -> serde_json::Result<()> {
    let all: serde_json::Map<String, Value> =
        serde_json::from_str(include_str!("../data/stored/0.1.0.json"))?;
    for (name, stored) in &all {
        let now = reopened!(name.as_str(), stored;
            GBlockModel GBlockData Preparation Diagnostics ReadOptions Dependence IsingBlockModel
            ComgglModel ComgglData FactorModel FactorData LogisticLinearModel LogisticLinearData
            LatentGraphModel LatentGraphData Glasso GlassoFit Graph Precision Partition AminiLevina
            BlockSdpFit CaiLi KMeans KMeansFit SuggestedK VariableSpectral VariableSpectralFit
            VariableLoadings VariableLoadingsFit Cod CodFit Cord VariableKMeans VariableKMeansFit Pecok
            PecokFit Hierarchical Dendrogram CodSplit CodSplitFit PecokSplit PecokSplitFit CommunityCount
            CommunityCountFit HistogramBandwidth Spectral SpectralFit Comggl ComgglFit ComgglCv ComgglCvFit
            Clime ClimeFit SbmGlasso SbmGlassoFit Bootstrap BootstrapFit GroupGlasso GroupGlassoFit TwoStep
            TwoStepFit EdgeRecovery GlassoSelection GlassoSelectionFit ClusterGlasso ClusterGlassoFit
            ClusterGlassoCv ClusterGlassoCvFit OneStep OneStepFit Enrichment EnrichmentFit ExactTest
            Associations AssociationsFit
        );
        let now = now.unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(holds(&now, stored), "{name} was {stored}, and is {now}");
    }
    Ok(())
}
