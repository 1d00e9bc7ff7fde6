using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The units, or groups of them, that a coarser grouping is tested on.</summary>
/// <param name="Residuals">Each one's, without time effects; a group's are its units' totals.</param>
/// <param name="Scores">For each slope, each one's Σae with those residuals.</param>
internal sealed record Members(Series Residuals, double[][] Scores)
{
    public static Members OfUnits(Fit fit, RowInfluence influence)
    {
        Series residuals = WithoutTimeEffects(fit);
        if (fit.TimeEffectsRemoved)
        {
            return new(residuals, influence.UnitScores);
        }

        Sandwich sandwich = influence.Rows("The level of clustering");
        double[][] scores = Array.ConvertAll(sandwich.SlopeTerms, _ => new double[residuals.Layout.Units]);
        sandwich.Reduce(sandwich.SlopeTerms, 0, () => new UnitScores(residuals, scores));
        return new(residuals, scores);
    }

    /// <summary>With these scores, such as the deviations of the units' own slopes.</summary>
    public static Members OfUnits(Fit fit, double[][] scores) => new(WithoutTimeEffects(fit), scores);

    /// <summary>From the units, by a grouping that holds them.</summary>
    public Members Summed(Grouping grouping)
    {
        Layout layout = Residuals.Layout;
        (int[] starts, int[] units) = Ranks.Sort(grouping.OfUnits(layout), grouping.Count(layout));
        List<int> groupStarts = [0],
            periods = [];
        List<double> values = [];
        double[][] scores = Array.ConvertAll(Scores, _ => new double[starts.Length - 1]);
        for (int group = 0; group < starts.Length - 1; group++)
        {
            Progress.Poll(group);
            double[] totals = new double[layout.Periods];
            foreach (int unit in units.AsSpan(starts[group]..starts[group + 1]))
            {
                layout.AddByPeriod(unit, Residuals.Values.Span.Slice(layout.Start(unit), layout.Length(unit)), totals);
                for (int term = 0; term < scores.Length; term++)
                {
                    scores[term][group] += Scores[term][unit];
                }
            }

            int[] present = [.. Enumerable.Range(0, totals.Length).Where(t => totals[t] != 0).DefaultIfEmpty()];
            periods.AddRange(present);
            values.AddRange(present.Select(t => totals[t]));
            groupStarts.Add(periods.Count);
        }

        return new(
            new(new(starts.Length - 1, layout.Positions, groupStarts.ToArray(), periods.ToArray()), values.ToArray()),
            scores
        );
    }

    /// <summary>The score-variance test of MacKinnon, Nielsen and Webb (2023), for the strongest slope. Null if there is none.</summary>
    public double? ScoresPValue(int[] starts, int[] members)
    {
        double? Test(double[] scores)
        {
            var law = new WithinGroups();
            GroupTotals sums = default;
            for (int group = 0; group < starts.Length - 1; group++)
            {
                double[] own = Array.ConvertAll(members[starts[group]..starts[group + 1]], member => scores[member]);
                sums = sums.Plus(GroupTotals.Of(own.Length, Vectors.Sum(own), Vectors.SumOfSquares(own)));
                Vectors.Multiply(own, own);
                law.Add(own, 1);
            }

            return law.Test(sums.Excess)?.PValue;
        }

        double[] found = [.. Scores.Select(Test).OfType<double>()];
        return found.Length == 0 ? null : Tails.AnyOf(found.Min(), found.Length);
    }

    /// <summary>A fit without time effects is made again with them: its slopes would carry a part of them into groups.</summary>
    private static Series WithoutTimeEffects(Fit fit)
    {
        (Panel panel, Layout layout) = (fit.Panel, fit.Panel.Layout);
        if (fit.TimeEffectsRemoved && fit.Excluded.IsEmpty)
        {
            return fit.Residuals;
        }

        double[] values = LargePages.Uninitialised<double>(layout.Rows);
        if (fit.TimeEffectsRemoved)
        {
            fit.Residuals.Values.CopyTo(values);
            foreach (int unit in fit.Excluded.Span)
            {
                layout.Slice(values, unit).Clear();
            }
        }
        else
        {
            // Least squares would not give the slopes of two stages, so those stay as they are.
            panel = panel.IsInstrumented ? panel.Keep([]).WithResponse(fit.UserResiduals.Values) : panel;
            bool both = fit.Model.Effects.HasUnits && TwoWaySystem.CanSolve(layout);
            var regression = Regression.Of(panel, new(panel, both ? EffectSet.Both : EffectSet.Time));
            regression.Sweep.WriteResiduals(regression.Solution.Slopes, values);
        }

        return new(layout, values);
    }

    private sealed class UnitScores(Series residuals, double[][] scores) : IRowSums<UnitScores>
    {
        public void Add(WeightedRows rows)
        {
            ReadOnlySpan<double> block = residuals.Values.Span[residuals.Layout.Start(rows.First)..];
            for (int unit = rows.First; unit < rows.End; unit++)
            {
                Range own = rows.Of(unit);
                for (int term = 0; term < scores.Length; term++)
                {
                    scores[term][unit] = Vectors.Dot(rows.Weights(term, own), block[own]);
                }
            }
        }

        public UnitScores Absorb(UnitScores other) => this;
    }
}
