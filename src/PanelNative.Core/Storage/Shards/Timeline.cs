using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>
/// The periods that some shards have, in no order. Which follows which, and where the gaps are, is read from them all
/// together, as one machine would.
/// </summary>
/// <param name="Type">Of the time column.</param>
/// <param name="Values">For each label: its integer, the bits of its double, or its place among the categories.</param>
internal sealed record Timeline(ColumnType Type, Dictionary<string, long> Values)
{
    /// <summary>From a shard's time column, and the periods that it found there.</summary>
    public static Timeline Of(Column time, Levels periods)
    {
        IEnumerable<int> all = Enumerable.Range(0, periods.Count);
        if (!time.HasLabels)
        {
            return new(periods.Type, all.ToDictionary(periods.Label, periods.Integer));
        }

        int[] used = [.. time.Ints.ToArray().Where(code => code >= 0).Distinct()];
        return new(
            time.Type,
            used.DistinctBy(code => time.Labels[code]).ToDictionary(code => time.Labels[code], code => (long)code)
        );
    }

    /// <summary>Of a summary that has only its periods' labels, in order.</summary>
    public static Timeline Of(string[] labels) =>
        new(ColumnType.Ordered, labels.Index().ToDictionary(one => one.Item, one => (long)one.Index));

    public Timeline Merge(Timeline other)
    {
        if (Values.Count == 0 || other.Values.Count == 0)
        {
            return Values.Count == 0 ? other : this;
        }

        if (Type != other.Type)
        {
            return (Type, other.Type) switch
            {
                (ColumnType.Int64, ColumnType.Float64) => other.Merge(this),
                (ColumnType.Float64, ColumnType.Int64) => Merge(
                    new(
                        Type,
                        other.Values.ToDictionary(one => one.Key, one => BitConverter.DoubleToInt64Bits(one.Value))
                    )
                ),
                ( >= ColumnType.Text, >= ColumnType.Text) => (this with { Type = ColumnType.Text }).Merge(
                    other with
                    {
                        Type = ColumnType.Text,
                    }
                ),
                _ => throw new PanelException(
                    "The shards hold their periods in different forms, such as numbers in one and text in another."
                ),
            };
        }

        KeyValuePair<string, long>[] both = [.. Values.Union(other.Values)];
        Dictionary<string, long> merged = both.DistinctBy(one => one.Key).ToDictionary();
        bool agree = merged.Count == both.Length && merged.Values.Distinct().Count() == both.Length;

        // Each shard may have found its categories for itself, and their order then means nothing.
        return agree || Type < ColumnType.Category ? new(Type, merged)
            : Type == ColumnType.Category ? new(ColumnType.Text, merged)
            : throw new PanelException(
                "The shards order the periods differently. Give the time column the same categories in each."
            );
    }

    /// <summary>The periods in order, and each label's place among them.</summary>
    public (KeyCodes Periods, Dictionary<string, int> Places) Read(string name, string dateOrder, bool observed)
    {
        long[] values = [.. Values.Values];
        int[] codes = [.. values.Select((value, k) => Type > ColumnType.Text ? (int)value : k)];
        string[] labels = [.. Enumerable.Repeat("", codes.DefaultIfEmpty().Max() + 1)];
        foreach ((int code, string label) in codes.Zip(Values.Keys))
        {
            labels[code] = label;
        }

        Column column = Type switch
        {
            ColumnType.Int64 => new(name, Type) { Longs = values },
            < ColumnType.Text => new(name, Type) { Doubles = Array.ConvertAll(values, BitConverter.Int64BitsToDouble) },
            _ => new(name, Type) { Ints = codes, Labels = labels },
        };
        KeyCodes periods = KeyCodes.OfPeriods(
            column,
            new(column, column, column, []) { RowNoun = "distinct value", ObservedPeriods = observed },
            dateOrder
        );
        return (periods, Values.Keys.Zip(periods.Codes).ToDictionary());
    }
}
