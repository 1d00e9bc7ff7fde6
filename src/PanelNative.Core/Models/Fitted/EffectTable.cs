using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A fit's estimated effects: a row for each group's intercept, and for each of its slopes.</summary>
internal static class EffectTable
{
    /// <summary>What a factor's column is named after, so that no factor can be taken for the first two columns.</summary>
    public const string KeyPrefix = "by ";

    public static Table Of(Fit fit)
    {
        Model model = FittedValues.RequireData(fit).Dummies?.Declared ?? fit.Model;
        if (model.Effects == EffectSet.None && fit.Panel.Absorbed.Length == 0)
        {
            throw new NotApplicableException($"needs a model that estimates some, and the {model.Name} model does not");
        }

        if (fit.Panel.PeriodSeries.Length > 0)
        {
            throw new NotApplicableException(
                $"cannot be done in the {model.Name} model, where a unit's intercept is mixed with the levels of the common factors"
            );
        }

        var equation = new FittedEquation(fit);
        equation.Splitter.SetReferences(equation.Estimated.Effects);
        Part[] parts =
        [
            .. equation
                .Splitter.Terms.Zip(equation.Estimated.Effects)
                .SelectMany(pair => Parts(equation, pair.First, pair.Second)),
        ];
        var names = new Column("effect", ColumnType.Text)
        {
            Ints = parts.SelectMany((part, k) => Enumerable.Repeat(k, part.Rows.Length)).ToArray(),
            Labels = Array.ConvertAll(parts, part => part.Name),
        };
        IEnumerable<string> keys = parts.SelectMany(part => part.Factors).Select(fit.Panel.NameOf).Distinct();
        return new(
            [
                names,
                Column.Of("estimate", parts.SelectMany(part => part.Values).ToArray()),
                .. keys.Select(key => KeyColumn(fit.Panel, parts, key)),
            ],
            Warnings(equation.Splitter.Unidentified)
        );
    }

    /// <summary>The factors of one of the table's effects are those with a value in its rows.</summary>
    private static Column KeyColumn(Panel panel, Part[] parts, string name)
    {
        Grouping? FactorIn(Part part) => Array.Find(part.Factors, factor => panel.NameOf(factor) == name);
        IEnumerable<int> Places(Part part)
        {
            if (FactorIn(part) is not { } factor)
            {
                return Enumerable.Repeat(-1, part.Rows.Length);
            }

            (int[] groups, GroupLabels labels) = (factor.OfRows(panel.Layout), panel.LabelsOf(factor));
            return part.Rows.Select(row => labels.PlaceOf(groups[row]));
        }

        Levels levels = panel.LabelsOf(parts.Select(FactorIn).OfType<Grouping>().First()).Levels;
        return levels.ToColumn([.. parts.SelectMany(Places)]) with { Name = KeyPrefix + name };
    }

    private static IEnumerable<Part> Parts(FittedEquation equation, GroupTerms terms, EffectValues values)
    {
        Panel panel = equation.Panel;
        Grouping[] factors = equation.FactorsOf(terms).First();
        string name = string.Join('^', factors.Select(panel.NameOf));
        int[] groups = terms.Grouping.OfRows(panel.Layout),
            rows = new int[terms.Grouping.Count(panel.Layout)];
        for (int row = 0; row < groups.Length; row++)
        {
            rows[groups[row]] = row;
        }

        Part Scaled(string label, double[] stored, double scale) =>
            new(label, factors, rows, Array.ConvertAll(stored, value => value * scale));
        if (terms.HasIntercepts)
        {
            yield return Scaled(name, values.Intercepts, panel.Response.Scale);
        }

        foreach ((PanelColumn column, double[] slopes) in equation.SlopeColumns(terms).Zip(values.Slopes))
        {
            yield return Scaled($"{name}[[{column.Name}]]", slopes, panel.Response.Scale / column.Scale);
        }
    }

    private static PanelWarning[] Warnings(long unidentified) =>
        unidentified <= 0
            ? []
            :
            [
                new(
                    "not_identified",
                    $"Beyond their common level, the data leave {Phrase.Count(unidentified, "combination")} of these effects free, as between sets of groups that no rows connect. These values are one of many solutions.",
                    "Compare only effects within a connected set. Fitted values and predictions are the same for every solution."
                ),
            ];

    /// <summary>An effect's intercepts, or its slopes on one column. It has one of the panel's rows for each group.</summary>
    private sealed record Part(string Name, Grouping[] Factors, int[] Rows, double[] Values);
}
