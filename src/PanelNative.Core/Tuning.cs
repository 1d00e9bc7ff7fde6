namespace PanelNative;

/// <summary>Names the study in studies/constants that examines a constant of <see cref="Tuning"/>.</summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class StudyAttribute(string name) : Attribute
{
    public string Name { get; } = name;
}

/// <summary>
/// Every constant of the dependence verdict and its warnings that simulation or judgement set. To change one changes
/// results, so run its study first. What follows from the mathematics, or only affects speed, stays where it is used.
/// </summary>
internal static class Tuning
{
    // The serial filter.

    /// <summary>Below this autocorrelation, the period that the filter costs is worth more than the filter.</summary>
    [Study("filter")]
    public const double SmallestFilteredRoot = 0.15;

    /// <summary>No filter has a root below this.</summary>
    [Study("root_search")]
    public const double LowestRoot = -0.95;

    /// <summary>The steps of Newton's method that find the filter's root.</summary>
    [Study("root_search")]
    public const int RootSteps = 4;

    /// <summary>A flatter slope than this is replaced by it, so that no step of Newton's overshoots.</summary>
    [Study("root_search")]
    public const double FlattestRootSlope = -0.25;

    /// <summary>With a regression for each unit, more autocorrelation than this after the filter is added to its root.</summary>
    [Study("root_search")]
    public const double SmallestRootUpdate = 0.03;

    // Time effects and common slopes.

    /// <summary>Precision weights have settled when the time effects move by under this share of their variance.</summary>
    [Study("rounds")]
    public const double SettledTimeEffects = 0.002;

    /// <summary>The most times that the time effects are weighted anew.</summary>
    [Study("rounds")]
    public const int MostContrastRounds = 30;

    /// <summary>The times that a small panel's common slopes are refitted with precision weights.</summary>
    [Study("rounds")]
    public const int SlopeRounds = 2;

    /// <summary>Weights fitted to the rows lower lm_far by this over n for each contrast, which is added back.</summary>
    [Study("contrast_offset")]
    public const double AbsorbedByContrast = 0.7;

    /// <summary>With less of every regressor's variation in its period means, a large panel's slopes are not refitted.</summary>
    [Study("common_slopes")]
    public const double SmallestCommonRegressorShare = 0.005;

    // Weights against shared volatility.

    /// <summary>Weighting a factor's large periods down costs power, so the variances must differ at this level.</summary>
    [Study("weights")]
    public const double VolatilityLevel = 0.005;

    /// <summary>Before the first weighting they must also differ at this level once a factor is allowed for.</summary>
    [Study("factor_noise")]
    public const double VolatilityLevelBeyondFactor = 1.0 / 3;

    /// <summary>The level at which the far products must show a factor for the checks to allow for one.</summary>
    [Study("factor_noise")]
    public const double FactorNoiseLevel = 0.05;

    /// <summary>The most times that the periods are weighted anew.</summary>
    [Study("rounds")]
    public const int MostWeightings = 3;

    // What volatility and serial correlation together leak into lm_far.

    /// <summary>The decay by period of the echo of a volatile shock that fades.</summary>
    [Study("leak_shapes")]
    public const double FadingEchoDecay = 0.6;

    /// <summary>The decay by period of the echo of the shocks before a period.</summary>
    [Study("leak_shapes")]
    public const double PastEchoDecay = 0.8;

    /// <summary>The newest period's weight in the moving average that gives those shocks' variance.</summary>
    [Study("leak_shapes")]
    public const double NewestShockWeight = 0.3;

    /// <summary>The roots of the AR(1) errors that a volatile scale is taken to multiply, the weightiest first.</summary>
    [Study("leak_shapes")]
    public static readonly double[] VolatileScaleRoots = [0.8, 0.95, 0.5];

    /// <summary>This share of what a leak's known shapes catch gets past them, and is taken off the statistic.</summary>
    [Study("leak")]
    public const double UncaughtLeakShare = 0.05;

    /// <summary>A volatile scale near a unit root is nearly a factor, and leaves up to this share, which casts doubt.</summary>
    [Study("leak")]
    public const double UncaughtScaleShare = 0.5;

    /// <summary>The band widens while the allowance for a leak exceeds this many standard deviations.</summary>
    [Study("leak_allowance")]
    public const double ToleratedAllowance = 0.1;

    /// <summary>A volatile scale casts doubt only if it could add more than this many standard deviations.</summary>
    [Study("leak_allowance")]
    public const double SmallestScaleDoubt = 1;

