using PanelNative.Panels;

namespace PanelNative;

/// <summary>A table in long form, with its rows in any order. NaN is a missing number, and <see cref="long.MinValue"/> a missing key.</summary>
/// <param name="unit">Each row's unit. Effects and clusters call this column "unit".</param>
/// <param name="time">Each row's period. They call this one "time".</param>
public sealed class PanelData(long[] unit, long[] time)
{
    /// <summary>The response. Rows to predict need it only if the model is dynamic.</summary>
    public double[]? Y { get; init; }

    /// <summary>The regressors, by name.</summary>
    public IReadOnlyDictionary<string, double[]> X { get; init; } = new Dictionary<string, double[]>();

    /// <summary>For weighted least squares. A row with a weight of 0 is left out.</summary>
    public double[]? Weights { get; init; }

    /// <summary>Columns such as states, to cluster by, to diagnose and to name in <see cref="Effects"/>.</summary>
    public IReadOnlyDictionary<string, long[]> Groups { get; init; } = new Dictionary<string, long[]>();

    /// <summary>To absorb beside the model's own, such as "industry^time" and "unit[time]". A slope is on the time or a regressor.</summary>
    public IReadOnlyList<string> Effects { get; init; } = [];

    /// <summary>Further regressors, for which the <see cref="Instruments"/> stand in.</summary>
    public IReadOnlyDictionary<string, double[]> Endogenous { get; init; } = new Dictionary<string, double[]>();

    /// <summary>For two-stage least squares.</summary>
    public IReadOnlyDictionary<string, double[]> Instruments { get; init; } = new Dictionary<string, double[]>();

    /// <summary>Without a response, it has one with no name.</summary>
    internal PanelInput ToInput()
    {
        static Column Keys(string name, long[] values) => new(name, ColumnType.Int64) { Longs = values };
        static Column[] Numbers(IReadOnlyDictionary<string, double[]> columns) =>
            [.. columns.Select(pair => Column.Of(pair.Key, pair.Value))];

        Column[] groups = [.. Groups.Select(pair => Keys(pair.Key, pair.Value))],
            regressors = Numbers(X);
        string[] names = ["unit", "time", .. Groups.Keys];
        return new(Keys("unit", unit), Keys("time", time), Y is null ? Keys("", unit) : Column.Of("y", Y), regressors)
        {
            Groups = groups,
            Weights = Weights is null ? null : Column.Of("weights", Weights),
            Effects = [.. Effects.Select(effect => EffectTerm.Parse(effect.Trim(), names))],
            EffectColumns = [.. groups, .. regressors.Where(column => !names.Contains(column.Name))],
            Endogenous = Numbers(Endogenous),
            Instruments = Numbers(Instruments),
        };
    }
}
