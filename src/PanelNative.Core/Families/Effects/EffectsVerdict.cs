namespace PanelNative.Families;

/// <summary>The answer about one effect.</summary>
/// <param name="Found">Null for "cannot tell".</param>
/// <param name="Test">The id of the test behind it.</param>
/// <param name="Evidence">That test's result, or why there is none.</param>
internal sealed record EffectAnswer(bool? Found, string Test, string Evidence = "")
{
    /// <summary>A sentence that says why it cannot tell, what speaks against the answer, or why it rests on another question's test.</summary>
    public string? Doubt { get; init; }

    public double? Pvalue { get; init; }

    /// <summary>The test rejected, but something else could explain that.</summary>
    public bool IsOverruled { get; init; }

    public EffectAnswer Doubted(string why) => this with { Found = null, Doubt = why, IsOverruled = Found == true };

    public string Clause(string kind) =>
        Found switch
        {
            true => $"there are {kind} effects ({Evidence})",
            false => $"there is no evidence of {kind} effects ({Evidence})",
            _ when IsOverruled => $"there are {kind} effects, or errors that look like them ({Evidence})",
            _ => $"{kind} effects may or may not be there ({Evidence})",
        };
}

/// <summary>Which effects to model. Reports store this: add fields with defaults, and rename none.</summary>
/// <param name="Choice">
/// Pooled, individual, time or twoways. It keeps an effect that is in doubt; some stored reports have null there.
/// </param>
/// <param name="Text">The answer in full.</param>
/// <param name="Individual">Null for "cannot tell".</param>
/// <param name="Time">The same.</param>
/// <param name="IndividualTest">The id of the test behind that answer.</param>
/// <param name="TimeTest">The same.</param>
/// <param name="InDoubt">Either answer is "cannot tell".</param>
internal sealed record EffectsVerdict(
    string? Choice,
    string Text,
    bool? Individual = null,
    bool? Time = null,
    string? IndividualTest = null,
    string? TimeTest = null,
    bool InDoubt = false
)
{
    public const string KeepThem = "Keep the effects that are in doubt, which costs only precision if they are absent.";

    /// <summary>Of the test behind that answer.</summary>
    public double? IndividualPvalue { get; init; }

    public double? TimePvalue { get; init; }

    public static EffectsVerdict Of(EffectAnswer individual, EffectAnswer time)
    {
        (string choice, string title) = (individual.Found ?? true, time.Found ?? true) switch
        {
            (true, true) => ("twoways", "Two-way"),
            (true, false) => ("individual", "One-way"),
            (false, true) => ("time", "One-way"),
            (false, false) => ("pooled", "Pooled"),
        };
        bool inDoubt = individual.Found is null || time.Found is null;
        string?[] sentences =
        [
            $"{title}{(inDoubt ? ", to be safe" : "")}: {individual.Clause("individual")}, and {time.Clause("time")}.",
            individual.Doubt,
            time.Doubt,
            inDoubt ? KeepThem : null,
        ];
        string text = string.Join(' ', sentences.OfType<string>());
        return new(choice, text, individual.Found, time.Found, individual.Test, time.Test, inDoubt)
        {
            IndividualPvalue = individual.Pvalue,
            TimePvalue = time.Pvalue,
        };
    }

    /// <summary>The first release stored the choice alone.</summary>
    public (EffectAnswer Individual, EffectAnswer Time) Answers()
    {
        bool settled = Choice is not null && !InDoubt;
        bool? individual = settled ? Choice is "individual" or "twoways" : Individual,
            time = settled ? Choice is "time" or "twoways" : Time;
        return (
            new(individual, IndividualTest ?? RobustEffects.Individual.Id) { Pvalue = IndividualPvalue },
            new(time, TimeTest ?? RobustEffects.Time.Id) { Pvalue = TimePvalue }
        );
    }
}
