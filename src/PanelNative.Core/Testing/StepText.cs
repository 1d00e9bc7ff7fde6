namespace PanelNative.Testing;

/// <summary>The text of a next step, in the parts that a report shows in different places.</summary>
/// <param name="Action">What to do.</param>
/// <param name="Reason">Why the standard errors were chosen, if the step is to report them.</param>
/// <param name="Cautions">What a reader of the intervals must know.</param>
internal sealed record StepText(string Action, string? Reason, string[] Cautions)
{
    private const string Why = " Why: ",
        Caution = " Caution: ";

    /// <summary>A text that was stored without the parts' labels is all action.</summary>
    public static StepText Read(string text)
    {
        string[] parts = text.Split(Caution),
            lead = parts[0].Split(Why, 2);
        return new(lead[0], lead.ElementAtOrDefault(1), parts[1..]);
    }

    public override string ToString() =>
        Action
        + (string.IsNullOrEmpty(Reason) ? "" : Why + Reason)
        + string.Concat(Cautions.Select(one => Caution + one));
}
