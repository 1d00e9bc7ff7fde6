using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A fit's values for new rows, in their order: NaN where a value is missing, or for a reason that is warned of.</summary>
internal sealed class Prediction
{
    private readonly Fit fit;
    private readonly FittedEquation equation;
    private readonly NewRows fresh;
    private readonly List<PanelWarning> warnings = [];

    /// <summary>The rows that a warning has accounted for.</summary>
    private readonly bool[] warned;

    private Prediction(Fit fit, NewRows fresh)
    {
        (this.fit, this.fresh) = (fit, fresh);
        equation = new(fit);
        warned = new bool[fresh.Count];
    }

    /// <summary>The only setting is dates.</summary>
    public static Table Of(Fit fit, PanelInput input, Settings settings)
    {
        settings.AllowOnly(["dates"]);
        var fresh = new NewRows(FittedValues.RequireData(fit).Data, input, PeriodReading.DateOrder(settings));
        var prediction = new Prediction(fit, fresh);
        double[] values = fresh.Count == 0 ? [] : prediction.Values();
        return new([Column.Of("prediction", values)], [.. prediction.warnings]);
    }

    private double[] Values()
    {
        fresh.RequireOnly(equation.Terms.Select(term => term.Name));
        WarnOfShifts();
        int[] earlier = fit.Model is FirstDifferenceModel ? Earlier() : [];
        int[] units = fit.Model.HasUnitSlopes ? GroupsOf(Grouping.Unit) : [];
        ReadOnlyMemory<double> Term(int term) => earlier.Length == 0 ? Level(term) : Changes(Level(term), earlier);

        var rows = new EquationRows(fresh.Count, Term, units, Array.ConvertAll(equation.Splitter.Terms, RowsOf));
        double[] values = equation.Estimated.At(rows);
        bool[] undetermined = equation.Undetermined(rows);
        Warn(
            row => undetermined[row],
            "not_identified",
            "whose value the fit does not determine",
            "Such a row joins groups that no fitted rows connect, or moves a regressor or a slope that was left out."
        );
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = warned[row] ? double.NaN : values[row] * fit.Panel.Response.Scale;
        }

