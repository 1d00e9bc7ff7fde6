using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>
/// One pass over one shard. The first finds the panel's shape and factor. Each later one fits the model and tests it as
/// one machine would, as far as its <see cref="Exchange"/> lets it.
/// </summary>
internal static class ShardPass
{
    /// <summary>The first pass if <paramref name="merged"/> is null.</summary>
    public static Shard Run(PanelInput input, Settings settings, Shard? merged)
    {
        settings.AllowOnly(Estimator.Options);
        Model model = ModelCatalogue.Of(settings);
        if (!model.CanBeSharded || settings.Flag("dynamic"))
        {
            throw new PanelException(
                $"Shards support the static models {string.Join(", ", ModelCatalogue.All.Where(other => other.CanBeSharded).Select(other => other.Name))}."
            );
        }

        if (input.Groups is [var group, ..])
        {
            throw new PanelException(
                $"Shards cannot keep groups such as {Phrase.Quote(group.Name)}, nor cluster by them. Leave out groups, or gather the data and fit them on one machine."
            )
            {
                Columns = [group.Name],
            };
        }

        string further = Extensions.Words(false, input.Effects.Length > 0, input.Endogenous.Length > 0);
        if (further != "")
        {
            throw new PanelException($"Shards cannot take {further}. Gather the data, and fit them on one machine.");
        }

        Extensions.Require(model, false, Extensions.Words(input.Weights is not null, false, false));
        string dateOrder = PeriodReading.DateOrder(settings);
        merged?.RequireLike(model.Name, merged.Names, input.Weights?.Name);
        bool observed = Spacing.IsObserved(settings);
        if (merged is null)
        {
            return First(input, model) with { DateOrder = dateOrder, ObservedPeriods = observed };
        }

        merged.RequireCounting(observed);
        return Later(merged.Settle(), input);
    }

    /// <summary>The fit, if no shard's rows are needed again.</summary>
    public static Shard? Finish(Shard merged) =>
        merged.Sums is not null && Later(merged.Settle(), null) is { Results: not null } fit ? fit : null;

    private static Shard First(PanelInput input, Model model)
    {
        (Panel panel, Omissions omissions) = ShardPanel.Alone(input);
        (Layout layout, int width) = (panel.Layout, panel.Names.Length);

        // A weighted factor waits for later passes, which need only each column's rough level from this one.
        panel = panel with
        {
            Variables = panel.Regressed,
        };
        Sweep? sweep = layout.Units == 0 ? null : new(panel, model.Effects.Without(Grouping.Period));
        CrossProducts products = sweep is null ? new(new(width), new double[width]) : CrossProducts.Of(panel, sweep);
        return new(
            model.Name,
            panel.Names,
            panel.Units.Name,
            panel.Periods.Name,
            [.. Enumerable.Range(0, layout.Periods).Select(t => panel.Periods.Label(panel.PeriodLevel(t)))],
            layout.Units,
            [.. panel.Names.Select((_, column) => model.Effects.HasUnits ? 0 : sweep?.Mean(column, 0) ?? 0)],
            products.Factor.Cells,
            products.RawSquares,
            omissions,
            null,
            layout.Rows,
            Timeline.Of(input.Time, panel.Periods),
            Roll.Of(panel),
            Weights: input.Weights?.Name
        );
    }

    private static Shard Later(Shard whole, PanelInput? input)
    {
        if (whole.Results is not null)
        {
            return whole;
        }

        // Balanced shards may number their units afresh, as long as only their sums are wanted.
        if (whole.Roll?.Repeated is { } repeated && (!whole.Balanced || whole.Sums is not null))
        {
            throw Message.Split(repeated);
        }

        Estimator.RequireShape(whole.Units, whole.Rows > whole.Units ? 2 : 1, whole.Omissions);
        var exchange = new Exchange(whole.Exchanged ?? []);
        (Panel panel, bool orderGuessed) = ShardPanel.Among(whole, input, exchange);
        whole = whole with
        {
            Omissions = whole.Omissions with
            {
                PeriodOrderGuessed = whole.Omissions.PeriodOrderGuessed || orderGuessed,
            },
        };
        return Exchange.Aside(() => Advance(whole, panel)!)
            ?? whole with
            {
                Pending = exchange.Pending,
                Covered = panel.Layout.Units,
            };
    }

    /// <summary>Null if it must wait.</summary>
    private static Shard? Advance(Shard whole, Panel panel)
    {
        Model model = ModelCatalogue.Find(whole.Model);
        var sweep = new Sweep(panel, model.Effects, whole.Means);
        Regression regression = Regression.Of(
            panel,
            sweep,
            (model.RemovesTimeEffects || panel.IsWeighted) && whole.Sums is null ? null : whole.CrossProducts
        );
        double[] residuals = LargePages.Uninitialised<double>(panel.Layout.Rows),
            uses = [];
        Estimate estimate;
        if (model is CommonSlopesModel common)
        {
            common.RequireFreedom(whole.Rows, regression.Absorbed + regression.Solution.Kept.Length);
            sweep.WriteResiduals(regression.Solution.Slopes, residuals);
            regression = common.WithMeans(regression);
            whole = panel.IsWeighted ? whole with { WeightedMeans = regression.Means } : whole;
            estimate = whole.Describe(common, regression.Solution);
        }
        else
        {
            (estimate, uses) = UnitSlopes.Fit(panel, residuals);
        }

        (Fit part, ResidualScan scan) = Estimator.Inspect(panel, model, estimate, new(panel.Layout, residuals), new());
        if (whole.Sums is null)
        {
            return whole with
            {
                Factor = regression.Factor.Cells,
                RawSquares = regression.Solution.CrossProducts.RawSquares,
                Sums = ShardSums.Of(part, scan, uses),
            };
        }

        FitAnalysis analysis = whole.Open(part).Analysis;
        ShardResults? results = ShardResults.Of(
            analysis,
            regression,
            () =>
                model.HasUnitSlopes
                    ? FitEstimation.OfUnitSlopes(
                        analysis.Shape,
                        part,
                        () =>
                            regression.Freedom > 0
                                ? new RowInfluence(
                                    new(regression, regression.Solution.Slopes),
                                    model.Effects
                                ).Dependence
                                : ScoreDependence.None
                    )
                    : FitEstimation.OfCommonSlopes(analysis.Shape, part, regression)
        );
        return results is null ? null : whole with { Roll = null, Exchanged = null, Results = results };
    }
}
