using PanelNative.Panels;

namespace PanelNative.Tests;

public class RanksTests
{
    [Theory]
    [InlineData(1L)]
    [InlineData(1L << 44)]
    public void ScatteredIntegersAreCodedAsTheyAppear(long step)
    {
        var random = new Random(5);
        long[] keys = [.. Enumerable.Range(0, 60_000).Select(_ => step * random.Next(-9000, 9000)), long.MinValue, 0];
        (int[] codes, int[] firstRows) = IntegerCodes.Of<long>(keys);
        Assert.Equal(keys.Index().DistinctBy(row => row.Item).Select(row => row.Index), firstRows);
        Assert.Equal(keys, codes.Select(code => keys[firstRows[code]]));
    }

    [Theory]
    [InlineData(0, 5)]
    [InlineData(-40, 90)]
    [InlineData(int.MaxValue - 3000, 3000)]
    [InlineData(int.MinValue + 1, int.MaxValue)]
    public void TheyArePlacesAmongTheSortedKeys(int low, int range)
    {
        var random = new Random(range);
        foreach (int length in Enumerable.Range(0, 40).Concat([2049, 70_001]))
        {
            int?[] keys =
            [
                .. Enumerable
                    .Range(0, length)
                    .Select(_ => random.Next(6) == 0 ? null : (int?)low + random.Next(range - 1)),
            ];

            // One key comes only in the last row.
            keys = [.. keys, low + range - 1];
            long[] distinct = [.. keys.OfType<int>().Distinct().Order().Select(key => (long)key)];
            int[] expected = [.. keys.Select(key => key is null ? -1 : Array.BinarySearch(distinct, (long)key))];
            const long Far = 1L << 40;
            (int[] codes, long[] found) = Ranks.Of<int>(
                keys.Select(key => key ?? int.MinValue).ToArray(),
                int.MinValue
            );
            Assert.Equal(expected, codes);
            Assert.Equal(distinct, found);
            (codes, found) = Ranks.Of<long>(keys.Select(key => (key + Far) ?? long.MinValue).ToArray(), long.MinValue);
            Assert.Equal(expected, codes);
            Assert.Equal(distinct, found.Select(key => key - Far));
        }
    }
}
