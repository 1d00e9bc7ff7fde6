namespace PanelNative.Testing;

/// <summary>A test's name as it stands inside a sentence.</summary>
internal static class TestWords
{
    public static string Of(TestResult test) => Of(test.Name, test.Reference);

    public static string Of(TestDefinition test) => Of(test.Name, test.Reference);

    /// <summary>Such as "Mundlak's test, p = 0.0450".</summary>
    public static string Evidence(TestResult test) => $"{Of(test)}, {Phrase.PEquals(test.Pvalue ?? 1)}";

    private static string Of(string name, string reference)
    {
        string first = name.Split(' ', '-')[0];
        if (first.Contains('\''))
        {
            return name;
        }

        bool isProper = first.All(char.IsUpper) || reference.Contains(first, StringComparison.Ordinal);
        return $"the {(isProper ? name : char.ToLowerInvariant(name[0]) + name[1..])}";
    }
}
