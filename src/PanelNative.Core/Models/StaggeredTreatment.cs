using System.Text.RegularExpressions;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Beside unit and time effects, a dummy's coefficient is a weighted sum of its effects in the treated rows. A row's
/// weight is in proportion to the dummy's residual on all else in the model, and so can be negative (de Chaisemartin and
/// D'Haultfoeuille 2020).
/// </summary>
internal static partial class StaggeredTreatment
{
    /// <summary>A dummy's residuals are at most about 1 in size, so one under this is 0 but for rounding.</summary>
    private const double Rounding = 1e-9;

    private const string OfEventStudy =
        "The units of this event study are treated at different dates, so if the effect differs between them, each lead and lag can be contaminated by the effects of other periods (Sun and Abraham 2021).";

    private const string Alternative =
        "an estimator for staggered adoption, such as that of Callaway and Sant'Anna (2021) "
        + "in R's did package, or of Sun and Abraham (2021) in fixest.";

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

        List<string> findings = [];
        bool anyNegative = false,
            isEventStudy = false;
        string[] names = Array.ConvertAll(columns, column => panel.Names[column]);
        foreach ((int column, Weights weights) in staggered.Zip(Weigh(regression, staggered)))
        {
            if (weights.AreFreeOfBothEffects && IsLeadOrLag(panel.Names[column], names))
            {
                isEventStudy = true;
            }
            else if (weights.AreFreeOfBothEffects)
            {
                bool switchesOff = switches[Array.IndexOf(columns, column)].AreMostlyOff;
                findings.Add(weights.Describe(panel.Names[column], switchesOff));
                anyNegative |= weights.AnyIsNegative(switchesOff);
            }
        }

        string?[] parts =
        [
            isEventStudy ? OfEventStudy : null,
            findings.Count > 0 ? OfTreatments(findings, anyNegative) : null,
        ];
        string message = string.Join(' ', parts.OfType<string>());
        string remedy = isEventStudy ? $"Use {Alternative}" : $"If it is a treatment, use {Alternative}";
        return message == "" ? [] : [new("staggered_treatment", message, remedy)];
    }

    private static string OfTreatments(List<string> findings, bool anyNegative)
    {
        string shown = string.Join("; in ", findings.Take(Phrase.NamesShown)),
            rest = findings.Count > Phrase.NamesShown ? $" Such dummies number {findings.Count} in all." : "";
        return "A dummy switches at different dates, so its coefficient is a weighted sum of the treated rows' effects. "
            + $"The weights of de Chaisemartin and D'Haultfoeuille (2020) are negative in {shown}.{rest} "
            + "If the effect differs between units or over time, the coefficient is not the mean effect"
            + (anyNegative ? ", and negative weights can even reverse its sign." : ".");
    }

    /// <summary>
    /// One of a factor's dummies for whole numbers, some of them negative. The first and the last switch only once, as a
    /// treatment does, but the weights of a single treatment say nothing of them.
    /// </summary>
    private static bool IsLeadOrLag(string name, string[] names)
    {
        string factor = NumberedDummy().Match(name).Groups["factor"].Value;
        Match[] family =
        [
            .. names
                .Select(other => NumberedDummy().Match(other))
                .Where(one => one.Success && one.Groups["factor"].Value == factor),
        ];
        return family.Length > 2 && family.Any(one => one.Groups["sign"].Success);
    }

    [GeneratedRegex(@"^(?<factor>.+?)(?<sign>-)?[0-9]+(\.0)?\]?$")]
    private static partial Regex NumberedDummy();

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
        private const int OtherValues = 0;

        /// <summary>
        /// The switches on and then those off, each as a total and a count for each period. A period counts the switches
        /// that could date from it, since a gap can hide the date.
        /// </summary>
        public double[] Counts { get; } = new double[1 + (2 * (1 + periods))];

        /// <summary>
        /// No one date fits all the switches in the prevailing direction. A few units may switch back, but not most of
        /// them, as they do in an event study's dummies.
        /// </summary>
        public bool AreStaggered
        {
            get
            {
                Span<double> prevailing = Towards(AreMostlyOff ? 0 : 1),
                    back = Towards(AreMostlyOff ? 1 : 0);
                return Counts[OtherValues] == 0
                    && prevailing[0] >= 2 * back[0]
                    && prevailing[1..].ToArray().Max() < prevailing[0];
            }
        }

        public bool AreMostlyOff => Towards(0)[0] > Towards(1)[0];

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

                Span<double> counts = Towards(values[k]);
                counts[0]++;
                for (int t = unitPeriods[k - 1] + 1; t <= unitPeriods[k]; t++)
                {
                    counts[1 + t]++;
                }
            }
        }

        private Span<double> Towards(double value) => Counts.AsSpan(value == 1 ? 1 : 2 + periods, 1 + periods);
    }

    /// <summary>Sums of one dummy's residuals, which shards can add.</summary>
    private sealed class Weights(Layout layout)
    {
        private const int Treated = 0,
            Negative = 1,
            Total = 2,
            NegativeTotal = 3,
            NegativeAtZero = 4,
            SquaredUnitTotals = 5;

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
                else if (dummy[k] == 0 && residuals[k] > Rounding)
                {
                    sums[NegativeAtZero]++;
                }
            }
        }

        public Weights Add(Weights other)
        {
            Vectors.Add(sums, other.sums);
            Vectors.Add(periodTotals, other.periodTotals);
            return this;
        }

        /// <summary>A dummy that switches off may be a repeal, or a treatment that is coded the other way round.</summary>
        public bool AnyIsNegative(bool switchesOff) => sums[Negative] > 0 || (switchesOff && sums[NegativeAtZero] > 0);

        public string Describe(string name, bool switchesOff)
        {
            string share = Phrase.Percent(sums[Negative] / sums[Treated]),
                rows = Phrase.Count((long)sums[Treated], "treated row"),
                total = sums[Negative] > 0
                    ? $" (where they sum to {Phrase.Number(sums[NegativeTotal] / sums[Total])})"
                    : "";
            string shareAtZero = Phrase.Percent(sums[NegativeAtZero] / (layout.Whole.Rows - sums[Treated])),
                reversed = switchesOff ? $", or in {shareAtZero} of its rows at 0 if 0 means treated" : "";
            return $"{share} of the {rows} of {Phrase.Quote(name)}{total}{reversed}";
        }
    }
}