        return values;
    }

    private static double[] Lagged(double[] values, int[] earlier) =>
        Array.ConvertAll(earlier, row => row < 0 ? double.NaN : values[row]);

    private static double[] Changes(double[] values, int[] earlier)
    {
        Vectors.AddScaled(values, Lagged(values, earlier), -1);
        return values;
    }

    /// <summary>A regressor before any differencing, in the units of its stored column.</summary>
    private double[] Level(int term)
    {
        (string name, double scale) = (equation.Terms[term].Name, equation.Terms[term].Scale);
        double[] values;
        if (term == 0 && fit.Panel.Dynamic)
        {
            values = Lagged(fresh.Response(), Earlier());
        }
        else if (term == 0 && IsInterceptColumn(name))
        {
            values = WeightColumn.Roots(default, fresh.Count);
        }
        else
        {
            values = fresh.Regressor(name);
        }

        Vectors.Scale(values, 1 / scale);
        return values;
    }

    private bool IsInterceptColumn(string name) =>
        fit.Model.HasIntercept
        && fit.Panel.Absorbed.Length > 0
        && Extensions.HasInterceptColumn(fit.Panel)
        && !fresh.Has(name);

    private int[] Earlier()
    {
        int[] earlier = fresh.Earlier(1);

        // The change in a lagged response goes back two periods.
        bool needsTwo = fit.Panel.Dynamic && fit.Model is FirstDifferenceModel;
        Warn(
            row => earlier[row] < 0 || (needsTwo && earlier[earlier[row]] < 0),
            "no_lag",
            "without the earlier periods that the model needs",
            "Put the unit's earlier rows among the new ones."
        );
        return earlier;
    }

    private void WarnOfShifts()
    {
        foreach (string name in equation.Terms.Select(term => term.Name).Where(ShiftedColumns.IsShift).Where(fresh.Has))
        {
            double[] values = fresh.Regressor(name);
            Warn(
                row => double.IsNaN(values[row]),
                "no_lag",
                $"with no value of {Phrase.Quote(name)}",
                "A lag, lead or diff looks only among the new rows, so put the rows that it needs there."
            );
        }
    }

    private EffectRows RowsOf(GroupTerms terms)
    {
        int[][] found = [.. equation.FactorsOf(terms).Select(factors => Combine(factors, terms.Grouping))];
        int[] groups = found[0];
        Warn(
            row => found.Any(other => other[row] != groups[row]),
            "not_identified",
            "whose value the fit does not determine",
            "Two effects have the same groups in the fitted rows, and not in these."
        );
        if (fit.Panel.PeriodSeries.Length > 0)
        {
            int[] periods = GroupsOf(Grouping.Period);
            ReadOnlyMemory<double> ByPeriod(double[] series) =>
                Array.ConvertAll(periods, t => t < 0 ? double.NaN : series[t]);
            return new(groups, [.. fit.Panel.PeriodSeries.Select(ByPeriod)]);
        }

        return new(groups, [.. equation.SlopeColumns(terms).Select(SlopeValues)]);
    }

    private ReadOnlyMemory<double> SlopeValues(PanelColumn column)
    {
        double[] values = fresh.Slope(column.Name);
        if (fresh.IsTimeLine(column.Name))
        {
            int[] periods = fresh.GroupsOf(fit.Panel, Grouping.Period);
            WarnUnseen(row => double.IsNaN(values[row]) && periods[row] != NewRows.Missing, column.Name);
        }

        Vectors.Scale(values, 1 / column.Scale);
        return values;
    }

    /// <summary>Negative where there is none. A unit that was too short for its own regression has no estimate.</summary>
    private int[] GroupsOf(Grouping factor)
    {
        int[] groups = fresh.GroupsOf(fit.Panel, factor);
        bool IsUnfitted(int group) =>
            factor == Grouping.Unit
            && group >= 0
            && double.IsNaN(fit.Residuals.Values.Span[fit.Panel.Layout.Start(group)]);
        WarnUnseen(row => groups[row] == NewRows.Unseen || IsUnfitted(groups[row]), fit.Panel.NameOf(factor));
        return groups;
    }

    /// <summary>Each new row's group: that of the fitted rows with the same combination of the factors.</summary>
    private int[] Combine(Grouping[] factors, Grouping grouping)
    {
        if (grouping == Grouping.Whole)
        {
            return new int[fresh.Count];
        }

        Layout layout = fit.Panel.Layout;
        int[] groupOfRow = grouping.OfRows(layout),
            rowOfGroup = new int[grouping.Count(layout)];
        for (int row = 0; row < groupOfRow.Length; row++)
        {
            rowOfGroup[groupOfRow[row]] = row;
        }

        // After each factor, a group and a row with the same values so far have the same code: that of one such group.
        int[] ofGroups = new int[rowOfGroup.Length],
            ofRows = new int[fresh.Count];
        bool[] isMissing = new bool[fresh.Count];
        foreach (Grouping factor in factors)
        {
            (int[] fitted, int[] given) = (factor.OfRows(layout), GroupsOf(factor));
            Dictionary<(int, int), int> codes = [];
            for (int group = 0; group < ofGroups.Length; group++)
            {
                (int, int) values = (ofGroups[group], fitted[rowOfGroup[group]]);
                codes.TryAdd(values, group);
                ofGroups[group] = codes[values];
            }

            for (int row = 0; row < ofRows.Length; row++)
            {
                Progress.Poll(row);
                isMissing[row] |= given[row] == NewRows.Missing;
                ofRows[row] = codes.GetValueOrDefault((ofRows[row], given[row]), -1);
            }
        }

        WarnUnseen(row => ofRows[row] < 0 && !isMissing[row], string.Join('^', factors.Select(fit.Panel.NameOf)));
        return ofRows;
    }

    private void WarnUnseen(Func<int, bool> applies, string name) =>
        Warn(
            applies,
            "unseen_groups",
            $"whose {Phrase.Quote(name)} the fit has no estimate for",
            "It was not in the data, or all its rows were left out."
        );

    private void Warn(Func<int, bool> applies, string code, string which, string remedy)
    {
        int[] rows = [.. Enumerable.Range(0, warned.Length).Where(row => !warned[row] && applies(row))];
        if (rows.Length > 0)
        {
            Array.ForEach(rows, row => warned[row] = true);
            string first = Phrase.Some(rows.Select(fresh.Locate), rows.Length);
            warnings.Add(new(code, $"No prediction for {Phrase.Count(rows.Length, "row")} {which}: {first}.", remedy));
        }
    }
}
