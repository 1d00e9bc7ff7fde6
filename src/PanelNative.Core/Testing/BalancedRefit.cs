using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>
/// A fit made again on the largest balanced part of its panel. Cutting the residuals alone would not do: a test's law
/// allows for the effects and slopes of a balanced fit, and those of the whole panel leave other correlations.
/// </summary>
/// <param name="Analysis">Of the new fit.</param>
/// <param name="Part">Its units and periods.</param>
/// <param name="Note">The same in words.</param>
internal sealed record BalancedRefit(FitAnalysis Analysis, BalancedPart Part, string Note)
{
    /// <summary>A call's tests share the largest part, unless that has too few units or periods for one of them.</summary>
    public static BalancedRefit For(TestDefinition test, FitAnalysis whole)
    {
        int lost = LosesRows(whole.Fit) ? 1 : 0;
        Parts parts = Parts.Of(whole);
        BlockLimits least = new(2, 2 + lost),
            needed = new(Math.Max(2, test.FewestUnits), Math.Max(2, test.FewestPeriods) + lost);
        BalancedBlock? block = parts.Block(least);
        if (block is not null && needed.Merit(block.Units.Length, block.Periods.Length).Rows == 0)
        {
            block = parts.Block(needed);
        }

        if (block is null)
        {
            throw new NotApplicableException(
                $"needs a balanced part with at least {needed.Units} units and {needed.Periods} periods, and none was found"
            );
        }

        BalancedRefit refit = parts.Refit(block);
        parts.OfTest[test.Id] = refit.Part;
        return refit;
    }

    /// <summary>Those that the call's tests ran on; null if none. A part may have a million units, so each is listed once.</summary>
    public static BalancedPart[]? PartsOf(TestResult[] tests, FitAnalysis whole)
    {
        Dictionary<string, BalancedPart> ofTest = whole.Provides<Parts>() ? Parts.Of(whole).OfTest : [];
        BalancedPart[] parts =
        [
            .. tests
                .Select(test => test.Id)
                .Intersect(ofTest.Keys)
                .GroupBy(id => ofTest[id])
                .Select(ids => ids.Key with { Tests = [.. ids] }),
        ];
        return parts.Length == 0 ? null : parts;
    }

    /// <summary>As first differences do.</summary>
    private static bool LosesRows(Fit fit) => fit.Panel.Layout.Rows < fit.Data.Layout.Rows;

    private static string TypeOf(Levels levels) => levels.Type.ToString().ToLowerInvariant();

    /// <summary>Such as "76 of 140 units (all but 3, 7 and 62 more)": the shorter of the two lists.</summary>
    private static string DescribeUnits(Panel panel, int[] units)
    {
        int all = panel.Layout.Units;
        if (units.Length == all)
        {
            return $"all {Phrase.Whole(all)} units";
        }

        string named =
            2 * units.Length > all
                ? $"all but {panel.Name([.. Enumerable.Range(0, all).Where(unit => Array.BinarySearch(units, unit) < 0)])}"
                : $"{panel.Name(units)}";
        return $"{Phrase.Whole(units.Length)} of {Phrase.Whole(all)} units ({named})";
    }

    /// <summary>Such as "7 of 9 periods (1977 to 1980, 1982 to 1984)".</summary>
    private static string DescribePeriods(Panel panel, int[] periods)
    {
        string Show(int period) => panel.Periods.Show(panel.PeriodLevel(period));
        string[] runs =
        [
            .. periods
                .Index()
                .GroupBy(one => panel.Layout.Positions.Span[one.Item] - one.Index, one => one.Item)
                .Select(run => run.Count() == 1 ? Show(run.First()) : $"{Show(run.First())} to {Show(run.Last())}"),
        ];
        string count = periods.Length == panel.Layout.Periods ? "all" : $"{Phrase.Whole(periods.Length)} of";
        return $"{count} {Phrase.Whole(panel.Layout.Periods)} periods ({Phrase.Some(runs, runs.Length, 12)})";
    }

