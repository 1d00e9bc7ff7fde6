using System.Runtime.InteropServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>What decides a row's group, and so what a grouping needs a code for.</summary>
internal enum Grain
{
    Whole,
    Unit,
    Period,
    Row,
}

/// <summary>
/// A code from 0 for each row of a layout. Effects are absorbed for groupings, and scores are clustered by them. The
/// unit, the period and the whole panel are groupings that store nothing, and suit every layout.
/// </summary>
/// <param name="Name">Its column's.</param>
/// <param name="Grain">What the codes are of.</param>
/// <param name="Codes">One for each unit, period or row of the layout. Every group has some.</param>
/// <param name="Groups">How many there are; 0 where the layout says.</param>
internal sealed record Grouping(string Name, Grain Grain, ReadOnlyMemory<int> Codes = default, int Groups = 0)
{
    public static Grouping Whole { get; } = new("panel", Grain.Whole);

    public static Grouping Unit { get; } = new("unit", Grain.Unit);

    public static Grouping Period { get; } = new("period", Grain.Period);

    public static Grouping Row { get; } = new("row", Grain.Row);

    /// <summary>It was made <see cref="ByUnit"/> from one in which some units change groups.</summary>
    public bool MovesUnits { get; init; }

    /// <summary>Null unless it is one of the user's columns.</summary>
    public GroupLabels? Labels { get; init; }

    /// <summary>No unit has rows in two groups.</summary>
    public bool HoldsUnits => Grain is Grain.Whole or Grain.Unit;

    /// <summary>No period has rows in two groups.</summary>
    public bool HoldsPeriods => Grain is Grain.Whole or Grain.Period;

    /// <summary>From a code under <paramref name="count"/> for each row, stored at the coarsest grain that says the same.</summary>
    public static Grouping Of(string name, Layout layout, int[] codeOfRow, int count, GroupLabels? labels = null)
    {
        if (CodesOfUnits(layout, codeOfRow) is { } ofUnits)
        {
            return Compact(name, Grain.Unit, ofUnits, count, labels);
        }

        return CodesOfPeriods(layout, codeOfRow) is { } ofPeriods
            ? Compact(name, Grain.Period, ofPeriods, count, labels)
            : Compact(name, Grain.Row, codeOfRow, count, labels);
    }

    /// <summary>With the peers' units.</summary>
    public int Count(Layout layout) =>
        Grain switch
        {
            _ when Groups > 0 => Groups,
            Grain.Whole => 1,
            Grain.Unit => layout.Whole.Units,
            Grain.Period => layout.Periods,
            _ => layout.Rows,
        };

    /// <summary>The group of a unit, if the grouping <see cref="HoldsUnits"/>.</summary>
    public int OfUnit(int unit) => Grain == Grain.Whole ? 0 : Decode(unit);

    /// <summary>The groups of a unit's rows.</summary>
    public ReadOnlySpan<int> OfRows(Layout layout, int unit, Span<int> scratch)
    {
        ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
        Span<int> groups = scratch[..periods.Length];
        if (HoldsUnits)
        {
            groups.Fill(OfUnit(unit));
            return groups;
        }

        if (Grain == Grain.Period && Codes.IsEmpty)
        {
            return periods;
        }

        if (Grain == Grain.Row && !Codes.IsEmpty)
        {
            return Codes.Span.Slice(layout.Start(unit), periods.Length);
        }

        for (int k = 0; k < groups.Length; k++)
        {
            groups[k] = Decode(Grain == Grain.Period ? periods[k] : layout.Start(unit) + k);
        }

        return groups;
    }

    /// <summary>The group of every row. Not to be changed.</summary>
    public int[] OfRows(Layout layout)
    {
        ReadOnlyMemory<int> stored = this == Period ? layout.PeriodOfRow : default;
        if (
            MemoryMarshal.TryGetArray(Grain == Grain.Row ? Codes : stored, out ArraySegment<int> all)
            && all.Array?.Length == layout.Rows
        )
        {
            return all.Array;
        }

        int[] groups = LargePages.Uninitialised<int>(layout.Rows);
        Work.Ranges(
            layout.Units,
            layout.Rows,
            (first, end) =>
            {
                int[] scratch = new int[layout.Longest];
                for (int unit = first; unit < end; unit++)
                {
                    OfRows(layout, unit, scratch).CopyTo(groups.AsSpan(layout.Start(unit)));
                }
            }
        );
        return groups;
    }

    /// <summary>Whether each of another's groups lies within one of these.</summary>
    public bool Holds(Grouping finer, Layout layout)
    {
        if (finer == Unit || finer == Period)
        {
            return finer == Unit ? HoldsUnits : HoldsPeriods;
        }

        int[] holder = new int[finer.Count(layout)],
            scratch = new int[layout.Longest],
            finerScratch = new int[layout.Longest];
        Array.Fill(holder, -1);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> own = OfRows(layout, unit, scratch),
                others = finer.OfRows(layout, unit, finerScratch);
            for (int k = 0; k < own.Length; k++)
            {
                if (holder[others[k]] >= 0 && holder[others[k]] != own[k])
                {
                    return false;
                }

                holder[others[k]] = own[k];
            }
        }

