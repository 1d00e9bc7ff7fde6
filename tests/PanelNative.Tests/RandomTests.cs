using MathNet.Numerics.Statistics;
using PanelNative.Numerics;
using PanelNative.Simulation;

namespace PanelNative.Tests;

public class RandomTests
{
    [Fact]
    public void NormalsHaveTheRightTails()
    {
        double[] draws = new double[4_000_000];
        new RandomSource(1, 0, RandomSource.Purpose.Errors).FillNormal(draws);
        foreach (double z in (double[])[-4.2, -3.7, -2, -0.1, 0, 0.3, 1, 2.5, 3.6, 3.7, 4.2])
        {
            double p = Tails.Normal(z),
                error = 4 * Math.Sqrt(p * (1 - p) / draws.Length);
            Assert.InRange(draws.Count(x => x > z) / (double)draws.Length, p - error, p + error);
        }
    }

    [Theory]
    [InlineData("t", 12)]
    [InlineData("chi2", 1)]
    [InlineData("chi2", 5)]
    [InlineData("gamma", 0.8)]
    [InlineData("lognormal", 0.4)]
    [InlineData("uniform", 0)]
    public void LawsHaveTheirStatedMoments(string kind, double parameter)
    {
        var law = new Law(kind, parameter);
        double[] draws = new double[1_000_000];
        law.Fill(draws, new(2, 0, RandomSource.Purpose.Errors));
        Assert.Equal(0, draws.Mean(), 0.005);
        Assert.Equal(1, draws.Variance(), 0.015);
        Assert.Equal(law.Skewness, draws.Skewness(), 0.05);
        Assert.Equal(1, (draws.Kurtosis() + 3) / law.Kurtosis, 0.05);
    }

    [Fact]
    public void NeighbouringStreamsAreUncorrelated()
    {
        double[] firsts =
        [
            .. Enumerable
                .Range(0, 100_001)
                .Select(stream => new RandomSource(1, stream, RandomSource.Purpose.Errors).Normal()),
        ];
        Assert.Equal(0, Correlation.Pearson(firsts[1..], firsts[..^1]), 0.012);
        Assert.Equal(
            0,
            Enumerable.Range(0, 100_000).Average(unit => RandomSource.SignOf(1, unit) * RandomSource.SignOf(2, unit)),
            0.012
        );
    }

    [Fact]
    public void SpatialSolveSatisfiesItsEquation()
    {
        var design = new Design(Settings.Of(("n", 9), ("T", 4), ("dependence", "sar"), ("delta", 0.8)));
        double[] shocks = [.. Enumerable.Range(0, 36).Select(k => Math.Sin(k))],
            solved = [.. shocks];
        new ErrorDraw(design, 1, 0).SolveSpatial(solved);
        Assert.All(Enumerable.Range(0, 36), k =>
            Property.Near(
                shocks[k],
                solved[k] - (0.4 * (solved.ElementAtOrDefault(k - 4) + solved.ElementAtOrDefault(k + 4)))
            )
        );
    }
}