    /// <summary>The blocks and refits of one call.</summary>
    private sealed class Parts(FitAnalysis whole)
    {
        private readonly Dictionary<BlockLimits, BalancedBlock?> blocks = [];
        private readonly Dictionary<BalancedBlock, BalancedRefit> refits = [];
        private readonly Fit fit = whole.Fit;

        public Dictionary<string, BalancedPart> OfTest { get; } = [];

        private Panel Candidates => field ??= fit.HasData ? fit.Data : VaryingResiduals();

        /// <summary>Differences and the correction for a lagged response need periods that follow one another.</summary>
        private bool Successive => fit.Data.Dynamic || LosesRows(fit);

        public static Parts Of(FitAnalysis whole) => whole.Shared(() => new Parts(whole));

        public BalancedBlock? Block(BlockLimits limits)
        {
            if (!blocks.TryGetValue(limits, out BalancedBlock? block))
            {
                block = BalancedBlock.Largest(Candidates.Layout, limits, Successive);
                blocks[limits] = block;
            }

            return block;
        }

        public BalancedRefit Refit(BalancedBlock block)
        {
            if (!refits.TryGetValue(block, out BalancedRefit? refit))
            {
                Panel part = block.Of(Candidates);
                refit = new(Analyse(part, block), Label(part, block), Describe(block));
                refits[block] = refit;
            }

            return refit;
        }

        private static BalancedPart Label(Panel part, BalancedBlock block) =>
            new(
                [.. part.UnitLevels.ToArray().Select(part.Units.Label)],
                [.. part.PeriodLevels.ToArray().Select(part.Periods.Label)],
                TypeOf(part.Units),
                TypeOf(part.Periods),
                block.Exact
            );

        /// <summary>Taking out period means would make constant residuals move together.</summary>
        private Panel VaryingResiduals()
        {
            Panel all = fit.Panel.WithResponse(fit.UserResiduals.Values);
            return fit.Excluded.IsEmpty ? all : all.Select(fit.UsableUnits());
        }

        private FitAnalysis Analyse(Panel part, BalancedBlock block)
        {
            try
            {
                Fit refit = fit.HasData
                    ? WithDummies(Estimator.Fit(part, fit.Model, fit.Omissions), block)
                    : Extensions.OfResiduals(part, whole.Shape.TimeEffectsRemoved, fit.Omissions);
                return new(refit) { WantsTraces = whole.WantsTraces };
            }
            catch (PanelException error)
            {
                throw new NotApplicableException(
                    $"needs a fit to the largest balanced part, which has {Size(block)}. {error.Message.TrimEnd('.')}"
                );
            }
        }

        private Fit WithDummies(Fit refit, BalancedBlock block)
        {
            if (fit.Dummies is not { } dummies)
            {
                return refit;
            }

            var factor = new FactorDummies(
                dummies.Grouping,
                dummies.Place,
                Array.ConvertAll(dummies.Terms, term => term.Name),
                Array.ConvertAll(dummies.Terms, term => term.Group)
            );

            // The dummies of periods outside the part are no loss to warn of.
            DummyTerms terms = DummyTerms.Of(refit, dummies.Declared, factor.Among(block.Periods, 0));
            return refit with { Dummies = terms with { Warnings = dummies.Warnings } };
        }

        private string Size(BalancedBlock block) =>
            $"{DescribeUnits(Candidates, block.Units)} and {DescribePeriods(Candidates, block.Periods)}";

        private string Describe(BalancedBlock block)
        {
            string kind = (Successive, block.Exact) switch
            {
                (true, _) => " of successive periods",
                (_, false) => " that a search found",
                _ => "",
            };
            string effects = whole.Shape.TimeEffectsRemoved ? "unit and time effects" : "unit effects";
            string method = fit.HasData
                ? "The model was fitted again there."
                : $"The residuals' {(Candidates.Absorbed.Length > 0 ? "effects" : effects)} were taken out again there. That holds "
                    + "for common slopes; after a regression for each unit, fit the model here.";
            long rows = (long)block.Units.Length * block.Periods.Length;
            return $"On the largest balanced part{kind}: {Size(block)}, with {Phrase.Whole(rows)} of "
                + $"{Phrase.Whole(Candidates.Layout.Rows)} rows. {method}";
        }
    }
}
