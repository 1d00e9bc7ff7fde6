using System.Runtime.InteropServices;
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
internal sealed record ShardSums(long Units, long UsableUnits, Omissions Omissions, double[] Uses, byte[] Packed)
{
    public static ShardSums Empty { get; } = new(0, 0, new(), [], []);

    public static ShardSums Of(Fit fit, ResidualScan scan, double[] uses)
    {
        int units = fit.Panel.Layout.Units,
            periods = fit.Panel.Layout.Periods;
        List<double> vector = [];
        void Add(Matrix? gram)
        {
            for (int t = 0; t < periods; t++)
            {
                vector.AddRange(gram is null ? new double[periods] : gram.Row(t));
            }
        }

        if (fit.Excluded.Length < units)
        {
            Budget.Require(100.0 * periods * periods, "A shard's T by T sums");
            var analysis = new FitAnalysis(fit);
            foreach (RowForm form in (RowForm[])[RowForm.Standardised, RowForm.Centred])
            {
                UnitSums sums = UnitSums.Of(analysis.Residuals, form, keepGram: true);
                vector.AddRange([.. sums.Total, sums.FourthPowers, sums.SquaredLengths]);
                Add(sums.Products.Gram);
            }

            NullShape shape = analysis.BuildNullShape(keepGram: true);
            vector.AddRange([
                .. scan.PeriodTotals,
                scan.Squares,
                .. shape.Weights,
                .. shape.Means.Diagonal,
                .. shape.Means.Lags,
            ]);
            if (fit.Model.HasUnitSlopes)
            {
                Add(shape.Slopes?.Gram);
            }
        }

        return new(
            units,
            units - fit.Excluded.Length,
            fit.Omissions,
            uses,
            [.. MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(vector))]
        );
    }

    public ShardSums Plus(ShardSums other)
    {
        static double[] Sum(double[] a, double[] b) =>
            a.Length == 0 ? b
            : b.Length == 0 ? a
            : Vectors.Add([.. a], b);
        return new(
            Units + other.Units,
            UsableUnits + other.UsableUnits,
            Omissions.Plus(other.Omissions),
            Sum(Uses, other.Uses),
            [.. MemoryMarshal.AsBytes(Sum(Vector(), other.Vector()).AsSpan())]
        );
    }

    public FitAnalysis ToAnalysis(Model model, int periods, int regressors, PanelWarning[] warnings)
    {
        double[] vector = Vector();
        int at = 0;
        double[] Next(int count) => at + count <= vector.Length ? vector[at..(at += count)] : throw Archive.Damaged();
        RowProducts NextGram()
        {
            var gram = new Matrix(periods, periods);
            for (int t = 0; t < periods; t++)
            {
                Next(periods).CopyTo(gram.Row(t));
            }

            return RowProducts.Of(gram);
        }

        UnitSums NextSums() => new(Next(periods), Next(1)[0], Next(1)[0], NextGram());

        (UnitSums standardised, UnitSums centred) = (NextSums(), NextSums());
        var panelShape = new PanelShape(
            model,
            UsableUnits,
            periods,
            (double)UsableUnits * periods,
            regressors,
            ResidualScan.TotalsVanish(Next(periods), Next(1)[0])
        )
        {
            OwnRegressors = model.HasUnitSlopes ? regressors : 0,
        };
        var shape = new NullShape(
            Next(periods),
            new(Next(periods), Next(standardised.Products.Lags.Length), null),
            model.HasUnitSlopes ? NextGram() : null
        );
        return new(panelShape, warnings, standardised, centred, shape);
    }

    private double[] Vector() => [.. MemoryMarshal.Cast<byte, double>(Packed)];
}
