using System.Text.Json;
using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Storage;

internal sealed record StoredLevels(string Name, ColumnType Type, int Count, long First);

/// <summary>A column of the panel. A grouping's codes have a grain, a number of groups and labels; other columns have a scale.</summary>
internal sealed record StoredColumn(
    string Name,
    string Role,
    double Scale = 1,
    string? Grain = null,
    int Groups = 0,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] StoredLevels? Levels = null
);

/// <summary>An absorbed effect. Its factors are groupings; the unit and the period have no groups of their own.</summary>
internal sealed record StoredEffect(string Name, StoredColumn[] Factors, string[] Slopes, bool HasIntercepts);

/// <summary>What goes with the multiples of a <see cref="SolvedEffects"/>.</summary>
internal sealed record StoredSolution(double[] RawSquares, long Rank);

/// <summary>The checksum of a residual matrix that the host keeps beside the fit, in the order in which it lay.</summary>
internal sealed record StoredMatrix(bool ByPeriod, ulong Checksum);

/// <summary>
/// A fit's metadata. Users keep these: add fields with defaults, and rename none. Version 1 has Names and Scales, of the
/// regressors and then the response, where later versions have Columns.
/// </summary>
internal sealed record StoredFit(
    string Model,
    bool Dynamic,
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
    DummyTerms? Dummies = null,
    StoredColumn[]? Columns = null,
    StoredMatrix? Matrix = null,
    string[]? Names = null,
    double[]? Scales = null,
    StoredEffect[]? Absorbed = null,
    StoredSolution? Solved = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool ObservedPeriods = false,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? TermOrder = null
)
{
    /// <summary>A larger matrix is read once by its fit and tests together, and a checksum would be a second read.</summary>
    private const int MostCheckedCells = 1 << 23;

    /// <summary><paramref name="matrix"/> is the residual matrix that the host keeps beside the fit, if it does.</summary>
    public static long Save(Fit fit, ArchiveWriter writer, Series? matrix = null)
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
                .Append(ArchiveArray.Of("effect_multiples", fit.Estimate.Solved?.Multiples ?? default))
        )
        {
            array.WriteTo(writer);
        }

        var stored = new StoredFit(
            fit.Model.Name,
            panel.Dynamic,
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
            fit.Dummies,
            [
                .. panel.Variables.Select(column => new StoredColumn(column.Name, $"{column.Role}", column.Scale)),
                .. panel.Groupings.Select(DescribeGrouping),
            ],
            matrix?.Values.Length <= MostCheckedCells ? new(matrix.ByPeriod, Checksum.Of(matrix.Values.Span)) : null,
            Absorbed: panel.Absorbed.Length == 0 ? null : Array.ConvertAll(panel.Absorbed, DescribeEffect),
            Solved: fit.Estimate.Solved is { } solved ? new(solved.RawSquares, solved.Rank) : null,
            ObservedPeriods: panel.ObservedPeriods,
            TermOrder: fit.TermOrder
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
                return ArraysOf(shape).Sum(array => array.Bytes)
                    + estimate
                    + MultiplesRoom(shape)
                    + MetadataRoom(shape);
            },
        };

    /// <summary><paramref name="matrix"/> is the residual matrix that the fit was made from, if it was.</summary>
    public static Fit Load(Archive archive, Series? matrix) =>
        new FitReader(archive).Read(matrix, checkIndices: archive.IsSmall && !archive.HasChecksum);

    /// <summary>For when a fit or a shard's summary is loaded from storage. It reads all of it, and any matrix given.</summary>
    public static void Verify(Archive archive, Series? matrix = null)
    {
        archive.Verify();
        if (archive.Kind == ArchiveKind.Shard)
        {
            _ = Shard.Load(archive);
            return;
        }

        new FitReader(archive).Verify(matrix);
    }

    private static StoredLevels Describe(Levels levels) => new(levels.Name, levels.Type, levels.Count, levels.First);

    private static StoredColumn DescribeGrouping(Grouping grouping) =>
        new(
            grouping.Name,
            $"{Role.Grouping}",
            1,
            $"{grouping.Grain}",
            grouping.Groups,
            grouping.Labels is { } labels ? Describe(labels.Levels) : null
        );

    private static StoredEffect DescribeEffect(AbsorbedEffect effect) =>
        new(effect.Name, Array.ConvertAll(effect.Factors, DescribeGrouping), effect.Slopes, effect.HasIntercepts);

    private static long MultiplesRoom(Panel shape)
    {
        long shared = shape.Absorbed.Where(effect => effect.Grouping != Grouping.Unit).Sum(effect => effect.Parameters);
        return shape.IsPlain
            ? 0
            : 8L * (shape.Names.Length + shape.Instruments.Length) * (shared + shape.Layout.Periods);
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
            ArchiveArray.Of("period_positions", panel.PeriodPositions),
            .. panel.Groupings.SelectMany((grouping, k) => ArraysOf(grouping, $"grouping{k}")),
            .. panel.Absorbed.SelectMany(
                (effect, k) =>
                    effect.Factors.SelectMany((factor, place) => ArraysOf(factor, $"effect{k}_factor{place}"))
            ),
        ];

    private static IArchiveArray[] ArraysOf(Grouping grouping, string name) =>
        [
            ArchiveArray.Of(name, grouping.Codes),
            ArchiveArray.Of($"{name}_levels", grouping.Labels?.Places ?? default),
            ArchiveArray.Of($"{name}_values", grouping.Labels?.Levels.Values ?? default),
            ArchiveArray.Of($"{name}_text", grouping.Labels?.Levels.Text ?? default),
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
        string[] names =
        [
            .. shape.Variables.Select(column => column.Name),
            .. shape.Absorbed.SelectMany(effect =>
                effect.Factors.Select(factor => factor.Name).Concat(effect.Slopes).Append(effect.Name)
            ),
            .. shape.Dummies?.Names ?? [],
            .. shape.Groupings.Select(grouping => grouping.Name),
            shape.Units.Name,
            shape.Periods.Name,
        ];
        return (16 << 10)
            + (1024L * names.Length)
            + (6L * JsonSerializer.SerializeToUtf8Bytes(names, StorageJson.Default.StringArray).Length);
    }
}
