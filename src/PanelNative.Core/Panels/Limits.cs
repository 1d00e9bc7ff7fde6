using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The limits that a host asks about before it builds something that could fill the memory.</summary>
internal static class Limits
{
    public static void Require(string kind, string name, long count)
    {
        string quoted = Phrase.Quote(name),
            mostRows = Phrase.Whole(Budget.MostRows);
        string? excess = kind switch
        {
            "rows" when count > Budget.MostRows =>
                $"Column {quoted} has {Phrase.Whole(count)} rows; the limit is {mostRows}.",
            "cells" when count > Budget.MostRows =>
                $"The matrix has {Phrase.Whole(count)} cells; the limit is {mostRows}.",
            "dummies" when count > Budget.MostRegressors =>
                $"{quoted} would give {Phrase.Whole(count)} dummies; the limit is "
                    + $"{Phrase.Whole(Budget.MostRegressors)} regressors. "
                    + "The units' and periods' own effects come from the model.",
            "rows" or "cells" or "dummies" => null,
            _ => throw Phrase.Unknown("limit", kind, ["rows", "cells", "dummies"]),
        };
        if (excess is not null)
        {
            throw new PanelException(excess) { Columns = name == "" ? [] : [name] };
        }
    }
}
