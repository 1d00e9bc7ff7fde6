using System.Numerics;
using System.Runtime.CompilerServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Numbers scattered integers from 0, in order of first appearance.</summary>
internal static class IntegerCodes
{
    private const int RowsAhead = 24;

    /// <summary>Each row's code, and each code's first row.</summary>
    public static (int[] Codes, int[] FirstRows) Of<T>(ReadOnlySpan<T> keys)
        where T : struct, IBinaryInteger<T>
    {
        var table = new CodeTable();
        List<int> firstRows = [];
        int[] codes = LargePages.Uninitialised<int>(keys.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            Progress.Poll(row);
            if (row > 0 && keys[row] == keys[row - 1])
            {
                codes[row] = codes[row - 1];
                continue;
            }

            if (row < keys.Length - RowsAhead)
            {
                table.Expect(KeyOf(long.CreateTruncating(keys[row + RowsAhead]), table.Seed));
            }

            codes[row] = table.CodeOf(KeyOf(long.CreateTruncating(keys[row]), table.Seed));
            if (codes[row] == firstRows.Count)
            {
                firstRows.Add(row);
            }
        }

        return (codes, [.. firstRows]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static CodeTable.Key KeyOf(long integer, long seed)
    {
        ulong mixed = (ulong)(integer ^ seed) * 0x9E3779B97F4A7C15;
        return new((ulong)integer, (uint)(((mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15) >> 32));
    }
}
