using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

internal sealed record StoredLevels(string Name, ColumnType Type, int Count, long First);

/// <summary>
/// A fit's metadata in format version 1. Users keep these: add fields with defaults, and rename none.
/// </summary>
internal sealed record StoredFit(
    string Model,
    bool Dynamic,
    string[] Names,
    double[] Scales,
    int Units,
    int SourceLength,
    StoredLevels UnitLevels,
    StoredLevels PeriodLevels,
    string[] Coefficients,
    int Rank,
    PanelWarning[] Warnings,
    Omissions Omissions,
    bool TimeEffectsRemoved,
    Dictionary<string, long[]> Arrays,
    bool TimeEffectsStated = false,
    double Freedom = 0,
    DummyTerms? Dummies = null
)
{
    public static long Save(Fit fit, ArchiveWriter writer)
    {
        (Panel panel, Layout layout) = (fit.Data, fit.Data.Layout);
        foreach (
            IArchiveArray array in ArraysOf(panel)
                .Concat(
                    ArraysOf(
                        fit.Estimate.Coefficients,
                        fit.Excluded,
                        fit.Estimate.CrossProducts?.Factor.Cells,
                        fit.Estimate.CrossProducts?.RawSquares
                    )
                )
                .Append(ArchiveArray.Of("standardised_sums", fit.KnownSums))
        )
        {
            array.WriteTo(writer);
        }

        static StoredLevels Describe(Levels levels) => new(levels.Name, levels.Type, levels.Count, levels.First);
        var stored = new StoredFit(
            fit.Model.Name,
            panel.Dynamic,
            panel.Names,
            panel.Scales,
            layout.Units,
            panel.SourceLength,
            Describe(panel.Units),
            Describe(panel.Periods),
            fit.Estimate.Names,
            fit.Estimate.Rank,
            fit.Estimate.Warnings,
            fit.Omissions,
            fit.TimeEffectsRemoved,
            writer.Arrays,
            fit.TimeEffectsStated,
            fit.Estimate.Freedom,
            fit.Dummies
        );
        return writer.Finish(
            ArchiveKind.Fit,
            JsonSerializer.SerializeToUtf8Bytes(stored, StorageJson.Default.StoredFit)
        );
    }

    /// <summary>A writer that makes room for this model's fit as soon as the panel's shape is known.</summary>
    public static ArchiveWriter Writer(Func<long, nint> allocate, Model model) =>
        new(allocate)
        {
            Room = shape =>
            {
                long width = shape.Names.Length,
                    units = shape.Layout.Units;
                long estimate = (8 * width * (model.HasUnitSlopes ? units : width + 2)) + (4 * units);
                return ArraysOf(shape).Sum(array => array.Bytes) + estimate + MetadataRoom(shape);
            },
        };

    /// <summary><paramref name="matrix"/> is the residual matrix that the fit was made from, if it was.</summary>
    public static Fit Load(Archive archive, Series? matrix)
    {
        StoredFit stored = StorageJson.Read(archive, StorageJson.Default.StoredFit);
        ReadOnlyMemory<T> Read<T>(string name)
            where T : unmanaged => archive.Read<T>(stored.Arrays, name);
        Levels ReadLevels(string name, StoredLevels levels) =>
            new(
                levels.Name,
                levels.Type,
                levels.Count,
                Read<long>($"{name}_values"),
                Read<byte>($"{name}_text"),
                levels.First
            );

        Model model = ModelCatalogue.Find(stored.Model);
        var layout = new Layout(stored.Units, Read<long>("positions"), Read<int>("starts"), Read<int>("period_of_row"));
        var panel = new Panel(
            layout,
            stored.Names,
            !model.HasData ? [] : [.. stored.Names.Select((_, k) => Read<double>($"column{k}"))]
        )
        {
            Units = ReadLevels("unit", stored.UnitLevels),
            Periods = ReadLevels("period", stored.PeriodLevels),
            UnitLevels = Read<int>("unit_levels"),
            PeriodLevels = Read<int>("period_levels"),
            SourceRows = Read<int>("source_rows"),
            SourceLength = stored.SourceLength,
            Scales = stored.Scales,
            Dynamic = stored.Dynamic,
        };
        if (panel.Columns.Any(column => column.Length != layout.Rows))
        {
            throw Archive.Damaged();
        }

        Panel transformed = model.Transform(panel);
        var residuals = new Series(transformed.Layout, Read<double>(model.HasData ? "residuals" : "column0"));
        if (residuals.Values.IsEmpty && !model.HasData)
        {
            residuals =
                matrix?.Layout.Units == layout.Units && matrix.Layout.Periods == layout.Periods
                    ? matrix with
                    {
                        Layout = layout,
                    }
                    : throw new PanelException(
                        $"This fit was made from a {layout.Units} by {layout.Periods} residual matrix, which must be "
                            + "passed with it."
                    );
        }

        if (residuals.Values.Length != transformed.Layout.Rows)
        {
            throw Archive.Damaged();
        }

        var estimate = new Estimate(stored.Coefficients, Read<double>("coefficients"), stored.Rank)
        {
            Warnings = stored.Warnings,
            Freedom = stored.Freedom,
            CrossProducts = Read<double>("factor") is { IsEmpty: false } factor
                ? new(new(stored.Names.Length, factor.ToArray()), Read<double>("raw_squares").ToArray())
                : null,
        };
        return new(
            transformed,
            model,
            estimate,
            residuals,
            Read<int>("excluded"),
            stored.TimeEffectsRemoved,
            stored.Omissions
        )
        {
            TimeEffectsStated = stored.TimeEffectsStated,
            Data = panel,
            Dummies = stored.Dummies,
            KnownSums =
                Read<double>("standardised_sums") is var sums
                && (sums.IsEmpty || sums.Length == UnitSums.PackedLength(layout.Periods))
                    ? sums
                    : throw Archive.Damaged(),
        };
    }

    private static IArchiveArray[] ArraysOf(Panel panel) =>
        [
            ArchiveArray.Of("positions", panel.Layout.Positions),
            ArchiveArray.Of("starts", panel.Layout.Starts),
            ArchiveArray.Of("period_of_row", panel.Layout.PeriodOfRow),
            ArchiveArray.Of("source_rows", panel.SourceRows),
            ArchiveArray.Of("unit_levels", panel.UnitLevels),
            ArchiveArray.Of("period_levels", panel.PeriodLevels),
            ArchiveArray.Of("unit_values", panel.Units.Values),
            ArchiveArray.Of("unit_text", panel.Units.Text),
            ArchiveArray.Of("period_values", panel.Periods.Values),
            ArchiveArray.Of("period_text", panel.Periods.Text),
        ];

    private static IArchiveArray[] ArraysOf(
        ReadOnlyMemory<double> coefficients,
        ReadOnlyMemory<int> excluded,
        double[]? factor,
        double[]? rawSquares
    ) =>
        [
            ArchiveArray.Of("coefficients", coefficients),
            ArchiveArray.Of("excluded", excluded),
            ArchiveArray.Of<double>("factor", factor),
            ArchiveArray.Of<double>("raw_squares", rawSquares),
        ];

    /// <summary>Each name is stored a few times over, and warnings quote only a few short ones, so this is a bound.</summary>
    private static long MetadataRoom(Panel shape)
    {
        string[] names = [.. shape.Names, .. shape.Dummies?.Names ?? [], shape.Units.Name, shape.Periods.Name];
        return (16 << 10)
            + (1024L * names.Length)
            + (6L * JsonSerializer.SerializeToUtf8Bytes(names, StorageJson.Default.StringArray).Length);
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(StoredFit))]
[JsonSerializable(typeof(Shard))]
internal sealed partial class StorageJson : JsonSerializerContext
{
    public static T Read<T>(Archive archive, System.Text.Json.Serialization.Metadata.JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(archive.Metadata, type) ?? throw Archive.Damaged();
        }
        catch (JsonException)
        {
            throw Archive.Damaged();
        }
    }
}
