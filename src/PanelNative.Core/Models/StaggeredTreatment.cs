using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Beside unit and time effects, a dummy's coefficient is a weighted sum of its effects in the treated rows. A row's
/// weight is in proportion to the dummy's residual on all else in the model, and so can be negative (de Chaisemartin and
/// D'Haultfoeuille 2020).
/// </summary>
internal static class StaggeredTreatment
{
    /// <summary>A dummy's residuals are at most about 1 in size, so one under this is 0 but for rounding.</summary>
    private const double Rounding = 1e-9;

    public static PanelWarning[] Warnings(Model model, Regression regression)
    {
        if (!model.FitsEffectsAlone || regression.Stages is not null || !MayHaveBothEffects(model.Effects, regression))
        {
            return [];
        }

        Panel panel = regression.Panel;
        int[] columns = [.. regression.Solution.Kept.Where(column => column > 0 || !panel.Dynamic)];
        Switches[] switches = Array.ConvertAll(columns, column => Switches.Of(panel, column));
        panel.Layout.Peers.Total("switches", [.. switches.Select(one => one.Counts)]);
        int[] staggered = [.. columns.Where((_, k) => switches[k].AreStaggered)];
        if (staggered.Length == 0)
        {
            return [];
        }

        string[] findings =
        [
            .. staggered
                .Zip(Weigh(regression, staggered))
                .Where(dummy => dummy.Second.AreFreeOfBothEffects)
                .Select(dummy => dummy.Second.Describe(panel.Names[dummy.First])),
        ];
        return findings.Length == 0 ? [] : [Warning(findings)];
    }

    private static PanelWarning Warning(string[] findings) =>
        new(
            "staggered_treatment",
            "A dummy switches on at different dates, so its coefficient is a weighted sum of the treated rows' effects. "
                + $"The weights of de Chaisemartin and D'Haultfoeuille (2020) are negative in {Phrase.Some(findings, findings.Length)}. "
                + "If the effect differs between units or over time, the coefficient is not the mean effect, and "
                + "negative weights can even reverse its sign.",
            "If it is a treatment, use an estimator for staggered adoption, such as that of Callaway and Sant'Anna (2021) "
                + "in R's did package, or of Sun and Abraham (2021) in fixest."
        );

    /// <summary>Effects that the model lacks can be among its regressors, as dummies.</summary>
    private static bool MayHaveBothEffects(EffectSet effects, Regression regression)
    {
        Layout layout = regression.Panel.Layout;
        int kept = regression.Solution.Kept.Length;
        bool hasPeriods = effects.HasPeriods || kept >= layout.Periods || regression.Panel.Absorbed.Length > 0;
        return hasPeriods && (effects.HasUnits || kept >= layout.Whole.Units);
    }

    /// <summary>For all the dummies, in one pass.</summary>
    private static Weights[] Weigh(Regression regression, int[] dummies)
    {
        Panel panel = regression.Panel;
        Layout layout = panel.Layout;
        double[][] combinations = Array.ConvertAll(dummies, dummy => ResidualCombination(regression.Solution, dummy));

        void AddBlock(Weights[] sums, Matrix block, int first, int end)
        {
            // The response's row is free to hold each dummy's residuals in turn.
            int start = layout.Start(first);
            Span<double> residuals = block.Row(panel.Regressors)[..(layout.Start(end) - start)];
            for (int k = 0; k < dummies.Length; k++)
            {
                residuals.Clear();
                foreach (int column in regression.Solution.Kept)
                {
                    Vectors.AddScaled(residuals, block.Row(column), combinations[k][column]);
                }

                // A weighted row counts with its weight, of which a swept column holds only the root.
                if (regression.Absorber is { } absorber)
                {
                    Vectors.Multiply(residuals, absorber.Roots.AsSpan(start));
                }

                for (int unit = first; unit < end; unit++)
                {
                    Span<double> own = residuals.Slice(layout.Start(unit) - start, layout.Length(unit));
                    sums[k].AddUnit(unit, panel.Values(dummies[k], unit), own);
                }
            }
        }

        Weights[] weights = regression.Sweep.Reduce(
            () => Array.ConvertAll(dummies, _ => new Weights(layout)),
            AddBlock,
            (left, right) => [.. left.Zip(right, (a, b) => a.Add(b))]
        );
        layout.Peers.Total("treatment weights", [.. weights.SelectMany(one => one.Sums)]);
        return weights;
    }

