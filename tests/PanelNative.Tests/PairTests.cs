using CsCheck;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Simulation;
using static PanelNative.Tests.Property;

namespace PanelNative.Tests;

public class PairTests
{
    [Fact]
    public void TilesMatchPairByPair() =>
        Gen.Select(Gen.Int[2, 230], Gen.Int[6, 30], Gen.Double[0, 0.5], Gen.Bool)
            .ForAll(
                30,
                shape =>
                {
                    Series series = Residuals(
                        shape.Item4,
                        ("n", shape.Item1 + 3),
                        ("T", shape.Item2),
                        ("missing", shape.Item3)
                    );
                    AssertSame(PairByPair(series), PairTiles.Sum(series));
                }
            );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PatternsMatchPairByPair(bool discrete)
    {
        Series series = Residuals(discrete, ("n", 1500), ("T", 8), ("staggered", 0.8));
        AssertSame(PairByPair(series), Assert.IsType<GapPatterns>(GapPatterns.IfCheaper(series.Layout)).Sum(series));
    }

    [Fact]
    public void PatternTilesMatchPairByPair() =>
        Gen.Select(Gen.Int[500, 900], Gen.Int[4, 10], Gen.Double[0.05, 0.25], Gen.Bool)
            .ForAll(
                12,
                shape =>
                {
                    Series series = Residuals(
                        shape.Item4,
                        ("n", shape.Item1),
                        ("T", shape.Item2),
                        ("missing", shape.Item3)
                    );
                    AssertSame(
                        PairByPair(series) with
                        {
                            ScaledSquares = 0,
                        },
                        Assert.IsType<PatternTiles>(PatternTiles.IfCheaper(series)).Sum()
                    );
                }
            );

    [Fact]
    public void RandomGapsAreLeftToTiles() =>
        Assert.Null(GapPatterns.IfCheaper(Residuals(false, ("n", 2000), ("T", 17), ("missing", 0.2)).Layout));

    /// <summary>Rounded residuals are often constant on an overlap, which every method must notice alike.</summary>
    private static Series Residuals(bool discrete, params (string, object)[] settings)
    {
        Fit fit = new PanelDraw(new Design(Settings.Of(settings)), 3, 0).Fit();
        double[] values =
        [
            .. fit.Residuals.Values.ToArray().Select(value => discrete ? (0.1 * Math.Round(value)) + 7 : value),
        ];
        return new FitAnalysis(
            Estimator.Fit(new Panel(fit.Panel.Layout, ["e"], [values]), ModelCatalogue.Residuals)
        ).Residuals;
    }

    private static PairSums PairByPair(Series series) =>
        PairCorrelation.Sum(
            series,
            [.. Enumerable.Range(0, series.Layout.Units).SelectMany(i => Enumerable.Range(0, i), (i, j) => (i, j))]
        );

    private static void AssertSame(PairSums expected, PairSums actual)
    {
        Assert.Equal(expected.Count, actual.Count);
        Near(expected.Correlations, actual.Correlations, 1e-9);
        Near(expected.Scaled, actual.Scaled, 1e-9);
        Near(expected.ScaledSquares, actual.ScaledSquares);
        Near(expected.ChanceExcess, actual.ChanceExcess);
    }
}
