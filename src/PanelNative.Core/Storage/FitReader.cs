using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using static PanelNative.Storage.IndexChecks;

namespace PanelNative.Storage;

/// <summary>Opens a stored fit of any format version. The arrays' lengths are always checked, which costs nothing.</summary>
internal sealed class FitReader
{
    private readonly Archive archive;
    private readonly StoredFit stored;
    private readonly Model model;

    public FitReader(Archive archive)
    {
        this.archive = archive;
        stored = archive.Metadata(StorageJson.Default.StoredFit);
        model = ModelCatalogue.TryFind(stored.Model) ?? throw archive.NotUnderstood();
    }

    /// <summary>Checks every index, and that the matrix is the one that was fitted.</summary>
    public void Verify(Series? matrix)
    {
        Panel panel = ReadPanel();
        IndexChecks.Of(panel, Array<int>("excluded").Span);
        if (!archive.HasChecksum)
        {
            RequirePlainNumbers(panel);
        }

        _ = ReadEstimate(panel, model.Transform(panel));
        if (
            stored.Matrix is { } kept
            && matrix?.ByPeriod == kept.ByPeriod
            && Checksum.Of(matrix.Values.Span) != kept.Checksum
        )
        {
            throw new PanelException(
                "This fit's residual matrix is damaged, or changed after it was fitted. Fit it again."
            );
        }
    }

    public Fit Read(Series? matrix, bool checkIndices)
    {
        Panel panel = ReadPanel();
        ReadOnlyMemory<int> excluded = Array<int>("excluded");
        if (checkIndices)
        {
            IndexChecks.Of(panel, excluded.Span);
        }

        Panel transformed = model.Transform(panel);
        ReadOnlyMemory<double> sums = Array<double>("standardised_sums");
        Require(sums.IsEmpty || sums.Length == UnitSums.PackedLength(panel.Layout.Periods));
        Require(excluded.Length <= transformed.Layout.Units);
        var fit = new Fit(
            transformed,
            model,
            ReadEstimate(panel, transformed),
            ReadResiduals(transformed.Layout, matrix),
            excluded,
            stored.TimeEffectsRemoved,
            stored.Omissions
        )
        {
            TimeEffectsStated = stored.TimeEffectsStated,
            Data = panel,
            Dummies = stored.Dummies,
            KnownSums = sums,
            TermOrder = stored.TermOrder,
        };
        return HasPlainMeans(fit) ? Refitted(fit) : fit;
    }

    /// <summary>Its stored residuals and coefficients do not belong to the means that the model now takes.</summary>
    private static Fit Refitted(Fit old)
    {
        Fit fit = Estimator.Fit(old.Data, old.Model, old.Omissions);
        var warning = new PanelWarning(
            "refitted",
            $"This {old.Model.Name} fit has gaps, and was stored by a version whose period means moved with the unit "
                + "effects. It was fitted again from its data, so its results differ from that version's.",
            "Use these results in place of the earlier ones. Refit it and store it again to drop this warning."
        );
        return fit with { Estimate = fit.Estimate with { Warnings = [warning, .. fit.Estimate.Warnings] } };
    }

    /// <summary>Version 1 took plain period means even with gaps.</summary>
    private bool HasPlainMeans(Fit fit) =>
        archive.Version == 1 && fit.Panel.PeriodSeries.Length > 0 && !fit.Data.Layout.Balanced;

    /// <summary>Columns are stored at a plain size, so a number far beyond that is damage, and would overflow later.</summary>
    private void RequirePlainNumbers(Panel panel)
    {
        const double Largest = 1e75;
        foreach (PanelColumn column in panel.Variables)
        {
            Require(Vectors.Magnitude(column.Values.Span) < Largest && double.IsNormal(column.Scale));
        }

        foreach (string name in (string[])["column0", "residuals", "factor", "raw_squares"])
        {
            Require(!System.Array.Exists(Array<double>(name).ToArray(), value => Math.Abs(value) > Largest));
        }
    }

    private ReadOnlyMemory<T> Array<T>(string name)
        where T : unmanaged => archive.Read<T>(stored.Arrays, name);

    private Panel ReadPanel()
    {
        Layout layout = ReadLayout();
        ILookup<bool, StoredColumn> isGrouping = ReadColumns()
            .ToLookup(column => Parse<Role>(column.Role) == Role.Grouping);
        PanelColumn[] variables = [.. isGrouping[false].Select((column, k) => ReadVariable(column, k, layout))];
        Require(variables.Count(column => column.Role == Role.Response) == 1);
        var panel = new Panel(layout, variables)
        {
            Groupings = [.. isGrouping[true].Select((column, k) => ReadGrouping(column, $"grouping{k}"))],
            Absorbed = [.. (stored.Absorbed ?? []).Select((effect, k) => ReadEffect(effect, k, layout))],
            Units = ReadLevels("unit", stored.UnitLevels),
            Periods = ReadLevels("period", stored.PeriodLevels),
            UnitLevels = Array<int>("unit_levels"),
            PeriodLevels = Array<int>("period_levels"),
            PeriodPositions = Array<long>("period_positions"),
            SourceRows = Array<int>("source_rows"),
            SourceLength = stored.SourceLength,
            Dynamic = stored.Dynamic,
            ObservedPeriods = stored.ObservedPeriods,
        };
        Require(panel.PeriodPositions.IsEmpty || panel.PeriodPositions.Length == panel.Periods.Count);
        Require(!panel.Dynamic || panel.Regressors > 0);
        IEnumerable<string> slopes = variables.Where(column => column.Role == Role.Slope).Select(column => column.Name);
        Require(panel.Absorbed.All(effect => effect.Factors.Length > 0 && !effect.Slopes.Except(slopes).Any()));
        return panel;
    }