    /// <summary>The multiples of the swept columns that add up to one column's residual on the others.</summary>
    private static double[] ResidualCombination(LeastSquares solution, int column)
    {
        double[] inverse = solution.Expand(solution.InverseColumn(Array.IndexOf(solution.Kept, column)));
        return Array.ConvertAll(inverse, value => value / inverse[column]);
    }

    /// <summary>How a column moves between 0 and 1 within the units, as counts that shards can add.</summary>
    private sealed class Switches(int periods)
    {
        private const int OtherValues = 0,
            On = 1,
            Off = 2,
            ByPeriod = 3;

        /// <summary>Each period counts the switches on that could date from it, since a gap can hide the date.</summary>
        public double[] Counts { get; } = new double[ByPeriod + periods];

        /// <summary>
        /// No one date fits all the switches on. A few units may switch off again, but not most of them, as they do in
        /// an event study's dummies.
        /// </summary>
        public bool AreStaggered =>
            Counts[OtherValues] == 0 && Counts[On] >= 2 * Counts[Off] && Counts.Skip(ByPeriod).Max() < Counts[On];

        /// <summary>It stops at the first value that is neither 0 nor 1.</summary>
        public static Switches Of(Panel panel, int column)
        {
            var switches = new Switches(panel.Layout.Periods);
            for (int unit = 0; unit < panel.Layout.Units && switches.Counts[OtherValues] == 0; unit++)
            {
                Progress.Poll(unit);
                switches.AddUnit(panel.Values(column, unit), panel.Layout.PeriodsOf(unit));
            }

            return switches;
        }

        private void AddUnit(ReadOnlySpan<double> values, ReadOnlySpan<int> unitPeriods)
        {
            for (int k = 0; k < values.Length; k++)
            {
                if (values[k] is not (0 or 1))
                {
                    Counts[OtherValues]++;
                    return;
                }

                if (k == 0 || values[k] == values[k - 1])
                {
                    continue;
                }

                if (values[k] == 0)
                {
                    Counts[Off]++;
                    continue;
                }

                Counts[On]++;
                for (int t = unitPeriods[k - 1] + 1; t <= unitPeriods[k]; t++)
                {
                    Counts[ByPeriod + t]++;
                }
            }
        }
    }

    /// <summary>Sums of one dummy's residuals, which shards can add.</summary>
    private sealed class Weights(Layout layout)
    {
        private const int Treated = 0,
            Negative = 1,
            Total = 2,
            NegativeTotal = 3,
            SquaredUnitTotals = 4;

        private readonly double[] sums = new double[SquaredUnitTotals + 1],
            periodTotals = new double[layout.Periods];

        public Memory<double>[] Sums => [sums, periodTotals];

        /// <summary>Whether the residuals add up to 0 in every unit and period. Their squares add up to the total.</summary>
        public bool AreFreeOfBothEffects =>
            sums[SquaredUnitTotals] + Vectors.SumOfSquares(periodTotals) < Rounding * sums[Total];

        public void AddUnit(int unit, ReadOnlySpan<double> dummy, ReadOnlySpan<double> residuals)
        {
            layout.AddByPeriod(unit, residuals, periodTotals);
            sums[SquaredUnitTotals] += Math.Pow(Vectors.Sum(residuals), 2);
            sums[Treated] += Vectors.Sum(dummy);
            sums[Total] += Vectors.Dot(dummy, residuals);
            for (int k = 0; k < dummy.Length; k++)
            {
                if (dummy[k] == 1 && residuals[k] < -Rounding)
                {
                    sums[Negative]++;
                    sums[NegativeTotal] += residuals[k];
                }
            }
        }

        public Weights Add(Weights other)
        {
            Vectors.Add(sums, other.sums);
            Vectors.Add(periodTotals, other.periodTotals);
            return this;
        }

        public string Describe(string name)
        {
            string share = Phrase.Percent(sums[Negative] / sums[Treated]),
                rows = Phrase.Count((long)sums[Treated], "treated row"),
                total = sums[Negative] > 0 ? $" (where they sum to {Phrase.Number(sums[NegativeTotal] / sums[Total])})" : "";
            return $"{share} of the {rows} of {Phrase.Quote(name)}{total}";
        }
    }
}
