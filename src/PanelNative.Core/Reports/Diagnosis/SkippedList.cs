using PanelNative.Diagnostics;

namespace PanelNative.Reports;

/// <summary>The tests that did not run, by their reasons.</summary>
internal static class SkippedList
{
    /// <summary>A whole diagnosis has run the tests that do apply, and need not list them.</summary>
    public static IEnumerable<Block> Compose(SkippedTest[] skipped, bool isWhole)
    {
        string Reason(SkippedTest test) => isWhole ? test.Reason.Split(" These do apply: ")[0] : test.Reason;
        HashSet<string> said = [];
        List<string> items = [];
        foreach (
            IGrouping<string, string> alike in skipped.GroupBy(
                test => WithoutId(Reason(test), test.Id),
                test => test.Id
            )
        )
        {
            string text = Describe([.. alike], alike.Key);
            items.Add(string.Join(' ', Phrase.Sentences(text).Where(said.Add)));
        }

        foreach (Block block in Composer.Section("Not run", items))
        {
            yield return block;
        }

        if (items.Any(item => item.Contains("been measured", StringComparison.Ordinal)))
        {
            yield return new Paragraph(
                "A test counts as measured on a kind of fit once simulation has shown that it keeps its size there."
            )
            {
                Small = true,
            };
        }
    }

    private static string WithoutId(string reason, string id) =>
        reason.StartsWith($"Test {id} ", StringComparison.Ordinal)
            ? reason[$"Test {id} ".Length..]
            : $"was not run. {reason}";

    /// <summary>The reason is worded to follow the name of one test.</summary>
    private static string Describe(string[] ids, string reason)
    {
        if (ids is [var id])
        {
            return $"{Catalogue.All.FirstOrDefault(test => test.Id == id)?.Name ?? "A test"} (id: {id}) {reason}";
        }

        reason = reason.Replace("Ask for it by", "Ask for one by", StringComparison.Ordinal);
        string subject = reason.Split(' ', 2) is ["has", var rest]
            ? $"{ids.Length} tests have {rest}"
            : $"Each of {ids.Length} tests {reason}";
        return $"{subject} (ids: {string.Join(", ", ids)})";
    }
}
