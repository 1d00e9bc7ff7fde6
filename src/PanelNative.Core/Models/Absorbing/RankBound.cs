using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// The rank of the shared effects, without a factor. Two sets of intercepts lose one for each connected set of their
/// groups (Abowd, Creecy and Kramarz 2002). A further set loses at least as many as it does beside any one before it, and
/// slopes are all counted, so with either of those the count can be too high.
/// </summary>
internal static class RankBound
{
    /// <summary>A column <paramref name="remains"/> if the units' own terms leave any of it.</summary>
    public static (long Rank, bool IsExact) Of(Absorber absorber, Func<int, bool> remains)
    {
        (Layout layout, UnitTerms units) = (absorber.Layout, absorber.Units);
        List<(int[] Codes, int Groups)> earlier = units.HasIntercepts
            ? [(Grouping.Unit.OfRows(layout), layout.Units)]
            : [];
        long rank = 0;

        // With the finest first, one that is nested in another adds nothing.
        foreach (
            SharedTerm term in absorber
                .Shared.All.Where(term => term.IsIntercept)
                .OrderByDescending(term => term.Groups)
        )
        {
            int added =
                term.Groups - earlier.Select(other => Sets(term, other.Codes, other.Groups)).DefaultIfEmpty().Max();
            if (added > 0)
            {
                rank += added;
                earlier.Add((term.Codes, term.Groups));
            }
        }

        SharedTerm[] slopes = Array.FindAll(absorber.Shared.All, term => !term.IsIntercept);
        rank += slopes.Sum(term => (long)Enumerable.Range(term.First, term.Groups).Count(remains));
        bool hasSlopes = slopes.Length > 0 || units.Count > (units.HasIntercepts ? 1 : 0);
        return (rank, earlier.Count <= 2 && !hasSlopes);
    }

    /// <summary>How many connected sets a term's groups fall into, when the groups of another link them.</summary>
    private static int Sets(SharedTerm term, int[] otherCodes, int otherGroups)
    {
        var sets = new ConnectedSets(term.Groups);
        int[] met = new int[otherGroups];
        Array.Fill(met, -1);
        for (int row = 0; row < otherCodes.Length && sets.Count > 1; row++)
        {
            Progress.Poll(row);
            ref int first = ref met[otherCodes[row]];
            first = first < 0 ? term.Codes[row] : first;
            sets.Join(first, term.Codes[row]);
        }

        return sets.Count;
    }
}
