using PanelNative.Families;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>The numbers behind a picture; the bindings only draw them.</summary>
/// <param name="Title">Its heading.</param>
/// <param name="Caption">What to look for, and whether the units were sampled.</param>
internal sealed record PlotData(string Title, string Caption)
{
    private const int MostForHistogram = 1000,
        MostForHeatMap = 120,
        MostEigenvalues = 300,
        CurvePoints = 200;

    /// <summary>Bin edges, for the histogram.</summary>
    public double[] Edges { get; init; } = [];

    /// <summary>
    /// The bins' densities, the heat map's cells row by row (null where a pair has none), or the eigenvalues.
    /// </summary>
    public double?[] Values { get; init; } = [];

    public double[] NullX { get; init; } = [];

    public double[] NullDensity { get; init; } = [];

    public string[] Labels { get; init; } = [];

    /// <summary>The Marchenko–Pastur upper edge.</summary>
    public double? Edge { get; init; }

    /// <summary>The ends of a band around the values, or of each one's interval.</summary>
    public double?[] Lower { get; init; } = [];

    public double?[] Upper { get; init; } = [];

    /// <summary>What the horizontal axis measures.</summary>
    public string Axis { get; init; } = "";

    /// <summary>If it is several pictures, those.</summary>
    public PlotData[] Parts { get; init; } = [];

    public static PlotData Of(FitAnalysis analysis, Settings settings)
    {
        settings.AllowOnly(["kind", "seed"]);
        string kind = settings.Choice(
            "kind",
            "correlations",
            "correlations",
            "heatmap",
            "eigenvalues",
            "period_means",
            "autocorrelations",
            "intervals"
        );
        return TestRunner.Explain(
            "A picture",
            () =>
                kind switch
                {
                    "correlations" => Histogram(analysis, settings.Seed),
                    "heatmap" => HeatMap(analysis, settings.Seed),
                    "period_means" => ResidualPlots.PeriodMeans(analysis),
                    "autocorrelations" => ResidualPlots.Autocorrelations(analysis),
                    "intervals" => IntervalPlots.Of(analysis),
                    _ => Eigenvalues(analysis, settings.Seed),
                }
        );
    }

    private static string Sampling(FitAnalysis analysis, int used) =>
        used < analysis.Shape.Units
            ? $" From a sample of {Phrase.Whole(used)} of the {Phrase.Whole((long)analysis.Shape.Units)} units."
            : "";

    private static PlotData Histogram(FitAnalysis analysis, long seed)
    {
        (Series series, int[] units) = DependenceMeasure.Sample(analysis, MostForHistogram, seed);
        List<Pair> pairs = AllPairs(series).FindAll(pair => pair.Overlap >= 4);
        if (pairs.Count == 0)
        {
            throw new NotApplicableException(
                "of the correlations needs a pair of units with at least 4 periods in common"
            );
        }

        var overlaps = pairs.CountBy(pair => pair.Overlap).ToArray();
        double reach = Math.Min(
            1,
            Math.Max(pairs.Max(pair => Math.Abs(pair.Rho)), 4 / Math.Sqrt(overlaps.Min(overlap => overlap.Key)))
        );
        int bins = 2 * Math.Clamp((int)Math.Cbrt(pairs.Count) + 2, 5, 40);
        double[] heights = new double[bins],
            grid = Grid(reach, CurvePoints);
        foreach (Pair pair in pairs)
        {
            heights[Math.Clamp((int)((pair.Rho + reach) / (2 * reach) * bins), 0, bins - 1)] +=
                bins / (2 * reach * pairs.Count);
        }

        static double Density(double rho, int periods) =>
            Math.Pow(Math.Max(0, 1 - (rho * rho)), (periods - 4) / 2.0)
            / MathNet.Numerics.SpecialFunctions.Beta(0.5, (periods - 2) / 2.0);

        return new(
            "Pairwise correlations",
            "The curve is what independent errors would give; serial correlation also spreads the bars "
                + $"out.{Sampling(analysis, units.Length)}"
        )
        {
            Edges = Grid(reach, bins),
            Values = [.. heights.Cast<double?>()],
            NullX = grid,
            NullDensity =
            [
                .. grid.Select(rho => overlaps.Sum(overlap => overlap.Value * Density(rho, overlap.Key)) / pairs.Count),
            ],
        };
    }

    private static double[] Grid(double reach, int steps) =>
        [.. Enumerable.Range(0, steps + 1).Select(k => reach * ((2.0 * k / steps) - 1))];

    private static PlotData HeatMap(FitAnalysis analysis, long seed)
    {
        (Series series, int[] units) = DependenceMeasure.Sample(analysis, MostForHeatMap, seed);
        double?[,] rho = new double?[units.Length, units.Length];
        foreach (Pair pair in AllPairs(series).Where(pair => pair.Overlap >= 3))
        {
            rho[pair.First, pair.Second] = rho[pair.Second, pair.First] = pair.Rho;
        }

        int[] order = Clustering.Order(units.Length, (i, j) => rho[i, j] ?? 0);
        return new(
            "Correlations between units",
            $"Similar units are placed together, so clusters show as blocks.{Sampling(analysis, units.Length)}"
        )
        {
            Values = [.. order.SelectMany(i => order.Select(j => i == j ? 1 : rho[i, j]))],
            Labels = [.. order.Select(k => Phrase.OneLine(analysis.Label(units[k])))],
        };
    }

    private static PlotData Eigenvalues(FitAnalysis analysis, long seed)
    {
        (Series series, int[] units) = DependenceMeasure.Sample(
            analysis,
            analysis.Shape.Periods > MostEigenvalues ? MostEigenvalues : int.MaxValue,
            seed
        );
        int freedom = series.Layout.Periods - 1;
        string gaps = series.Layout.Balanced ? "" : " Gaps count as zeros, so the line is approximate.";
        return new(
            "Eigenvalues of the correlation matrix",
            "Values well above the line, the most that independent errors give (the Marchenko-Pastur edge), point to common factors, or to serial "
                + $"correlation.{gaps}{Sampling(analysis, units.Length)}"
        )
        {
            Values =
            [
                .. Eigen
                    .Values(UnitRows.SmallerGram(series, RowForm.Standardised))
                    .Take(Math.Min(units.Length, freedom))
                    .Select(value => (double?)Math.Max(0, value)),
            ],
            Edge = Math.Pow(1 + Math.Sqrt((double)units.Length / freedom), 2),
        };
    }

    private static List<Pair> AllPairs(Series series) =>
        new PairTiles(series).Reduce(
            () => new List<Pair>(),
            (pairs, tile) =>
            {
                for (int i = 0; i < tile.Overlaps.Rows; i++)
                {
                    for (int j = 0; j < tile.Overlaps.Columns; j++)
                    {
                        if (tile.Overlaps[i, j] > 0)
                        {
                            pairs.Add(
                                new(
                                    tile.Left + j,
                                    tile.Top + i,
                                    Math.Clamp(tile.Correlations[i, j], -1, 1),
                                    (int)tile.Overlaps[i, j]
                                )
                            );
                        }
                    }
                }

                return pairs;
            },
            (a, b) => [.. a, .. b]
        );
}
