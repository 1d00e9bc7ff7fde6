using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Panels;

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
    bool TimeEffectsStated = false
)
{
    public static long Save(Fit fit, ArchiveWriter writer)
    {
        (Panel panel, Layout layout) = (fit.Panel, fit.Panel.Layout);
        StoredLevels Write(string name, Levels levels)
        {
            writer.Write($"{name}_values", levels.Values);
            writer.Write($"{name}_text", levels.Text);
            return new(levels.Name, levels.Type, levels.Count, levels.First);
        }

        writer.Write("positions", layout.Positions);
        writer.Write("starts", layout.Starts);
        writer.Write("period_of_row", layout.PeriodOfRow);
        writer.Write("source_rows", panel.SourceRows);
        writer.Write("unit_levels", panel.UnitLevels);
        writer.Write("period_levels", panel.PeriodLevels);
        writer.Write("coefficients", fit.Estimate.Coefficients);
        writer.Write("excluded", fit.Excluded);
        var stored = new StoredFit(
            fit.Model.Name(),
            panel.Dynamic,
            panel.Names,
            panel.Scales,
            layout.Units,
            panel.SourceLength,
            Write("unit", panel.Units),
            Write("period", panel.Periods),
            fit.Estimate.Names,
            fit.Estimate.Rank,
            fit.Estimate.Warnings,
            fit.Omissions,
            fit.TimeEffectsRemoved,
            writer.Arrays,
            fit.TimeEffectsStated
        );
        return writer.Finish(
            ArchiveKind.Fit,
            JsonSerializer.SerializeToUtf8Bytes(stored, StorageJson.Default.StoredFit)
        );
    }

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

        Model model = ModelNames.Parse(stored.Model);
        var layout = new Layout(stored.Units, Read<long>("positions"), Read<int>("starts"), Read<int>("period_of_row"));
        var panel = new Panel(
            layout,
            stored.Names,
            model == Models.Model.Residuals ? [] : [.. stored.Names.Select((_, k) => Read<double>($"column{k}"))]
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
        var residuals = new Series(layout, Read<double>(model == Models.Model.Residuals ? "column0" : "residuals"));
        if (residuals.Values.IsEmpty && model == Models.Model.Residuals)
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

        if (panel.Columns.Append(residuals.Values).Any(column => column.Length != layout.Rows))
        {
            throw Archive.Damaged();
        }

        var estimate = new Estimate(stored.Coefficients, Read<double>("coefficients"), stored.Rank)
        {
            Warnings = stored.Warnings,
        };
        return new(
            panel,
            model,
            estimate,
            residuals,
            Read<int>("excluded"),
            stored.TimeEffectsRemoved,
            stored.Omissions
        )
        {
            TimeEffectsStated = stored.TimeEffectsStated,
        };
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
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
