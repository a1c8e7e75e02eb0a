//! The works that a methods paragraph may cite.

#[derive(Clone, Copy)]
pub(super) struct Reference {
    /// As it stands in the text.
    pub short: &'static str,
    pub full: &'static str,
}

pub(super) const BENJAMINI_HOCHBERG: Reference = Reference {
    short: "Benjamini & Hochberg, 1995",
    full: "Benjamini, Y., & Hochberg, Y. (1995). Controlling the false discovery rate: A practical and \
           powerful approach to multiple testing. Journal of the Royal Statistical Society B, 57(1), \
           289–300.",
};
pub(super) const BENJAMINI_YEKUTIELI: Reference = Reference {
    short: "Benjamini & Yekutieli, 2001",
    full: "Benjamini, Y., & Yekutieli, D. (2001). The control of the false discovery rate in multiple \
           testing under dependency. Annals of Statistics, 29(4), 1165–1188.",
};
pub(super) const BLOCK_MODEL: Reference = Reference {
    short: "Karrer & Newman, 2011",
    full: "Karrer, B., & Newman, M. E. J. (2011). Stochastic blockmodels and community structure in \
           networks. Physical Review E, 83(1), 016107.",
};
pub(super) const BOOTNET: Reference = Reference {
    short: "Epskamp et al., 2018",
    full: "Epskamp, S., Borsboom, D., & Fried, E. I. (2018). Estimating psychological networks and their \
           accuracy: A tutorial paper. Behavior Research Methods, 50(1), 195–212.",
};
pub(super) const BRIDGES: Reference = Reference {
    short: "Jones et al., 2021",
    full: "Jones, P. J., Ma, R., & McNally, R. J. (2021). Bridge centrality: A network approach to \
           understanding comorbidity. Multivariate Behavioral Research, 56(2), 353–367.",
};
pub(super) const CLUSTER_GLASSO: Reference = Reference {
    short: "Tan et al., 2015",
    full: "Tan, K. M., Witten, D., & Shojaie, A. (2015). The cluster graphical lasso for improved \
           estimation of Gaussian graphical models. Computational Statistics & Data Analysis, 85, 23–36.",
};
pub(super) const COMGGL: Reference = Reference {
    short: "Pircalabelu & Claeskens, 2020",
    full: "Pircalabelu, E., & Claeskens, G. (2020). Community-based group graphical lasso. Journal of \
           Machine Learning Research, 21(64), 1–32.",
};
pub(super) const COMPARISON: Reference = Reference {
    short: "van Borkulo et al., 2023",
    full: "van Borkulo, C. D., van Bork, R., Boschloo, L., Kossakowski, J. J., Tio, P., Schoevers, R. A., \
           Borsboom, D., & Waldorp, L. J. (2023). Comparing network structures on three aspects: A \
           permutation test. Psychological Methods, 28(6), 1273–1285.",
};
pub(super) const EBIC: Reference = Reference {
    short: "Foygel & Drton, 2010",
    full: "Foygel, R., & Drton, M. (2010). Extended Bayesian information criteria for Gaussian graphical \
           models. Advances in Neural Information Processing Systems, 23.",
};
pub(super) const GLASSO: Reference = Reference {
    short: "Friedman et al., 2008",
    full: "Friedman, J., Hastie, T., & Tibshirani, R. (2008). Sparse inverse covariance estimation with \
           the graphical lasso. Biostatistics, 9(3), 432–441.",
};
pub(super) const INFLUENCE: Reference = Reference {
    short: "Robinaugh et al., 2016",
    full: "Robinaugh, D. J., Millner, A. J., & McNally, R. J. (2016). Identifying highly influential \
           nodes in the complicated grief network. Journal of Abnormal Psychology, 125(6), 747–757.",
};
pub(super) const JOINT: Reference = Reference {
    short: "Danaher et al., 2014",
    full: "Danaher, P., Wang, P., & Witten, D. M. (2014). The joint graphical lasso for inverse \
           covariance estimation across multiple classes. Journal of the Royal Statistical Society B, \
           76(2), 373–397.",
};
pub(super) const LOW_RANK: Reference = Reference {
    short: "Chandrasekaran et al., 2012",
    full: "Chandrasekaran, V., Parrilo, P. A., & Willsky, A. S. (2012). Latent variable graphical model \
           selection via convex optimization. Annals of Statistics, 40(4), 1935–1967.",
};
pub(super) const NONPARANORMAL: Reference = Reference {
    short: "Liu et al., 2009",
    full: "Liu, H., Lafferty, J., & Wasserman, L. (2009). The nonparanormal: Semiparametric estimation of \
           high dimensional undirected graphs. Journal of Machine Learning Research, 10, 2295–2328.",
};
pub(super) const OLSSON: Reference = Reference {
    short: "Olsson, 1979",
    full: "Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation coefficient. \
           Psychometrika, 44(4), 443–460.",
};
pub(super) const ONE_STEP: Reference = Reference {
    short: "Eisenach et al., 2020",
    full: "Eisenach, C., Bunea, F., Ning, Y., & Dinicu, C. (2020). High-dimensional inference for \
           cluster-based graphical models. Journal of Machine Learning Research, 21(53), 1–55.",
};
pub(super) const PATHS: Reference = Reference {
    short: "Opsahl et al., 2010",
    full: "Opsahl, T., Agneessens, F., & Skvoretz, J. (2010). Node centrality in weighted networks: \
           Generalizing degree and shortest paths. Social Networks, 32(3), 245–251.",
};
pub(super) const PREDICTABILITY: Reference = Reference {
    short: "Haslbeck & Waldorp, 2018",
    full: "Haslbeck, J. M. B., & Waldorp, L. J. (2018). How well do network models predict observations? \
           On the importance of predictability in network models. Behavior Research Methods, 50(2), \
           853–861.",
};
pub(super) const REDUNDANCY: Reference = Reference {
    short: "Christensen et al., 2023",
    full: "Christensen, A. P., Garrido, L. E., & Golino, H. (2023). Unique variable analysis: A network \
           psychometrics method to detect local dependence. Multivariate Behavioral Research, 58(6), \
           1165–1182.",
};
pub(super) const SKEPTIC: Reference = Reference {
    short: "Liu et al., 2012",
    full: "Liu, H., Han, F., Yuan, M., Lafferty, J., & Wasserman, L. (2012). High-dimensional \
           semiparametric Gaussian copula graphical models. Annals of Statistics, 40(4), 2293–2326.",
};
pub(super) const STARS: Reference = Reference {
    short: "Liu et al., 2010",
    full: "Liu, H., Roeder, K., & Wasserman, L. (2010). Stability approach to regularization selection \
           (StARS) for high dimensional graphical models. Advances in Neural Information Processing \
           Systems, 23.",
};
