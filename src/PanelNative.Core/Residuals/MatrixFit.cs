using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>A tall matrix is read once: the pass that checks it also makes the sums that its tests need.</summary>
internal static class MatrixFit
{
    /// <summary>Below this, a second read costs less than storing the sums.</summary>
    private const int FewestUnits = 4096;

    public static Fit Of(Series matrix, Levels units, Levels periods, ArraySource arrays)
    {
        // A gap in the first rows saves reading the rest for nothing.
        if (
            matrix.Layout.Units < FewestUnits
            || !BalancedSums.Suit(matrix.Layout)
            || matrix.Values.Span[..FewestUnits].Contains(double.NaN)
            || BalancedSums.Of(matrix, standardise: true) is not { AllVary: true } found
            || !Variable.IsPlain(Math.Sqrt(found.LargestSquares))
        )
        {
            return Estimator.FromMatrix(matrix, units, periods, arrays);
        }

        var shape = new Panel(matrix.Layout, ["residual"], []) { Units = units, Periods = periods };

        // Standardised rows have no use for the squared lengths, so their place holds the ratio that spares a second read.
        double totalsRatio = Vectors.SumOfSquares(found.PeriodTotals) / found.Squares;
        double[] sums = (found.Sums with { SquaredLengths = totalsRatio }).Pack();
        arrays.Reserve(shape, 0, 8L * sums.Length);
        return new(
            shape,
            ModelCatalogue.Residuals,
            Estimate.None,
            matrix,
            default,
            ResidualScan.TotalsVanish(found.PeriodTotals, found.Squares),
            new() { KeyDoubts = KeyChecks.Of(shape) }
        )
        {
            KnownSums = sums,
        };
    }

    /// <summary>The sums of the standardised rows, if the fit has them.</summary>
    public static UnitSums? KnownSums(Fit fit) => Stored(fit) is { } stored ? stored with { SquaredLengths = 0 } : null;

    /// <summary>‖Σe‖²/Σ‖e‖² of the centred rows, if the fit has it. An earlier version stored 0.</summary>
    public static double? KnownTotalsRatio(Fit fit) =>
        Stored(fit) is { SquaredLengths: > 0 } stored ? stored.SquaredLengths : null;

    private static UnitSums? Stored(Fit fit) =>
        fit.KnownSums.IsEmpty ? null : UnitSums.Unpack(fit.KnownSums.Span, fit.Panel.Layout.Periods);
}
