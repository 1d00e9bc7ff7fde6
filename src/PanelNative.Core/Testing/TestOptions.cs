using PanelNative.Residuals;

namespace PanelNative.Testing;

internal enum Tail
{
    Greater,
    Less,
    TwoSided,
}

/// <summary>The options of one call. Each test sees only those that it lists.</summary>
internal sealed record TestOptions
{
    private const int MostResamples = 10_000_000;

    public TestOptions(Settings settings, Neighbours? neighbours = null)
    {
        (Settings, Neighbours) = (settings, neighbours);
        Tail = settings.Text("alternative") switch
        {
            null => null,
            "greater" or "upper" => Testing.Tail.Greater,
            "less" or "lower" => Testing.Tail.Less,
            "two-sided" or "two.sided" or "two_sided" => Testing.Tail.TwoSided,
            string other => throw Phrase.Unknown("alternative", other, ["greater", "less", "two-sided"]),
        };
        Weight = settings.Number("weight", 0.5, 0, 1);
        Balanced = settings.Flag("balanced");
        Center = settings.Flag("center");
        Standardise = settings.Flag("standardise");
        Factors = settings.Integer("factors", 1, 1, 100);
        Regressors = settings.Has("regressors")
            ? settings.Integer("regressors", 0, 0, Numerics.Budget.MostRegressors)
            : null;
        Seed = settings.Seed;
        Resamples = settings.Integer("resamples", 0, 0, MostResamples);
        Scheme = settings.Choice("scheme", "permutation", "permutation", "wild", "shift");
        if (settings.Has("scheme") && Resamples == 0)
        {
            throw new PanelException(
                "Option 'scheme' says how to resample, so it needs 'resamples' too; 999 is usual."
            );
        }
    }

    public static TestOptions Default { get; } = new(Settings.None);

    /// <summary>For the options that a family reads for itself.</summary>
    public Settings Settings { get; }

    public Neighbours? Neighbours { get; init; }

    public Tail? Tail { get; init; }

    public double Weight { get; }

    /// <summary>A test that needs a balanced panel is to run on the largest balanced part.</summary>
    public bool Balanced { get; }

    public bool Center { get; }

    public bool Standardise { get; }

    public int Factors { get; }

    public int? Regressors { get; }

    public long Seed { get; init; }

    public int Resamples { get; init; }

    public string Scheme { get; }

    public static string Name(Tail tail) =>
        tail switch
        {
            Testing.Tail.Greater => "greater",
            Testing.Tail.Less => "less",
            _ => "two-sided",
        };

    /// <summary>A test that can be resampled takes a seed, but draws nothing unless it is resampled.</summary>
    public PanelWarning[] UnusedBy(TestDefinition[] tests) =>
        Settings.Has("seed") && Resamples == 0 && !tests.Any(test => test.OwnOptions.Contains("seed"))
            ?
            [
                new(
                    "unused_option",
                    "The option seed has no effect, since nothing is drawn.",
                    "Leave it out, or set the option resamples."
                ),
            ]
            : [];

    public TestOptions For(TestDefinition test) =>
        this with
        {
            Neighbours = test.OwnOptions.Contains("neighbours") ? Neighbours : null,
            Tail = test.Distribution == TestDefinition.Normal ? Tail : null,
            Resamples = Resamples > 0 && test.Options.Contains("resamples") ? Resamples : 0,
        };
}
