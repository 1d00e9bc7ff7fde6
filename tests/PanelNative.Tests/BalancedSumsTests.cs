using CsCheck;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using static PanelNative.Tests.Property;

namespace PanelNative.Tests;

public class BalancedSumsTests
{
    [Fact]
    public void OnePassMatchesTheDefinitions() =>
        Gen.Select(Gen.Int[1, 700], Gen.Int[8, 70], Gen.Bool, Gen.Bool, Gen.Int)
            .ForAll(
                40,
                shape =>
                {
                    (int n, int periods, bool byPeriod, bool standardise, int seed) = shape;
                    var random = new Random(seed);
                    double[][] raw =

                        [
                            .. Enumerable
                                .Range(0, n)
                                .Select(i =>
                                    Enumerable.Range(0, periods).Select(_ => i + random.NextDouble()).ToArray()
                                ),
                        ],
                        centred =
                        [.. raw.Select(row => row.Average() is var mean ? row.Select(x => x - mean).ToArray() : [])],
                        rows =

                        [
                            .. centred.Select(row =>
                                (standardise ? Math.Sqrt(row.Sum(x => x * x)) : 1) is var length
                                    ? row.Select(x => x / length).ToArray()
                                    : []
                            ),
                        ];
                    double[] values = byPeriod
                        ? [.. Enumerable.Range(0, periods).SelectMany(t => raw.Select(row => row[t]))]
                        : [.. raw.SelectMany(row => row)];
                    BalancedSums found = BalancedSums.Of(
                        new(Layout.Complete(n, periods), values, byPeriod),
                        standardise
                    );
                    Assert.True(found.AllVary);
                    Near(rows.Sum(row => row.Sum(x => Math.Pow(x, 4))), found.Sums.FourthPowers, 1e-9);
                    Near(centred.Sum(row => row.Sum(x => x * x)), found.Squares, 1e-9);
                    for (int t = 0; t < periods; t++)
                    {
                        Near(rows.Sum(row => row[t]), found.Sums.Total[t], 1e-9);
                        Near(centred.Sum(row => row[t]), found.PeriodTotals[t], 1e-9);
                        Near(rows.Sum(row => row[t] * row[t / 2]), found.Sums.Products.Gram![t, t / 2], 1e-9);
                    }
                }
            );

    [Theory]
    [InlineData(1.0, 0.0, true)]
    [InlineData(0.0, 7.0, false)]
    [InlineData(double.NaN, 0.0, false)]
    [InlineData(1e40, 0.0, false)]
    public void ATallMatrixIsCheckedAsAnyOther(double scale, double level, bool fused)
    {
        const int Units = 5000,
            Periods = 9;
        var random = new Random(1);
        double[] values =
        [
            .. Enumerable
                .Range(0, Units * Periods)
                .Select(k => k / Periods == 4000 ? level + (scale * random.NextDouble()) : random.NextDouble()),
        ];
        (Series matrix, Levels units, Levels periods) = (
            new(Layout.Complete(Units, Periods), values),
            Levels.Run("unit", Units, 1),
            Levels.Run("time", Periods, 1)
        );
        (Fit found, Fit expected) = (
            MatrixFit.Of(matrix, units, periods, new()),
            Estimator.FromMatrix(matrix, units, periods, new())
        );
        Assert.Equal(fused, !found.KnownSums.IsEmpty);
        Assert.Equal(expected.Warnings, found.Warnings);
        if (fused)
        {
            UnitSums centred = UnitSums.Of(matrix, RowForm.Centred);
            Near(
                centred.Total.Sum(total => total * total) / centred.Products.Diagonal.Sum(),
                MatrixFit.KnownTotalsRatio(found)!.Value
            );
        }

        Assert.Equal(expected.TimeEffectsRemoved, found.TimeEffectsRemoved);
    }
}