    private Layout ReadLayout()
    {
        ReadOnlyMemory<long> positions = Array<long>("positions");
        ReadOnlyMemory<int> starts = Array<int>("starts"),
            periodOfRow = Array<int>("period_of_row");
        Require(stored.Units > 0 && positions.Length > 0);
        Require(
            starts.IsEmpty
                ? periodOfRow.IsEmpty && (long)stored.Units * positions.Length <= int.MaxValue
                : starts.Length - 1 == stored.Units && starts.Span[0] == 0 && starts.Span[^1] == periodOfRow.Length
        );
        return new(stored.Units, positions, starts, periodOfRow);
    }

    private IEnumerable<StoredColumn> ReadColumns()
    {
        if (stored.Columns is { } columns)
        {
            return columns;
        }

        (string[] names, double[] scales) = (stored.Names ?? [], stored.Scales ?? []);
        Require(names.Length == scales.Length);
        return names.Select(
            (name, k) =>
                new StoredColumn(name, $"{(k == names.Length - 1 ? Role.Response : Role.Regressor)}", scales[k])
        );
    }

    private PanelColumn ReadVariable(StoredColumn column, int place, Layout layout)
    {
        Role role = Parse<Role>(column.Role);
        bool hasValues = model.HasData || role != Role.Response;
        ReadOnlyMemory<double> values = hasValues ? Array<double>($"column{place}") : default;
        Require(!hasValues || values.Length == layout.Rows);
        return new(column.Name, role, values, column.Scale);
    }

    private Grouping ReadGrouping(StoredColumn column, string array) =>
        new(column.Name, Parse<Grain>(column.Grain), Array<int>(array), column.Groups)
        {
            Labels = column.Levels is { } levels ? new(ReadLevels(array, levels), Array<int>($"{array}_levels")) : null,
        };

    private AbsorbedEffect ReadEffect(StoredEffect effect, int k, Layout layout) =>
        new(
            effect.Name,
            [.. effect.Factors.Select((factor, place) => ReadGrouping(factor, $"effect{k}_factor{place}"))],
            effect.Slopes,
            effect.HasIntercepts,
            layout
        );

    private Levels ReadLevels(string name, StoredLevels levels) =>
        new(
            levels.Name,
            levels.Type,
            levels.Count,
            Array<long>($"{name}_values"),
            Array<byte>($"{name}_text"),
            levels.First
        );

    private Series ReadResiduals(Layout layout, Series? matrix)
    {
        ReadOnlyMemory<double> values = Array<double>(
            model.HasData || stored.Arrays.ContainsKey("residuals") ? "residuals" : "column0"
        );
        if (model.HasData || !values.IsEmpty)
        {
            Require(values.Length == layout.Rows);
            return new(layout, values);
        }

        if (matrix?.Layout.Units != layout.Units || matrix.Layout.Periods != layout.Periods)
        {
            throw new PanelException(
                $"This fit was made from a {layout.Units} by {layout.Periods} residual matrix, which must be passed with it."
            );
        }

        Require(layout.Balanced);
        return matrix with { Layout = layout };
    }

    private Estimate ReadEstimate(Panel data, Panel transformed)
    {
        int width = data.Columns.Length;
        ReadOnlyMemory<double> coefficients = Array<double>("coefficients"),
            factor = Array<double>("factor"),
            rawSquares = Array<double>("raw_squares");
        Require(
            coefficients.Length
                == (long)stored.Coefficients.Length * (model.HasUnitSlopes ? transformed.Layout.Units : 1)
        );
        Require(stored.Coefficients.Length - data.Regressors is 0 or 1 && stored.Rank >= 0 && stored.Rank < width);
        Require(factor.IsEmpty || (factor.Length == width * width && rawSquares.Length == width));
        Require(stored.Solved is null || stored.Solved.RawSquares.Length == width + data.Instruments.Length);
        if (stored.Dummies is { } dummies)
        {
            IndexChecks.Of(dummies, data);
        }

        return new(stored.Coefficients, coefficients, stored.Rank)
        {
            Warnings = stored.Warnings,
            Freedom = stored.Freedom,
            Solved = stored.Solved is { } solved
                ? new(Array<double>("effect_multiples"), solved.RawSquares, solved.Rank)
                : null,
            CrossProducts = factor.IsEmpty ? null : new(new(width, factor.ToArray()), rawSquares.ToArray()),
        };
    }

    private T Parse<T>(string? name)
        where T : struct, Enum =>
        Enum.TryParse(name, out T value) && Enum.IsDefined(value) ? value : throw archive.NotUnderstood();
}
