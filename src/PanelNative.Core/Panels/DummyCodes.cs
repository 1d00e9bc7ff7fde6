using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Words or categories as dummies, where no formula says how to code them.</summary>
internal static class DummyCodes
{
    /// <summary>
    /// A dummy for each label in use but the first: words in alphabetical order, and categories in their own. A lone
    /// label keeps its dummy, so that the fit can name it as left out.
    /// </summary>
    public static Column Of(Column factor)
    {
        int[] used = KeyCodes.UsedLabels(factor, new(factor, factor, factor, []));
        Limits.Require("dummies", factor.Name, used.Length - 1);
        if (factor.Type == ColumnType.Text)
        {
            Array.Sort(used, (a, b) => string.CompareOrdinal(factor.Labels[a], factor.Labels[b]));
        }

        int[] marked = used.Length > 1 ? used[1..] : used,
            dummyOf = new int[factor.Labels.Length],
            codes = LargePages.Uninitialised<int>(factor.Length);
        for (int k = 0; k < marked.Length; k++)
        {
            dummyOf[marked[k]] = k + 1;
        }

        Ranks.Recode(factor.Ints, dummyOf, codes);
        return new(factor.Name, ColumnType.Dummies)
        {
            Ints = codes,
            Labels = ["", .. marked.Select(code => $"{factor.Name}[T.{factor.Labels[code]}]")],
        };
    }
}
