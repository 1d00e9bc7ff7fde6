using System.Numerics;
using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>Checks that a stored fit's indices are such as a fit has. Format version 1 has no checksum to vouch for them.</summary>
internal static class IndexChecks
{
    public static void Require(bool holds)
    {
        if (!holds)
        {
            throw Archive.Damaged();
        }
    }

    public static void Of(Panel panel, ReadOnlySpan<int> excluded)
    {
        Layout layout = panel.Layout;
        Of(layout);
        Of(panel.Units, panel.UnitLevels.Span, layout.Units);
        Of(panel.Periods, panel.PeriodLevels.Span, layout.Periods);
        Require(Ascend(excluded, 0, layout.Units));
        SourceRows(panel);
        IEnumerable<Grouping> factors = panel.Absorbed.SelectMany(effect => effect.Factors);
        foreach (Grouping grouping in panel.Groupings.Concat(factors.Except([Grouping.Unit, Grouping.Period])))
        {
            Require(grouping.Codes.Length == new Grouping("", grouping.Grain).Count(layout));
            Require(grouping.Groups > 0 && !grouping.Codes.Span.ContainsAnyExceptInRange(0, grouping.Groups - 1));
            if (grouping.Labels is { } labels)
            {
                Of(labels.Levels, labels.Places.Span, grouping.Groups);
            }
        }
    }

    public static void Of(DummyTerms dummies, Panel panel)
    {
        int groups = dummies.Grouping.Count(panel.Layout);
        bool Exists(int group) => group >= 0 && group < groups;
        Require(
            dummies.Place >= 0 && dummies.Place <= panel.Regressors && ModelCatalogue.TryFind(dummies.Model) is not null
        );
        Require(dummies.Terms.All(term => term is { IsKept: false } || (Exists(term.Group) && Exists(term.Anchor))));
        Require(dummies.Intercept is null || (Exists(dummies.Intercept.Group) && Exists(dummies.Intercept.Anchor)));
    }

    private static void Of(Layout layout)
    {
        Require(Ascend(layout.Positions.Span, long.MinValue, long.MaxValue));
        if (layout.Balanced)
        {
            return;
        }

        Require(Ascend(layout.Starts.Span, 0, layout.Rows + 1));
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Require(Ascend(layout.PeriodsOf(unit), 0, layout.Periods));
        }

        Require(!layout.UnitsPerPeriod().Contains(0));
    }

    /// <summary><paramref name="places"/> are those among the levels of the layout's units or periods.</summary>
    private static void Of(Levels levels, ReadOnlySpan<int> places, int used)
    {
        ReadOnlySpan<long> values = levels.Values.Span;
        Require(places.IsEmpty ? used <= levels.Count : places.Length == used && Ascend(places, 0, levels.Count));
        Require(values.Length == levels.Count || (values.IsEmpty && levels.Type == ColumnType.Int64));
        Require(levels.Type is ColumnType.Int64 or ColumnType.Float64 or ColumnType.Date or ColumnType.Text);
        for (int k = 0; k < values.Length; k++)
        {
            Require(
                levels.Type switch
                {
                    ColumnType.Text => values[k] >= (k == 0 ? 0 : values[k - 1]) && values[k] <= levels.Text.Length,
                    ColumnType.Date when !Calendar.IsDate(levels.Number(k)) => false,
                    ColumnType.Int64 => k == 0 || values[k] > values[k - 1],
                    _ => k == 0 || levels.Number(k) > levels.Number(k - 1),
                }
            );
        }
    }

    private static void SourceRows(Panel panel)
    {
        ReadOnlySpan<int> rows = panel.SourceRows.Span;
        Require(panel.SourceLength >= panel.Layout.Rows && (rows.IsEmpty || rows.Length == panel.Layout.Rows));
        var seen = new System.Collections.BitArray(rows.IsEmpty ? 0 : panel.SourceLength);
        foreach (int row in rows)
        {
            Require(row >= 0 && row < seen.Length && !seen[row]);
            seen[row] = true;
        }
    }

    /// <summary>Strictly, from <paramref name="least"/> on and under <paramref name="end"/>.</summary>
    private static bool Ascend<T>(ReadOnlySpan<T> values, T least, T end)
        where T : IBinaryInteger<T>
    {
        foreach (T value in values)
        {
            if (value < least || value >= end)
            {
                return false;
            }

            least = value + T.One;
        }

        return true;
    }
}
