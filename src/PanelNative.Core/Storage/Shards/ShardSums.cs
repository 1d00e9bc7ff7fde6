using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>A shard's sums over units. Merging is addition, so they travel as one vector.</summary>
/// <param name="Units">In the shard.</param>
/// <param name="UsableUnits">Those in the sums.</param>
/// <param name="Omissions">The others.</param>
/// <param name="Uses">As <see cref="UnitSlopes.Fit"/> counts them.</param>
/// <param name="Packed">The vector's bytes; none if no unit is usable.</param>
/// <param name="UsableRows">Null where a summary predates gaps.</param>
/// <param name="Positions">Of the periods that any shard's usable units have; null likewise.</param>
/// <param name="Warnings">About the regressors.</param>
internal sealed record ShardSums(
    long Units,
    long UsableUnits,
    Omissions Omissions,
    double[] Uses,
    byte[] Packed,
    long? UsableRows = null,
    long[]? Positions = null,
    PanelWarning[]? Warnings = null
)
{
    public static ShardSums Of(Fit fit, ResidualScan scan, double[] uses)
    {
        (Series residuals, int[]? usable) = fit.Usable();
        Layout layout = residuals.Layout;
        double[] Vector()
        {
            Budget.Require(100.0 * layout.Periods * layout.Periods, "A shard's T by T sums");
            NullShape shape = NullShape.Of(fit, layout, usable, keepGram: true);
            return
            [
                .. UnitSums.Of(residuals, RowForm.Standardised, keepGram: true).Pack(),
                .. UnitSums.Of(residuals, RowForm.Centred, keepGram: true).Pack(),
                .. scan.PeriodTotals,
                scan.Squares,
                .. shape.Weights,
                .. shape.Means.Diagonal,
                .. shape.Means.Lags,
                .. fit.Model.HasUnitSlopes
                    ? shape.Slopes?.Gram!.Pack() ?? new double[layout.Periods * layout.Periods]
                    : [],
                .. layout.Balanced ? [] : shape.Means.Gram?.Pack() ?? [],
            ];
        }

        return new(
            fit.Panel.Layout.Units,
            layout.Units,
            fit.Omissions,
            uses,
            layout.Units == 0 ? [] : Message.Bytes(Vector()),
            layout.Rows,
            layout.Positions.ToArray(),
            Estimator.UndeclaredLag(fit.Panel)
        );
    }

    public ShardSums Plus(ShardSums other)
    {
        static double[] Sum(double[] a, double[] b) =>
            a.Length == 0 ? b
            : b.Length == 0 ? a
            : a.Length == b.Length ? Vectors.Add([.. a], b)
            : throw Message.OutOfStep();
        return new(
            Units + other.Units,
            UsableUnits + other.UsableUnits,
            Omissions.Plus(other.Omissions),
            Sum(Uses, other.Uses),
            Message.Bytes(Sum(Message.Numbers(Packed), Message.Numbers(other.Packed))),
            UsableRows + other.UsableRows,
            Positions ?? other.Positions,
            [.. (Warnings ?? []).Union(other.Warnings ?? [])]
        );
    }

    /// <summary><paramref name="allPeriods"/> counts those that only unusable units have, too.</summary>
    public FitAnalysis ToAnalysis(Model model, int allPeriods, int regressors, PanelWarning[] warnings, Fit? part)
    {
        long[] positions = Positions ?? Layout.Complete(1, allPeriods).Positions.ToArray();
        double[] vector = Message.Numbers(Packed);
        int at = 0,
            periods = positions.Length;
        double[] Next(int count) => at + count <= vector.Length ? vector[at..(at += count)] : throw Archive.Damaged();
        Matrix NextGram() => Matrix.Unpack(Next(periods * periods), periods, periods);
        UnitSums NextSums() => UnitSums.Unpack(Next(UnitSums.PackedLength(periods)), periods);

        (UnitSums standardised, UnitSums centred) = (NextSums(), NextSums());
        var panelShape = new PanelShape(
            model,
            UsableUnits,
            periods,
            UsableRows ?? (UsableUnits * periods),
            regressors,
            ResidualScan.TotalsVanish(Next(allPeriods), Next(1)[0]) || model.RemovesTimeEffects
        )
        {
            OwnRegressors = model.HasUnitSlopes ? regressors : 0,
        };
        (double[] weights, double[] diagonal, double[] lags) = (
            Next(periods),
            Next(periods),
            Next(standardised.Products.Lags.Length)
        );
        RowProducts? slopes = model.HasUnitSlopes ? RowProducts.Of(NextGram()) : null;
        return new(
            panelShape,
            warnings,
            standardised,
            centred,
            new(weights, new(diagonal, lags, at < vector.Length ? NextGram() : null), slopes),
            positions,
            part
        );
    }
}
