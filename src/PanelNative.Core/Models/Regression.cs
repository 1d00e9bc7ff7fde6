using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Least squares on a panel's columns, as a <see cref="Models.Sweep"/> hands them out.</summary>
/// <param name="Panel">The columns as given, which say how much of the swept ones is rounding.</param>
/// <param name="Sweep">The columns that are regressed.</param>
/// <param name="Solution">Its slopes and factor.</param>
internal sealed record Regression(Panel Panel, Sweep Sweep, LeastSquares Solution)
{
    public delegate void UnitVisitor(double[] totals, int unit, ReadOnlySpan<double> residuals, Span<double> scratch);

    /// <summary>The parameters that were swept out.</summary>
    public long Absorbed { get; init; } = Sweep.Parameters;

    /// <summary>The effects that the columns are free of.</summary>
    public EffectSet Effects { get; init; } = Sweep.Effects;

    /// <summary>What else was taken out of each unit on its own, if anything.</summary>
    public Panel? OwnTerms { get; init; }

    /// <summary>Null for a plain panel. Otherwise every swept column and residual is times the root of its row's weight.</summary>
    public AbsorbedColumns? Absorption { get; init; } = Sweep.Absorbed;

    public Absorber? Absorber => Absorption?.Absorber;

    /// <summary>If this is the second stage of two.</summary>
    public TwoStage? Stages { get; init; }

    public bool HasIntercept => Means.Length > 0;

    /// <summary>With an intercept, what was taken from each column so that it need not be regressed.</summary>
    public double[] Means { get; init; } = [];

    /// <summary>The intercept's regressor in each unit, if it is not 1.</summary>
    public double[]? Constant { get; init; }

    public PanelWarning[] Warnings { get; init; } = [];

    /// <summary>Of the residuals.</summary>
    public double Freedom => Panel.Layout.Whole.Rows - Absorbed - Solution.Kept.Length;

    public double SumOfSquares => Solution.SumOfSquares;

    /// <summary>Of the swept columns, all of them.</summary>
    public Triangle Factor => Solution.CrossProducts.Factor;

    /// <summary>Cross products that are <paramref name="known"/> already save a pass over the rows.</summary>
    public static Regression Of(Panel panel, Sweep sweep, CrossProducts? known = null) =>
        new(panel, sweep, new(known ?? CrossProducts.Of(panel, sweep)));

    /// <summary>Sums <paramref name="count"/> figures over the units, from each one's residuals.</summary>
    public double[] ReduceUnits(int count, UnitVisitor visit)
    {
        Layout layout = Panel.Layout;
        return Sweep
            .Stream(
                () => (Totals: new double[count], Scratch: new double[layout.Longest]),
                (state, room, first, end) =>
                {
                    Span<double> residuals = Sweep.Residuals(Solution.Slopes, first, end, room);
                    for (int unit = first; unit < end; residuals = residuals[layout.Length(unit++)..])
                    {
                        visit(state.Totals, unit, residuals[..layout.Length(unit)], state.Scratch);
                    }
                },
                (a, b) => (Vectors.Add(a.Totals, b.Totals), a.Scratch)
            )
            .Totals;
    }
}
