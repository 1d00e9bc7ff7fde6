using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>
/// A mergeable summary of some whole units, from one <see cref="ShardPass"/>. After the first pass, the fields up to
/// Omissions describe the whole panel. Users keep these: add fields with defaults, and rename none.
/// </summary>
/// <param name="Model">One that can be sharded.</param>
/// <param name="Names">The regressors, then the response.</param>
/// <param name="Unit">The unit column's name.</param>
/// <param name="Time">The time column's name.</param>
/// <param name="Periods">The labels of those with a usable row.</param>
/// <param name="Units">How many.</param>
/// <param name="Means">Of each column, without unit effects.</param>
/// <param name="Factor">The QR factor of the swept columns. Time effects are swept out only once there are Sums.</param>
/// <param name="RawSquares">Each column's sum of squares.</param>
/// <param name="Omissions">The rows left out.</param>
/// <param name="Sums">The T × T sums that the published tests need.</param>
/// <param name="RowCount">Null where a summary predates gaps.</param>
/// <param name="Timeline">Likewise.</param>
/// <param name="Roll">Likewise.</param>
/// <param name="Exchanged">What earlier passes merged.</param>
/// <param name="Pending">What this pass adds to that.</param>
/// <param name="Covered">The units behind Pending.</param>
/// <param name="DateOrder">The setting dates.</param>
/// <param name="Results">All that took further passes, once they are over.</param>
/// <param name="Weights">Their column's name, if there are any. The Factor then has them only once there are Sums.</param>
/// <param name="WeightedMeans">For an intercept, once there are Sums.</param>
/// <param name="ObservedPeriods">The setting periods is observed.</param>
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
    ShardSums? Sums,
    long? RowCount = null,
    Timeline? Timeline = null,
    Roll? Roll = null,
    Dictionary<string, Message>? Exchanged = null,
    Dictionary<string, Message>? Pending = null,
    long Covered = 0,
    string DateOrder = "",
    ShardResults? Results = null,
    string? Weights = null,
    double[]? WeightedMeans = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool ObservedPeriods = false
)
{
    public long Rows => RowCount ?? (Units * Periods.Length);

    public bool Balanced => Rows == Units * Periods.Length;

    [JsonIgnore]
    public CrossProducts CrossProducts => new(new(Names.Length, [.. Factor]), [.. RawSquares]);

    public static Shard Load(Archive archive) =>
        archive.Kind == ArchiveKind.Shard
            ? archive.Metadata(StorageJson.Default.Shard)
            : throw new PanelException("This is a fit, not a shard's summary.");

    public long Save(ArchiveWriter writer) =>
        writer.Finish(ArchiveKind.Shard, JsonSerializer.SerializeToUtf8Bytes(this, StorageJson.Default.Shard));

    public Shard Merge(Shard other)
    {
        static bool SameNames(Dictionary<string, Message>? a, Dictionary<string, Message>? b) =>
            (a ?? []).Keys.ToHashSet().SetEquals((b ?? []).Keys);

        RequireLike(other.Model, other.Names, other.Weights);
        RequireCounting(other.ObservedPeriods);
        if (Sums is null && Pending is null && other.Sums is null && other.Pending is null)
        {
            return MergeFirstPass(other);
        }

        return !Factor.SequenceEqual(other.Factor)
            || Rows != other.Rows
            || Sums is null != other.Sums is null
            || !SameNames(Pending, other.Pending)
            || !SameNames(Exchanged, other.Exchanged)
            || Results is null != other.Results is null
                ? throw Message.OutOfStep()
            : Results is not null ? this
            : Pending is null ? this with { Sums = Sums!.Plus(other.Sums!) }
            : this with
            {
                Pending = Pending.ToDictionary(one => one.Key, one => one.Value.Merge(other.Pending![one.Key])),
                Covered = Covered + other.Covered,
            };
    }

    /// <summary>With a merged pass's messages among those exchanged.</summary>
    public Shard Settle()
    {
        long covered = Pending is null ? Sums?.Units ?? Units : Covered;
        return covered != Units
            ? throw new PanelException(
                $"This pass covers {Phrase.Count(covered, "unit")} and the first {Phrase.Whole(Units)}: a shard is missing or was merged twice."
            )
            : this with
            {
                Exchanged = (Exchanged ?? []).Concat(Pending ?? []).ToDictionary(),
                Pending = null,
                Covered = 0,
            };
    }

    /// <summary>The fit that the merged summary stands for. During a pass, <paramref name="part"/> is one shard's.</summary>
    public (FitAnalysis Analysis, Estimate Estimate) Open(Fit? part = null)
    {
        if (Settle().Sums is not { } sums)
        {
            throw new PanelException(
                $"This summary is from {(Pending is null ? "the first" : "an early")} pass. Summarise the shards again with it, and merge those."
            );
        }

        Model model = ModelCatalogue.Find(Model);
        Omissions omissions = Omissions.Plus(sums.Omissions) with
        {
            KeyDoubts = [.. Omissions.KeyDoubts ?? [], .. Results?.KeyDoubts ?? [], .. SpacingWarnings()],
        };
        Estimator.RequireVariation(sums.UsableUnits, omissions);
        Estimate estimate = model is CommonSlopesModel common
            ? Describe(common, new(CrossProducts))
            : UnitSlopes.Describe(Names, sums.Uses);
        FitAnalysis analysis = sums.ToAnalysis(
            model,
            Periods.Length,
            estimate.Rank,
            [
                .. omissions.OfData(),
                .. estimate.Warnings,
                .. Results?.Warnings ?? [],
                .. sums.Warnings ?? [],
                .. omissions.OfResiduals(),
            ],
            part
        );
        analysis.Provide(() => new FitKind(model, Weights is null ? [] : [FitTrait.Weights]));
        Results?.ProvideTo(analysis, new(Unit, Time, null));
        return (analysis, estimate);
    }

    public Estimate Describe(CommonSlopesModel model, LeastSquares solution) =>
        model.Describe(Names, solution, solution.Slopes, WeightedMeans ?? Means, Rows);

    public void RequireLike(string model, string[] names, string? weights)
    {
        if (Model != model || !Names.SequenceEqual(names) || Weights != weights)
        {
            throw new PanelException("The shards were summarised with different models or columns.");
        }
    }

    public void RequireCounting(bool observedPeriods)
    {
        if (ObservedPeriods != observedPeriods)
        {
            throw new PanelException("Give the option periods the same value for every shard and every pass.");
        }
    }

    /// <summary>The periods of all shards in order, and each label's place among them.</summary>
    public (KeyCodes Periods, Dictionary<string, int> Places) ReadPeriods() =>
        (Timeline ?? Timeline.Of(Periods)).Read(Time, DateOrder, ObservedPeriods);

    private PanelWarning[] SpacingWarnings()
    {
        (KeyCodes periods, Dictionary<string, int> places) = ReadPeriods();
        return Spacing.Warnings(periods, [.. Periods.Select(label => places[label]).Order()], Results?.KeyDoubts ?? []);
    }

    private Shard MergeFirstPass(Shard other)
    {
        string[] periods = [.. Periods.Union(other.Periods)];
        if (
            (Timeline is null && Units > 0 && Periods.Length < periods.Length)
            || (other.Timeline is null && other.Units > 0 && other.Periods.Length < periods.Length)
        )
        {
            throw new PanelException(
                "Only some shards have some periods, and one was summarised by a version that needs a balanced panel. Summarise it again."
            );
        }

        // Pooling two samples adds one row for the distance between their means.
        double rows = Math.Max(1, Rows + other.Rows);
        double[] distance = [.. other.Means.Zip(Means, (b, a) => b - a)];
        var between = new Matrix(Names.Length, 1);
        between.SetColumn(0, [.. distance.Select(d => d * Math.Sqrt(Rows / rows * other.Rows))]);
        CrossProducts merged = CrossProducts.Absorb(other.CrossProducts);
        return this with
        {
            Periods = periods,
            Units = Units + other.Units,
            RowCount = Rows + other.Rows,
            Means = [.. Means.Zip(distance, (mean, d) => mean + (other.Rows / rows * d))],
            Factor = merged.Factor.Absorb(between, 1).Cells,
            RawSquares = merged.RawSquares,
            Omissions = Omissions.Plus(other.Omissions),
            Timeline = Timeline is null || other.Timeline is null ? null : Timeline.Merge(other.Timeline),
            Roll = Roll is null || other.Roll is null ? null : Roll.Merge(other.Roll),
        };
    }
}
