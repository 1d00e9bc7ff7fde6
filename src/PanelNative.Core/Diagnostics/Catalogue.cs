using PanelNative.Families;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

/// <summary>Every family, and so every test. One listed here appears in every binding, report and simulation.</summary>
internal static class Catalogue
{
    public static IReadOnlyList<Family> Families { get; private set; } =
    [
        new DependenceFamily(),
        new ClusteringFamily(),
        new SphericityFamily(),
        new EffectsFamily(),
        new SerialFamily(),
        new HeteroskedasticityFamily(),
        new RandomEffectsFamily(),
        new SlopesFamily(),
        new UnitRootFamily(),
        new StrengthFamily(),
    ];

    public static IEnumerable<TestDefinition> All => Families.SelectMany(family => family.Tests);

    public static void Add(Family family) => Families = [.. Families, family];

    /// <summary>Null for one that only another version has.</summary>
    public static Family? FamilyOf(string id) => Families.FirstOrDefault(family => family.Id == id);

    public static TestDefinition Find(string id) =>
        All.FirstOrDefault(test => test.Id == id || test.Aliases.Contains(id))
        ?? throw Phrase.Unknown("test", id, All.Select(test => test.Id));

    /// <summary>An option that none of the tests takes is a mistake, not something to ignore.</summary>
    public static void RequireKnown(
        IEnumerable<string> options,
        IReadOnlyCollection<TestDefinition> tests,
        params string[] alsoKnown
    )
    {
        string[] known = [.. tests.SelectMany(test => test.Options).Concat(alsoKnown).Distinct()];
        if (options.FirstOrDefault(option => !known.Contains(option)) is not { } stray)
        {
            return;
        }

        string[] takers = [.. All.Where(test => test.Options.Contains(stray)).Select(test => test.Id)];
        throw new PanelException(
            $"Unknown option {Phrase.Quote(stray)} for {Phrase.Some(tests.Select(test => test.Id), tests.Count)}. "
                + (known.Length > 0 ? $"Choose from: {string.Join(", ", known)}." : "There are no options.")
                + (takers.Length > 0 ? $" It is an option of {string.Join(", ", takers)}." : "")
        );
    }
}
