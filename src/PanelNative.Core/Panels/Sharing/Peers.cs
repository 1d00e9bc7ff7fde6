using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>A column of figures for each of some units, with their keys, and if they came from shards their labels.</summary>
internal sealed record Gathered(Matrix Columns, long[] Keys, string[] Labels);

/// <summary>
/// The other shards that hold units of one layout. A statistic that takes its sums and samples through this is written
/// once, and runs on a cluster too. On one machine there are <see cref="None"/>, and every call leaves things as they are.
/// </summary>
internal sealed class Peers(Exchange? exchange, string path, Func<int, long> keyOf, Func<int, string> labelOf)
{
    public static Peers None { get; } = new(null, "", unit => unit, _ => "");

    public bool Exist => exchange is not null;

    /// <summary>What a unit is known by in every shard.</summary>
    public long Key(int unit) => keyOf(unit);

    /// <summary>Those of a layout of some of these units.</summary>
    public Peers Of(int[] units) =>
        exchange is null
            ? this
            : new(exchange, exchange.Turn($"{path}/part"), unit => keyOf(units[unit]), unit => labelOf(units[unit]));

    /// <summary>For work that repeats another's steps beside it.</summary>
    public Peers Apart(string name) => exchange is null ? this : new(exchange, $"{path}/{name}", keyOf, labelOf);

    /// <summary>Replaces the parts by their sums over the shards.</summary>
    public void Total(string name, params Memory<double>[] parts)
    {
        if (!Post(name, parts))
        {
            throw new AwaitingPeersException();
        }
    }

    /// <summary>The same without waiting, to share a pass with the next call. The sums are there once that returns.</summary>
    public bool Post(string name, params Memory<double>[] parts)
    {
        if (
            exchange?.Swap(
                $"{path}/{name}",
                () => new(Merging.Sum, 0, [.. parts.SelectMany(part => Message.Bytes(part.Span))], [])
            )
            is not { } all
        )
        {
            return exchange is null;
        }

        ReadOnlySpan<double> sums = Message.Numbers(all.Values);
        if (sums.Length != parts.Sum(part => part.Length))
        {
            throw Message.OutOfStep();
        }

        foreach (Memory<double> part in parts)
        {
            sums[..part.Length].CopyTo(part.Span);
            sums = sums[part.Length..];
        }

        return true;
    }

    /// <summary>The factor of every shard's rows.</summary>
    public Triangle Absorb(string name, Triangle own) =>
        exchange is null
            ? own
            : new(
                own.Size,
                Message.Numbers(Await(name, () => new(Merging.Factor, own.Size, Message.Bytes(own.Cells), [])).Values)
            );

    /// <summary>
    /// This shard's candidates for a fixed sample, ascending. Shards cannot count through the units in order, as one
    /// machine does, so they take the least keys, which does not depend on how the units are shared out.
    /// </summary>
    public int[] Sample(IReadOnlyList<int> units, int most) =>
        exchange is null
            ? [.. RandomSource.Sample(units.Count, most).Select(k => units[k])]
            : [.. units.OrderBy(keyOf).Take(most).Order()];

    public int[] Sample(int units, int most) =>
        exchange is null ? RandomSource.Sample(units, most) : Sample([.. Enumerable.Range(0, units)], most);

    /// <summary>The whole sample, in the order of its labels, from a column for each of this shard's candidates.</summary>
    public Gathered Gather(string name, int[] sample, Matrix columns, int most)
    {
        if (exchange is null)
        {
            return new(columns, Array.ConvertAll(sample, unit => (long)unit), []);
        }

        Entry[] entries = Await(
            name,
            () => new(Merging.First, most, [], [.. sample.Select((unit, k) => EntryOf(unit, 0, 0, columns.Column(k)))])
        ).Entries;
        bool numbered = entries.All(entry => PeriodReading.AsNumber(entry.Label) is not null);
        entries =
        [
            .. entries
                .OrderBy(entry => numbered ? PeriodReading.AsNumber(entry.Label) : 0)
                .ThenBy(entry => entry.Label, StringComparer.Ordinal),
        ];
        var all = new Matrix(columns.Rows, entries.Length);
        foreach ((int k, Entry entry) in entries.Index())
        {
            all.SetColumn(k, Message.Numbers(entry.Values));
        }

        return new(all, [.. entries.Select(entry => entry.Key)], [.. entries.Select(entry => entry.Label)]);
    }

    /// <summary>
    /// For each group, the key and figures of the unit whose first figure is largest in size. <paramref name="units"/> has
    /// this shard's candidate for each, or −1; null is where no shard has one.
    /// </summary>
    public (long Key, double[] Figures)?[] Largest(string name, int[] units, Func<int, double[]> figuresOf)
    {
        int[] groups = [.. Enumerable.Range(0, units.Length).Where(group => units[group] >= 0)];
        Entry Candidate(int group) => EntryOf(units[group], group, -Math.Abs(figuresOf(group)[0]), figuresOf(group));
        Entry[] candidates = Array.ConvertAll(groups, Candidate);
        var largest = new (long, double[])?[units.Length];
        foreach (
            Entry entry in exchange is null
                ? candidates
                : Await(name, () => new(Merging.First, 1, [], candidates)).Entries
        )
        {
            largest[entry.Group] = (entry.Key, Message.Numbers(entry.Values));
        }

        return largest;
    }

    private Entry EntryOf(int unit, int group, double rank, double[] figures) =>
        new(group, rank, keyOf(unit), labelOf(unit), Message.Bytes(figures));

    private Message Await(string name, Func<Message> own) =>
        exchange!.Swap($"{path}/{name}", own) ?? throw new AwaitingPeersException();
}
