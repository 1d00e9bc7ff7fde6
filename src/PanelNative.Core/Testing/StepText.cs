namespace PanelNative.Testing;

/// <summary>The text of a next step, in the parts that a report shows in different places.</summary>
/// <param name="Action">What to do.</param>
/// <param name="Reason">Why the standard errors were chosen, if the step is to report them.</param>
/// <param name="Cautions">What a reader of the intervals must know.</param>
internal sealed record StepText(string Action, string? Reason, PanelWarning[] Cautions)
{
    public override string ToString() =>
        Action
        + (string.IsNullOrEmpty(Reason) ? "" : $" Why: {Reason}")
        + string.Concat(Cautions.Select(one => $" Caution: {one.Message}"));
}
