using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Common slopes, after each unit's own projection on the <see cref="CommonAverages"/>.</summary>
internal sealed class PooledCceModel : CommonSlopesModel
{
    public override string Name => "cce_pooled";

    public override bool AveragesUnitSlopes => true;

    public override EffectSet Effects => EffectSet.Unit;

    public override bool RemovesTimeEffects => true;

    public override Panel WithNewResponse(Panel panel) => CommonAverages.WithNewResponse(panel);

    public override double[][] Loadings(Fit fit, int[] units) => CommonAverages.Loadings(fit, units);

    public override Panel Transform(Panel data) =>
        data.Dynamic
            ? throw new PanelException(
                "The cce_pooled model is biased with a lagged response however long the panel, if the units' dynamics differ. Use the cce model."
            )
            : CommonAverages.Add(data, this);

    public override Panel? OwnRegressors(Panel panel) => panel.PeriodSeriesAlone;

    public override Regression Regress(Panel panel, CrossProducts? known = null)
    {
        (Layout layout, Panel means) = (panel.Layout, panel.PeriodSeriesAlone);
        double[][] projected = [.. panel.Columns.Select(_ => LargePages.Uninitialised<double>(layout.Rows))];
        long absorbed = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, (long)layout.Rows * panel.Terms),
            (first, end) =>
            {
                var basis = new UnitBasis(means.Terms, layout.Longest);
                double[] coordinates = new double[means.Terms];
                long parameters = 0;
                for (int unit = first; unit < end; unit++)
                {
                    Progress.Poll(unit);
                    if (unit == first || !layout.Balanced)
                    {
                        basis.Build(means, unit);
                    }

                    parameters += basis.Rank + 1;
                    for (int column = 0; column < projected.Length; column++)
                    {
                        Span<double> own = layout.Slice(projected[column], unit);
                        Vectors.Centre(panel.Values(column, unit), own);
                        basis.Project(own, coordinates);
                        Vectors.Scale(own, own.Length > basis.Rank + 1 ? 1 : 0);
                    }
                }

                return parameters;
            },
            (a, b) => a + b
        );
        var sweep = Sweep.Nothing(panel.WithValues(column => projected[column]));
        return Regression.Of(panel, sweep, known) with { Absorbed = absorbed, Effects = Effects, OwnTerms = means };
    }
}