    /// <summary>It casts none if the statistic is still this large without them.</summary>
    [Study("leak_allowance")]
    public const double StatisticBeyondDoubt = 2;

    /// <summary>The shapes take one in this many of the projection's dimensions.</summary>
    [Study("leak_allowance")]
    public const int DimensionsPerShape = 4;

    /// <summary>But this many shapes are taken out wherever two dimensions remain.</summary>
    [Study("leak_allowance")]
    public const int FewestShapes = 3;

    /// <summary>The rounds that fit a volatile scale to the periods' variances.</summary>
    [Study("rounds")]
    public const int ScaleRounds = 8;

    /// <summary>This many units of the usual variance are mixed into each period's, so that none is 0.</summary>
    [Study("leak_allowance")]
    public const double PeriodVariancePrior = 0.1;

    /// <summary>The decays of the memories whose trace after each unit's own regression is taken out of lm_far.</summary>
    [Study("far_decays")]
    public static readonly double[] FarDecays = [0.8, 0, 0.95, 0.5, -0.5];

    // The laws of the sums over pairs.

    /// <summary>From this many units on, the variance of a sum over pairs owes nothing to a model.</summary>
    [Study("blend")]
    public const int ModelledUnits = 50;

    /// <summary>The bound on a correlation takes this over T of the skewness of one term of lm_far.</summary>
    [Study("term_skewness")]
    public const double FarSkewnessLoss = 4;

    /// <summary>It takes this over T − 1 of the skewness of one squared correlation.</summary>
    [Study("term_skewness")]
    public const double SquareSkewnessLoss = 4.5;

    /// <summary>pet is this many times as skewed as a sum of squared correlations.</summary>
    [Study("pet")]
    public const double PetSkewness = 2.5;

    /// <summary>cd_filtered corrects for skewed errors once they could move it by this many standard deviations.</summary>
    [Study("skew_correction")]
    public const double NoticeableSkewShift = 0.1;

    /// <summary>That correction takes out up to this multiple of the predicted bias.</summary>
    [Study("skew_correction")]
    public const double LargestSkewCorrection = 2;

    /// <summary>Under strong skew, this share as much again escapes the correction, and is taken off too.</summary>
    [Study("skew")]
    public const double UncaughtSkewShare = 0.5;

    /// <summary>Bartlett's factor for a pair is never taken to be less than this.</summary>
    [Study("pair_memory")]
    public const double SmallestPairInflation = 0.5;

    /// <summary>That factor uses the lags up to this share of the periods.</summary>
    [Study("pair_memory")]
    public const double MemoryLagShare = 0.75;

    /// <summary>It uses at most this many lags.</summary>
    [Study("pair_memory")]
    public const int MostMemoryLags = 64;

    // The largest correlation.

    /// <summary>Orders of the same scores crowd near ±1, so a pair loses this times ρ² of its degrees of freedom.</summary>
    [Study("ranks")]
    public const double RankCrowding = 1;

    /// <summary>On fewer common periods, ranks have too few orders for the Beta law's far tail.</summary>
    [Study("short_ranks")]
    public const int ShortestRankOverlap = 12;

    /// <summary>A unit with more than this share of repeated values is left out: such series match by chance.</summary>
    [Study("short_ranks")]
    public const double LargestTiedShare = 0.25;

    // The combined test.

    /// <summary>The share of the level that goes to a common shock.</summary>
    [Study("shares")]
    public const double CommonShockWeight = 0.44;

    /// <summary>The share that goes to many correlations.</summary>
    [Study("shares")]
    public const double ManyCorrelationsWeight = 0.49;

    /// <summary>The share that goes to a few pairs, which need little, since a strong pair is far in its tail.</summary>
    [Study("shares")]
    public const double FewPairsWeight = 0.07;

    /// <summary>A panel is not clean if it shows serial correlation at this level, or shared volatility at half of it.</summary>
    [Study("clean_panel")]
    public const double CleanPanelLevel = 0.04;

    /// <summary>That departure must also move a sum of squared correlations by this many standard deviations.</summary>
    [Study("clean_panel")]
    public const double CleanPanelShift = 0.15;

    /// <summary>A clean panel with at least this many units and periods takes pet in place of Schott's test.</summary>
    [Study("clean_panel")]
    public const int FewestForPet = 40;

    // The verdict's words.

    /// <summary>A panel that could hide correlations of this size, conventionally a medium one, cannot tell.</summary>
    [Study("verdict_rules")]
    public const double LargeCorrelation = 0.3;

