using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>A regressor that is a lag of the response, or of the level whose change the response is.</summary>
internal sealed record ResponseLag(int Column, bool OfLevel);

/// <summary>Recognises, from its values, a lag of the response that the user made.</summary>
internal static class LaggedResponse
{
    private const int MostOrder = 4,
        EnoughRows = 200,
        FewestChanges = 4,
        MostUnits = 2000;

    /// <summary>On fewer rows a close fit can be chance. Most regressors are ruled out after twice as many.</summary>
    private const int FewestCloseRows = 12;

    /// <summary>The share of the variance of a lag's changes that rounding may account for.</summary>
    private const double Rounding = 0.03;

    public static bool IsIn(Panel panel) => panel.Dynamic || All(panel).Any();

    /// <summary>With the one that the option dynamic added.</summary>
    public static IEnumerable<ResponseLag> All(Panel panel) =>
        Enumerable
            .Range(0, panel.Columns.Length == 0 ? 0 : panel.Regressors)
            .Select(column => Recognise(panel, column))
            .OfType<ResponseLag>();

    private static ResponseLag? Recognise(Panel panel, int column)
    {
        if (panel.Dynamic && column == 0)
        {
            return new(column, OfLevel: false);
        }

        for (int order = 1; order <= MostOrder; order++)
        {
            if (Matches(panel, column, order) || Follows(panel, column, order, ofLevel: false))
            {
                return new(column, OfLevel: false);
            }

            if (Follows(panel, column, order, ofLevel: true))
            {
                return new(column, OfLevel: true);
            }
        }

        return null;
    }

    /// <summary>An exact copy, which shows in the smallest panel.</summary>
    private static bool Matches(Panel panel, int column, int order)
    {
        int changes = 0;
        for (int unit = 0; unit < Math.Min(panel.Layout.Units, MostUnits) && changes < EnoughRows; unit++)
        {
            ReadOnlySpan<double> x = panel.Values(column, unit),
                y = panel.Values(panel.Regressors, unit);
            for (int k = order; k < y.Length; k++)
            {
                if (Lag.Reaches(panel.Layout.Positions.Span, panel.Layout.PeriodsOf(unit), k, order))
                {
                    if (Math.Abs(x[k] - y[k - order]) > 1e-9 * Math.Abs(x[k]))
                    {
                        return false;
                    }

                    changes += y[k] != y[k - order] ? 1 : 0;
                }
            }
        }

        return changes >= FewestChanges;
    }

    /// <summary>
    /// Whether the regressor's steps are, up to a scale and rounding, those that the response took earlier. Levels would
    /// not do, since any two persistent series can be close.
    /// </summary>
    private static bool Follows(Panel panel, int column, int order, bool ofLevel)
    {
        Layout layout = panel.Layout;
        int reach = ofLevel ? order : order + 1,
            rowsOfUnit = Math.Max(FewestCloseRows / 2, EnoughRows / Math.Max(1, layout.Units)),
            count = 0;
        Span<double> own = stackalloc double[EnoughRows],
            earlier = stackalloc double[EnoughRows],
            current = stackalloc double[EnoughRows];
        for (int unit = 0; unit < Math.Min(layout.Units, MostUnits) && count < EnoughRows; unit++)
        {
            ReadOnlySpan<double> x = panel.Values(column, unit),
                y = panel.Values(panel.Regressors, unit);
            int end = Math.Min(EnoughRows, count + rowsOfUnit);
            for (int k = reach; k < y.Length && count < end; k++)
            {
                own[count] = x[k] - x[k - 1];
                earlier[count] = ofLevel ? y[k - order] : y[k - order] - y[k - reach];
                current[count] = ofLevel ? y[k] : y[k] - y[k - 1];
                bool moves = own[count] != 0 || earlier[count] != 0;
                count += moves && Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k, reach) ? 1 : 0;
            }

            if (count >= 2 * FewestCloseRows && Unexplained(own[..count], earlier[..count]) > 0.5)
            {
                return false;
            }
        }

        if (count < FewestCloseRows)
        {
            return false;
        }

        // Smooth series that move together fit at every lag, but no better than in the same period.
        double misfit = Unexplained(own[..count], earlier[..count]);
        return misfit < Rounding
            && misfit + 1e-12 < 0.1 * Unexplained(own[..count], current[..count])
            && FitsMostRows(own[..count], earlier[..count]);
    }

    /// <summary>1 − r², and 1 if either is constant.</summary>
    private static double Unexplained(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Span<double> a = stackalloc double[x.Length],
            b = stackalloc double[x.Length];
        Vectors.Centre(x, a);
        Vectors.Centre(y, b);
        double r = Vectors.Dot(a, b) / Math.Sqrt(Vectors.SumOfSquares(a)) / Math.Sqrt(Vectors.SumOfSquares(b));
        return double.IsFinite(r) ? Math.Max(0, 1 - (r * r)) : 1;
    }

    /// <summary>One giant step that two series share makes r² large too, but leaves the other rows unfitted.</summary>
    private static bool FitsMostRows(Span<double> x, Span<double> y)
    {
        double[] steps = x.ToArray();
        Vectors.Centre(x, x);
        Vectors.Centre(y, y);
        Vectors.AddScaled(x, y, -Vectors.Dot(x, y) / Vectors.SumOfSquares(y));
        int close = 0;
        for (int k = 0; k < steps.Length; k++)
        {
            close += Math.Abs(x[k]) < 0.25 * Math.Abs(steps[k]) ? 1 : 0;
        }

        return close >= 0.6 * steps.Length;
    }
}
