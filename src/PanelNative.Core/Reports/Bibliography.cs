namespace PanelNative.Reports;

/// <summary>The full reference behind each citation. docs/methods.md lists them from here.</summary>
internal static class Bibliography
{
    private static readonly (string Citation, string Reference)[] Entries =
    [
        (
            "Abadie, Athey, Imbens and Wooldridge (2023)",
            "Abadie, A., S. Athey, G. W. Imbens and J. M. Wooldridge (2023). When should you adjust standard errors for clustering? Quarterly Journal of Economics 138, 1-35."
        ),
        (
            "Ahn and Horenstein (2013)",
            "Ahn, S. C. and A. R. Horenstein (2013). Eigenvalue ratio test for the number of factors. Econometrica 81, 1203-1227."
        ),
        (
            "Ayres and Donohue (2003)",
            "Ayres, I. and J. J. Donohue (2003). Shooting down the 'more guns, less crime' hypothesis. Stanford Law Review 55, 1193-1312."
        ),
        (
            "Bailey, Jiang and Yao (2021)",
            "Bailey, N., D. Jiang and J. Yao (2021). A Lagrange-multiplier test for large heterogeneous panel data models. Working paper, SSRN 3804164."
        ),
        (
            "Bailey, Kapetanios and Pesaran (2019)",
            "Bailey, N., G. Kapetanios and M. H. Pesaran (2019). Exponent of cross-sectional dependence for residuals. Sankhya B 81, 46-102."
        ),
        ("Baltagi (2021)", "Baltagi, B. H. (2021). Econometric Analysis of Panel Data, 6th edition. Springer."),
        (
            "Baltagi and Chang (1994)",
            "Baltagi, B. H. and Y.-J. Chang (1994). Incomplete panels: a comparative study of alternative estimators for the unbalanced one-way error component regression model. Journal of Econometrics 62, 67-89."
        ),
        (
            "Baltagi and Levin (1992)",
            "Baltagi, B. H. and D. Levin (1992). Cigarette taxation: raising revenues and reducing consumption. Structural Change and Economic Dynamics 3, 321-335."
        ),
        (
            "Baltagi and Wu (1999)",
            "Baltagi, B. H. and P. X. Wu (1999). Unequally spaced panel data regressions with AR(1) disturbances. Econometric Theory 15, 814-823."
        ),
        (
            "Baltagi, Chang and Li (1992)",
            "Baltagi, B. H., Y.-J. Chang and Q. Li (1992). Monte Carlo results on several new and existing tests for the error component model. Journal of Econometrics 54, 95-120."
        ),
        (
            "Baltagi, Feng and Kao (2011)",
            "Baltagi, B. H., Q. Feng and C. Kao (2011). Testing for sphericity in a fixed effects panel data model. The Econometrics Journal 14, 25-47."
        ),
        (
            "Baltagi, Feng and Kao (2012)",
            "Baltagi, B. H., Q. Feng and C. Kao (2012). A Lagrange multiplier test for cross-sectional dependence in a fixed effects panel data model. Journal of Econometrics 170, 164-177."
        ),
        (
            "Baltagi, Kao and Peng (2014)",
            "Baltagi, B. H., C. Kao and B. Peng (2014). On testing for sphericity with non-normality in a fixed effects panel data model. Working paper 176, Center for Policy Research, Syracuse University."
        ),
        (
            "Baltagi, Kao and Peng (2016)",
            "Baltagi, B. H., C. Kao and B. Peng (2016). Testing cross-sectional correlation in large panel data models with serial correlation. Econometrics 4, 44."
        ),
        (
            "Basmann (1960)",
            "Basmann, R. L. (1960). On finite sample distributions of generalized classical linear identifiability test statistics. Journal of the American Statistical Association 55, 650-659."
        ),
        (
            "Baum (2001)",
            "Baum, C. F. (2001). Residual diagnostics for cross-section time series regression models. The Stata Journal 1, 101-104."
        ),
        (
            "Bell and McCaffrey (2002)",
            "Bell, R. M. and D. F. McCaffrey (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Survey Methodology 28, 169-181."
        ),
        (
            "Bera, Sosa-Escudero and Yoon (2001)",
            "Bera, A. K., W. Sosa-Escudero and M. Yoon (2001). Tests for the error component model in the presence of local misspecification. Journal of Econometrics 101, 1-23."
        ),
        (
            "Bhargava, Franzini and Narendranathan (1982)",
            "Bhargava, A., L. Franzini and W. Narendranathan (1982). Serial correlation and the fixed effects model. Review of Economic Studies 49, 533-549."
        ),
        (
            "Blomquist and Westerlund (2013)",
            "Blomquist, J. and J. Westerlund (2013). Testing slope homogeneity in large panels with serial correlation. Economics Letters 121, 374-378."
        ),
        (
            "Born and Breitung (2016)",
            "Born, B. and J. Breitung (2016). Testing for serial correlation in fixed-effects panel data models. Econometric Reviews 35, 1290-1316."
        ),
        (
            "Breusch and Pagan (1980)",
            "Breusch, T. S. and A. R. Pagan (1980). The Lagrange multiplier test and its applications to model specification in econometrics. Review of Economic Studies 47, 239-253."
        ),
        (
            "Callaway and Sant'Anna (2021)",
            "Callaway, B. and P. H. C. Sant'Anna (2021). Difference-in-differences with multiple time periods. Journal of Econometrics 225, 200-230."
        ),
        (
            "Cameron, Gelbach and Miller (2011)",
            "Cameron, A. C., J. B. Gelbach and D. L. Miller (2011). Robust inference with multiway clustering. Journal of Business and Economic Statistics 29, 238-249."
        ),
        (
            "Carter, Schnepel and Steigerwald (2017)",
            "Carter, A. V., K. T. Schnepel and D. G. Steigerwald (2017). Asymptotic behavior of a t-test robust to cluster heterogeneity. Review of Economics and Statistics 99, 698-709."
        ),
        (
            "Chow (1960)",
            "Chow, G. C. (1960). Tests of equality between sets of coefficients in two linear regressions. Econometrica 28, 591-605."
        ),
        (
            "Chudik and Pesaran (2015)",
            "Chudik, A. and M. H. Pesaran (2015). Common correlated effects estimation of heterogeneous dynamic panel data models with weakly exogenous regressors. Journal of Econometrics 188, 393-420."
        ),
        (
            "Conley and Taber (2011)",
            "Conley, T. G. and C. R. Taber (2011). Inference with difference in differences with a small number of policy changes. Review of Economics and Statistics 93, 113-125."
        ),
        (
            "de Chaisemartin and D'Haultfoeuille (2020)",
            "de Chaisemartin, C. and X. D'Haultfoeuille (2020). Two-way fixed effects estimators with heterogeneous treatment effects. American Economic Review 110, 2964-2996."
        ),
        (
            "Dickens (1990)",
            "Dickens, W. T. (1990). Error components in grouped data: is it ever worth weighting? Review of Economics and Statistics 72, 328-333."
        ),
        (
            "Driscoll and Kraay (1998)",
            "Driscoll, J. C. and A. C. Kraay (1998). Consistent covariance matrix estimation with spatially dependent panel data. Review of Economics and Statistics 80, 549-560."
        ),
        (
            "Drukker (2003)",
            "Drukker, D. M. (2003). Testing for serial correlation in linear panel-data models. The Stata Journal 3, 168-177."
        ),
        (
            "Feenstra, Inklaar and Timmer (2015)",
            "Feenstra, R. C., R. Inklaar and M. P. Timmer (2015). The next generation of the Penn World Table. American Economic Review 105, 3150-3182."
        ),
        (
            "Frees (1995)",
            "Frees, E. W. (1995). Assessing cross-sectional correlation in panel data. Journal of Econometrics 69, 393-414."
        ),
        (
            "Friedman (1937)",
            "Friedman, M. (1937). The use of ranks to avoid the assumption of normality implicit in the analysis of variance. Journal of the American Statistical Association 32, 675-701."
        ),
        (
            "Gourieroux, Holly and Monfort (1982)",
            "Gourieroux, C., A. Holly and A. Monfort (1982). Likelihood ratio test, Wald test, and Kuhn-Tucker test in linear models with inequality constraints on the regression parameters. Econometrica 50, 63-80."
        ),
        ("Greene (2000)", "Greene, W. H. (2000). Econometric Analysis, 4th edition. Prentice Hall."),
        (
            "Hahn and Kuersteiner (2002)",
            "Hahn, J. and G. Kuersteiner (2002). Asymptotically unbiased inference for a dynamic panel model with fixed effects when both n and T are large. Econometrica 70, 1639-1657."
        ),
        (
            "Hahn and Moon (2006)",
            "Hahn, J. and H. R. Moon (2006). Reducing bias of MLE in a dynamic panel model. Econometric Theory 22, 499-512."
        ),
        (
            "Han and Phillips (2010)",
            "Han, C. and P. C. B. Phillips (2010). GMM estimation for dynamic panels with fixed effects and strong instruments at unity. Econometric Theory 26, 119-151."
        ),
        ("Hausman (1978)", "Hausman, J. A. (1978). Specification tests in econometrics. Econometrica 46, 1251-1271."),
        (
            "Honda (1985)",
            "Honda, Y. (1985). Testing the error components model with non-normal disturbances. Review of Economic Studies 52, 681-690."
        ),
        (
            "Huang, Li and Yao",
            "Huang, Z., Z. Li and J. Yao (2023). Unified and robust Lagrange multiplier type tests for cross-sectional independence in large panel data models. Working paper, arXiv:2302.14387."
        ),
        (
            "Juhl and Sosa-Escudero (2014)",
            "Juhl, T. and W. Sosa-Escudero (2014). Testing for heteroskedasticity in fixed effects models. Journal of Econometrics 178, 484-494."
        ),
        (
            "Juodis and Reese (2022)",
            "Juodis, A. and S. Reese (2022). The incidental parameters problem in testing for remaining cross-section correlation. Journal of Business and Economic Statistics 40, 1191-1203."
        ),
        (
            "King and Wu (1997)",
            "King, M. L. and P. X. Wu (1997). Locally optimal one-sided tests for multiparameter hypotheses. Econometric Reviews 16, 131-156."
        ),
        (
            "Lazarus, Lewis, Stock and Watson (2018)",
            "Lazarus, E., D. J. Lewis, J. H. Stock and M. W. Watson (2018). HAR inference: recommendations for practice. Journal of Business and Economic Statistics 36, 541-559."
        ),
        (
            "Li and Yao",
            "Li, Z. and J. Yao (2021). Extension of the Lagrange multiplier test for error cross-section independence to large panels with non normal errors. Working paper, arXiv:2103.06075."
        ),
        (
            "MacKinnon, Nielsen and Webb (2023)",
            "MacKinnon, J. G., M. O. Nielsen and M. D. Webb (2023). Testing for the appropriate level of clustering in linear regression models. Journal of Econometrics 235, 2027-2056."
        ),
        (
            "Montiel Olea and Pflueger (2013)",
            "Montiel Olea, J. L. and C. Pflueger (2013). A robust test for weak instruments. Journal of Business and Economic Statistics 31, 358-369."
        ),
        (
            "Mundlak (1978)",
            "Mundlak, Y. (1978). On the pooling of time series and cross section data. Econometrica 46, 69-85."
        ),
        (
            "Nickell (1981)",
            "Nickell, S. (1981). Biases in dynamic models with fixed effects. Econometrica 49, 1417-1426."
        ),
        (
            "Pesaran (2004)",
            "Pesaran, M. H. (2004). General diagnostic tests for cross section dependence in panels. CESifo working paper 1229."
        ),
        (
            "Pesaran (2006)",
            "Pesaran, M. H. (2006). Estimation and inference in large heterogeneous panels with a multifactor error structure. Econometrica 74, 967-1012."
        ),
        (
            "Pesaran (2007)",
            "Pesaran, M. H. (2007). A simple panel unit root test in the presence of cross-section dependence. Journal of Applied Econometrics 22, 265-312."
        ),
        (
            "Pesaran and Smith (1995)",
            "Pesaran, M. H. and R. Smith (1995). Estimating long-run relationships from dynamic heterogeneous panels. Journal of Econometrics 68, 79-113."
        ),
        (
            "Pesaran and Xie (2021)",
            "Pesaran, M. H. and Y. Xie (2021). A bias-corrected CD test for error cross-sectional dependence in panel data models with latent factors. Working paper, arXiv:2109.00408."
        ),
        (
            "Pesaran and Yamagata (2008)",
            "Pesaran, M. H. and T. Yamagata (2008). Testing slope homogeneity in large panels. Journal of Econometrics 142, 50-93."
        ),
        (
            "Pesaran, Ullah and Yamagata (2008)",
            "Pesaran, M. H., A. Ullah and T. Yamagata (2008). A bias-adjusted LM test of error cross-section independence. The Econometrics Journal 11, 105-127."
        ),
        (
            "Pustejovsky and Tipton (2018)",
            "Pustejovsky, J. E. and E. Tipton (2018). Small-sample methods for cluster-robust variance estimation and hypothesis testing in fixed effects models. Journal of Business and Economic Statistics 36, 672-683."
        ),
        (
            "Sanderson and Windmeijer (2016)",
            "Sanderson, E. and F. Windmeijer (2016). A weak instrument F-test in linear IV models with multiple endogenous variables. Journal of Econometrics 190, 212-221."
        ),
        (
            "Satterthwaite (1946)",
            "Satterthwaite, F. E. (1946). An approximate distribution of estimates of variance components. Biometrics Bulletin 2, 110-114."
        ),
        (
            "Schott (2005)",
            "Schott, J. R. (2005). Testing for complete independence in high dimensions. Biometrika 92, 951-956."
        ),
        (
            "Sidak (1967)",
            "Sidak, Z. (1967). Rectangular confidence regions for the means of multivariate normal distributions. Journal of the American Statistical Association 62, 626-633."
        ),
        (
            "Staiger and Stock (1997)",
            "Staiger, D. and J. H. Stock (1997). Instrumental variables regression with weak instruments. Econometrica 65, 557-586."
        ),
        (
            "Sun and Abraham (2021)",
            "Sun, L. and S. Abraham (2021). Estimating dynamic treatment effects in event studies with heterogeneous treatment effects. Journal of Econometrics 225, 175-199."
        ),
        (
            "Swamy and Arora (1972)",
            "Swamy, P. A. V. B. and S. S. Arora (1972). The exact finite sample properties of the estimators of coefficients in the error components regression models. Econometrica 40, 261-275."
        ),
        (
            "Wooldridge (2002)",
            "Wooldridge, J. M. (2002). Econometric Analysis of Cross Section and Panel Data. MIT Press."
        ),
        (
            "Wu and Li (2014)",
            "Wu, J. and G. Li (2014). Moment-based tests for individual and time effects in panel data models. Journal of Econometrics 178, 569-581."
        ),
    ];

    public static string[] All => [.. Entries.Select(entry => entry.Reference)];

    /// <summary>"Mundlak (1978)" as it stands inside parentheses.</summary>
    public static string Bare(string citation) =>
        citation.Replace("(", "", StringComparison.Ordinal).Replace(")", "", StringComparison.Ordinal);

    /// <summary>The works that a piece of prose cites, in either form.</summary>
    public static IEnumerable<string> CitationsIn(string prose) =>
        Entries
            .Select(entry => entry.Citation)
            .Where(citation => Bare(prose).Contains(Bare(citation), StringComparison.Ordinal));

    /// <summary>Of the works that these texts cite, in order. Semicolons part a text's citations.</summary>
    public static string[] CitedIn(IEnumerable<string> texts)
    {
        // "Li and Yao" is also part of "Huang, Li and Yao".
        HashSet<string?> cited =
        [
            .. texts
                .SelectMany(text => text.Split(';'))
                .Select(part =>
                    Entries.Select(entry => entry.Citation).Where(part.Contains).MaxBy(citation => citation.Length)
                ),
        ];
        return [.. Entries.Where(entry => cited.Contains(entry.Citation)).Select(entry => entry.Reference)];
    }
}