    /// <summary>An unwarned test with a p-value under this share of the level is mentioned.</summary>
    [Study("verdict_rules")]
    public const double NotableDissent = 0.2;

    /// <summary>One under this share withholds the answer "no evidence".</summary>
    [Study("verdict_rules")]
    public const double StrongDissent = 0.02;

    /// <summary>Of the squared correlations, the share that their mean must explain to be called a common shock.</summary>
    [Study("verdict_rules")]
    public const double CommonShockShare = 0.2;

    /// <summary>The filter and the weights take a little of a factor, so a detectable correlation is this much larger.</summary>
    [Study("sensitivity")]
    public const double LostToWeights = 1.2;

    // Warnings on the published tests.

    /// <summary>Serial correlation is warned of at this level, and shared volatility at half of it.</summary>
    [Study("warning_thresholds")]
    public const double WarningLevel = 0.02;

    /// <summary>A normal score beyond this, about the two-sided 1% point, shows a departure from an assumption.</summary>
    [Study("warning_thresholds")]
    public const double SignificantScore = 2.6;

    /// <summary>A shift of this many standard deviations is harmful: it takes a 5% test to 8%.</summary>
    [Study("warning_thresholds")]
    public const double HarmfulShift = 0.25;

    /// <summary>So is a variance too large by this share.</summary>
    [Study("warning_thresholds")]
    public const double HarmfulWidening = 0.2;

    /// <summary>A 5% test whose predicted size is above this is warned of.</summary>
    [Study("warning_thresholds")]
    public const double LargestToleratedSize = 0.09;

    /// <summary>So is one whose predicted size is below this.</summary>
    [Study("warning_thresholds")]
    public const double SmallestToleratedSize = 0.015;

    /// <summary>Tails are heavy only if the excess kurtosis is above this.</summary>
    [Study("heavy_tails")]
    public const double SmallestHeavyKurtosis = 0.1;

    /// <summary>It must also be this many standard errors above 0.</summary>
    [Study("heavy_tails")]
    public const double HeavyKurtosisScore = 2.5;

    /// <summary>cd_star is warned of with more units than this times T², or at least this times n periods.</summary>
    [Study("cd_star_shapes")]
    public const double CdStarShapeBound = 2;

    // What bare residuals show of their fit.

    /// <summary>Period totals too small at this level show that time effects were removed.</summary>
    [Study("removed_terms")]
    public const double SmallTotalsLevel = 1e-4;

    /// <summary>Totals above this share of what independent units give are never too small.</summary>
    [Study("removed_terms")]
    public const double LargestSmallTotals = 0.8;

    /// <summary>An eigenvalue under this share of the mean is rounding, even of residuals saved with five digits.</summary>
    [Study("removed_terms")]
    public const double VanishedEigenvalue = 1e-8;

    /// <summary>With fewer units, nothing is inferred about the fit.</summary>
    [Study("removed_terms")]
    public const int FewestUnitsToInferFit = 8;

    // lm_split.

    /// <summary>Decays away from the cut, by a half's length; together they approximate any mixture of memories.</summary>
    [Study("decays")]
    public static readonly (int FewestPeriods, double[] Decays)[] SplitDecays =
    [
        (0, []),
        (3, [0.5]),
        (6, [0.25, 0.75]),
        (12, [0.1, 0.55, 0.85]),
        (24, [0, 0.4, 0.75, 0.93]),
    ];

    /// <summary>From this many periods on, one is left out between the halves.</summary>
    [Study("split_gap")]
    public const int FewestPeriodsForSplitGap = 20;

    /// <summary>The share of the serial correlation removed across the cut that may get past a single decay.</summary>
    [Study("split")]
    public const double SplitLeakPastOneDecay = 0.25;

    /// <summary>The share that may get past several.</summary>
    [Study("split")]
    public const double SplitLeakPastSeveralDecays = 0.03;

    /// <summary>What shared volatility adds to that leak for each unit, in a long panel.</summary>
    [Study("split")]
    public const double SplitBendingWhenLong = 2e-5;

    /// <summary>In a short one it adds this over T⁴ as well.</summary>
    [Study("split")]
    public const double SplitBendingWhenShort = 25;

    /// <summary>The leak is warned of if the statistic is under this multiple of it.</summary>
    [Study("split")]
    public const double SplitStatisticOverLeak = 3;

    /// <summary>The level at which jagged autocorrelations show seasons.</summary>
    [Study("seasons")]
    public const double SeasonsLevel = 0.01;
}
