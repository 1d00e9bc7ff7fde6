using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Changes between consecutive periods, with an intercept. No change is taken across a gap.</summary>
internal sealed class FirstDifferenceModel : CommonSlopesModel
{
    public override string Name => "fd";

    public override EffectSet Effects => EffectSet.None;

    public override bool KeepsRegressors => true;

    public override Panel Transform(Panel data)
    {
        (Layout layout, var lag) = (data.Layout, new Lag(data.Layout));
        if (lag.Units.Length < 2 || lag.Layout.Longest < 2)
        {
            throw new PanelException(
                "Too few periods: first differences need at least 2 units with consecutive periods, and one of them with 2 such changes."
            );
        }

        ReadOnlyMemory<double> Changes(int column)
        {
            double[] changes = new double[lag.Layout.Rows];
            for (int unit = 0; unit < lag.Units.Length; unit++)
            {
                lag.Difference(unit, data.Values(column, lag.Units[unit]), 1, lag.Layout.Slice(changes, unit));
            }

            return changes;
        }

        Panel rows = data.WithValues(_ => default)
            .Select(lag.Units, (unit, k) => Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k));
        return rows.WithValues(Changes);
    }

    protected override (double[] Slopes, PanelWarning[] Warnings) AllowForLag(Regression regression) =>
        (
            regression.Solution.Slopes,
            [
                DynamicBias.Biased(
                    "The change in the lag is correlated with the change in the error, so its coefficient is far too low however long the panel.",
                    "Use the within model."
                ),
            ]
        );
}