        return true;
    }

    /// <summary>The group of every unit, if the grouping <see cref="HoldsUnits"/>.</summary>
    public int[] OfUnits(Layout layout) => [.. Enumerable.Range(0, layout.Units).Select(OfUnit)];

    /// <summary>The group that holds each of another's groups; null if one is split. Both must hold units.</summary>
    public int[]? OfGroups(Grouping finer, Layout layout)
    {
        int[] groups = new int[finer.Count(layout)];
        Array.Fill(groups, -1);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ref int group = ref groups[finer.OfUnit(unit)];
            if (group >= 0 && group != OfUnit(unit))
            {
                return null;
            }

            group = OfUnit(unit);
        }

        return groups;
    }

    /// <summary>A group for each combination of one of these and one of another's.</summary>
    public Grouping Within(Grouping other, Layout layout)
    {
        long combinations = (long)Count(layout) * other.Count(layout);
        if (combinations <= layout.Rows)
        {
            return Of($"{Name}^{other.Name}", layout, Combine(other, layout), (int)combinations);
        }

        (int[] own, int[] others) = (OfRows(layout), other.OfRows(layout));
        long[] pairs = LargePages.Uninitialised<long>(own.Length);
        for (int row = 0; row < pairs.Length; row++)
        {
            pairs[row] = ((long)own[row] << 32) | (uint)others[row];
        }

        (int[] codes, long[] distinct) = Ranks.Of<long>(pairs, long.MinValue);
        return Of($"{Name}^{other.Name}", layout, codes, distinct.Length);
    }

    /// <summary>With each unit whole in the group that has most of its rows, or the earliest of those.</summary>
    public Grouping ByUnit(Layout layout)
    {
        if (HoldsUnits)
        {
            return this;
        }

        // Groups of periods say nothing of the units, whose gaps alone would sort them.
        if (HoldsPeriods)
        {
            return new(Name, Grain.Unit, new int[layout.Units], 1);
        }

        int[] codes = new int[layout.Units],
            scratch = new int[layout.Longest],
            rows = new int[Count(layout)];
        for (int unit = 0; unit < codes.Length; unit++)
        {
            ReadOnlySpan<int> groups = OfRows(layout, unit, scratch);
            foreach (int group in groups)
            {
                rows[group]++;
            }

            int most = 0;
            foreach (int group in groups)
            {
                codes[unit] = rows[group] > most ? group : codes[unit];
                most = Math.Max(most, rows[group]);
                rows[group] = 0;
            }
        }

        return Compact(Name, Grain.Unit, codes, rows.Length) with
        {
            MovesUnits = true,
        };
    }

    /// <summary>Of a layout made of these units, periods and rows.</summary>
    public Grouping Select(IReadOnlyList<int> units, IReadOnlyList<int> periods, IReadOnlyList<int> rows)
    {
        IReadOnlyList<int> kept = Grain switch
        {
            Grain.Unit => units,
            Grain.Period => periods,
            _ => rows,
        };
        return Codes.IsEmpty ? this : Compact(Name, Grain, [.. kept.Select(Decode)], Groups, Labels);
    }

    /// <summary>For each row, its place in a table of these groups by another's.</summary>
    private int[] Combine(Grouping other, Layout layout)
    {
        int[] codes = LargePages.Uninitialised<int>(layout.Rows);
        int width = other.Count(layout);
        Work.Ranges(
            layout.Units,
            layout.Rows,
            (first, end) =>
            {
                int[] scratch = new int[layout.Longest],
                    otherScratch = new int[layout.Longest];
                for (int unit = first; unit < end; unit++)
                {
                    ReadOnlySpan<int> own = OfRows(layout, unit, scratch),
                        others = other.OfRows(layout, unit, otherScratch);
                    Span<int> target = codes.AsSpan(layout.Start(unit), own.Length);
                    for (int k = 0; k < own.Length; k++)
                    {
                        target[k] = (own[k] * width) + others[k];
                    }
                }
            }
        );
        return codes;
    }

    private int Decode(int item) => Codes.IsEmpty ? item : Codes.Span[item];

    /// <summary>Renumbers the codes to skip the groups that nothing is in.</summary>
    private static Grouping Compact(string name, Grain grain, int[] codes, int count, GroupLabels? labels = null)
    {
        int[] rank = new int[count];
        Ranks.Mark(codes, rank);
        int used = 0;
        for (int group = 0; group < count; group++)
        {
            rank[group] = rank[group] > 0 ? used++ : -1;
        }

        return new(name, grain, used == count ? codes : Ranks.Recode(codes, rank), used)
        {
            Labels = used == count ? labels : labels?.Keep(Enumerable.Range(0, count).Where(group => rank[group] >= 0)),
        };
    }

    private static int[]? CodesOfUnits(Layout layout, int[] codeOfRow)
    {
        int[] codes = new int[layout.Units];
        for (int unit = 0; unit < codes.Length; unit++)
        {
            ReadOnlySpan<int> own = codeOfRow.AsSpan(layout.Start(unit), layout.Length(unit));
            if (own.ContainsAnyExcept(own[0]))
            {
                return null;
            }

            codes[unit] = own[0];
        }

        return codes;
    }

    private static int[]? CodesOfPeriods(Layout layout, int[] codeOfRow)
    {
        int[] codes = new int[layout.Periods];
        Array.Fill(codes, -1);
        for (int unit = 0, row = 0; unit < layout.Units; unit++)
        {
            foreach (int period in layout.PeriodsOf(unit))
            {
                if (codes[period] >= 0 && codes[period] != codeOfRow[row])
                {
                    return null;
                }

                codes[period] = codeOfRow[row++];
            }
        }

        return codes;
    }
}
