using System.Text.Json;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>
/// A mergeable summary of some whole units of a balanced panel. The first pass gives the slopes; the
/// second, given the merged first, adds the T × T sums that the tests need.
/// </summary>
/// <param name="Model">within, pooled or heterogeneous.</param>
/// <param name="Names">The regressors, then the response.</param>
/// <param name="Unit">The unit column's name.</param>
/// <param name="Time">The time column's name.</param>
/// <param name="Periods">Their labels; none if the shard is empty.</param>
/// <param name="Units">How many.</param>
/// <param name="Means">Of each column, for the pooled model.</param>
/// <param name="Factor">The QR factor of the swept columns.</param>
/// <param name="RawSquares">Each column's sum of squares.</param>
/// <param name="Omissions">The rows left out.</param>
/// <param name="Sums">The second pass. The fields before it then describe the whole panel.</param>
internal sealed record Shard(
    string Model,
    string[] Names,
    string Unit,
    string Time,
    string[] Periods,
    long Units,
    double[] Means,
    double[] Factor,
    double[] RawSquares,
    Omissions Omissions,
    ShardSums? Sums
)
{
    private const string BalancedOnly = "Shards need a balanced panel with each unit's rows in one shard";

    private long Rows => Units * Periods.Length;

    private CrossProducts CrossProducts => new(new(Names.Length, [.. Factor]), [.. RawSquares]);

    /// <summary>The first pass if <paramref name="slopes"/> is null, and otherwise the second.</summary>
    public static Shard Summarise(PanelInput input, Settings settings, Shard? slopes)
    {
        settings.AllowOnly(Estimator.Options);
        Model model = ModelCatalogue.Of(settings);
        if (!model.CanBeSharded || settings.Flag("dynamic"))
        {
            throw new PanelException(
                $"Shards support the static models {string.Join(", ", ModelCatalogue.All.Where(other => other.CanBeSharded).Select(other => other.Name))}."
            );
        }

        (Panel panel, Omissions omissions) = PanelBuilder.Build(
            input,
            false,
            PeriodReading.DateOrder(settings),
            new(),
            1
        );
        Layout layout = panel.Layout;
        if (!layout.Balanced)
        {
            int unit = Enumerable.Range(0, layout.Units).First(unit => layout.Length(unit) < layout.Periods);
            throw new PanelException(
                $"{BalancedOnly}, but {Phrase.OneLine(panel.Units.Name)} {panel.Name([unit])} has complete rows for "
                    + $"{layout.Length(unit)} of {layout.Periods} periods."
            );
        }

        if (panel.Scales.Any(scale => scale != 1))
        {
            throw new PanelException(
                "Shards need each column's largest value to lie between 1e-30 and 1e30. Rescale the data."
            );
        }

        int width = panel.Names.Length;
        var shard = new Shard(
            model.Name,
            panel.Names,
            panel.Units.Name,
            panel.Periods.Name,
            [.. Enumerable.Range(0, layout.Periods).Select(t => panel.Periods.Label(panel.PeriodLevel(t)))],
            layout.Units,
            new double[width],
            new double[width * width],
            new double[width],
            omissions with
            {
                MissingRows = omissions.MissingRows with { First = [] },
            },
            null
        );
        if (slopes is not null)
        {
            slopes.RequireLike(shard);
            return slopes with { Sums = slopes.SumResiduals(panel, model) };
        }

        if (layout.Units == 0)
        {
            return shard;
        }

        var sweep = new Sweep(panel, model.Effects);
        CrossProducts products = CrossProducts.Of(panel, sweep);
        return shard with
        {
            Means =
                model.Effects == Effect.None
                    ? [.. panel.Names.Select((_, column) => sweep.Mean(column, 0))]
                    : shard.Means,
            Factor = products.Factor.Cells,
            RawSquares = products.RawSquares,
        };
    }

    public static Shard Load(Archive archive) =>
        archive.Kind == ArchiveKind.Shard
            ? StorageJson.Read(archive, StorageJson.Default.Shard)
            : throw new PanelException("This is a fit, not a shard's summary.");

    public long Save(ArchiveWriter writer) =>
        writer.Finish(ArchiveKind.Shard, JsonSerializer.SerializeToUtf8Bytes(this, StorageJson.Default.Shard));

    public Shard Merge(Shard other)
    {
        if (Sums is not null || other.Sums is not null)
        {
            return
                Sums is not null && other.Sums is not null && Factor.SequenceEqual(other.Factor) && Rows == other.Rows
                ? this with
                {
                    Sums = Sums.Plus(other.Sums),
                }
                : throw new PanelException(
                    "Summaries merge only within one pass, and in the second pass only if they were made with the same "
                        + "merged first pass."
                );
        }

        RequireLike(other);

        // Pooling two samples adds one row for the distance between their means.
        double rows = Math.Max(1, Rows + other.Rows);
        double[] distance = [.. other.Means.Zip(Means, (b, a) => b - a)];
        var between = new Matrix(Names.Length, 1);
        between.SetColumn(0, [.. distance.Select(d => d * Math.Sqrt(Rows / rows * other.Rows))]);
        CrossProducts merged = CrossProducts.Absorb(other.CrossProducts);
        return this with
        {
            Periods = Units > 0 ? Periods : other.Periods,
            Units = Units + other.Units,
            Means = [.. Means.Zip(distance, (mean, d) => mean + (other.Rows / rows * d))],
            Factor = merged.Factor.Absorb(between, 1).Cells,
            RawSquares = merged.RawSquares,
            Omissions = Omissions.Plus(other.Omissions),
        };
    }

    /// <summary>The fit that the merged second pass stands for.</summary>
    public (FitAnalysis FitAnalysis, Estimate Estimate) Open()
    {
        if (Sums is null || Sums.Units != Units)
        {
            throw new PanelException(
                Sums is null
                    ? "This summary is from the first pass. Summarise the shards again with it, and merge those."
                    : $"The second pass covers {Phrase.Count(Sums.Units, "unit")} and the first {Phrase.Whole(Units)}: "
                        + "a shard is missing or was merged twice."
            );
        }

        Model model = ModelCatalogue.Find(Model);
        Omissions omissions = Omissions.Plus(Sums.Omissions);
        Estimator.RequireVariation(Sums.UsableUnits, omissions);
        Estimate estimate = model is CommonSlopesModel common
            ? Solve(common).Estimate
            : UnitSlopes.Describe(Names, Sums.Uses);
        return (
            Sums.ToAnalysis(
                model,
                Periods.Length,
                estimate.Rank,
                [.. omissions.OfData(), .. estimate.Warnings, .. omissions.OfResiduals()]
            ),
            estimate
        );
    }

    private (Estimate Estimate, double[] Slopes) Solve(CommonSlopesModel model)
    {
        var solution = new LeastSquares(CrossProducts);
        model.RequireFreedom(Rows, (model.Effects == Effect.None ? 1 : Units) + solution.Kept.Length);
        return (model.Describe(Names, solution, solution.Slopes, Means, Rows), solution.Slopes);
    }

    private ShardSums SumResiduals(Panel panel, Model model)
    {
        Estimator.RequireShape(Units, Periods.Length, Omissions);
        if (Sums is not null)
        {
            throw new PanelException("The second pass needs the merged summary of the first.");
        }

        if (panel.Layout.Units == 0)
        {
            return ShardSums.Empty;
        }

        double[] residuals = LargePages.Uninitialised<double>(panel.Layout.Rows),
            uses = [];
        Estimate estimate;
        if (model is not CommonSlopesModel common)
        {
            (estimate, uses) = UnitSlopes.Fit(panel, residuals);
        }
        else
        {
            // Every test centres each unit, so the pooled intercept need not be taken out.
            (estimate, double[] slopes) = Solve(common);
            new Sweep(panel, Effect.Unit).WriteResiduals(slopes, residuals);
        }

        (Fit fit, ResidualScan scan) = Estimator.Inspect(panel, model, estimate, new(panel.Layout, residuals), new());
        return ShardSums.Of(fit, scan, uses);
    }

    private void RequireLike(Shard other)
    {
        if (Model != other.Model || !Names.SequenceEqual(other.Names))
        {
            throw new PanelException("The shards were summarised with different models or columns.");
        }

        if (Units > 0 && other.Units > 0 && !Periods.SequenceEqual(other.Periods))
        {
            string? odd = Periods.Except(other.Periods).Concat(other.Periods.Except(Periods)).FirstOrDefault();
            throw new PanelException(
                $"{BalancedOnly}, but "
                    + $"{(odd is null ? "the shards order the periods differently" : $"only some units have {Phrase.OneLine(Time)} {Phrase.Quote(odd)}")}."
            );
        }
    }
}
