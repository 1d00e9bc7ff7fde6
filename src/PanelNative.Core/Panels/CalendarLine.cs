namespace PanelNative.Panels;

/// <summary>Where ascending periods lie in time.</summary>
/// <param name="Places">One for each period.</param>
/// <param name="Measure">What they count, such as "month"; empty for plain numbers.</param>
internal sealed record CalendarLine(double[] Places, string Measure = "")
{
    /// <summary>From a period to the next.</summary>
    public double Step(int period) => Places[period + 1] - Places[period];

    /// <summary>That step, in words.</summary>
    public string Length(int period)
    {
        string number = Phrase.Number(Step(period), 4);
        return Measure == "" ? number : $"{number} {Measure}{(number == "1" ? "" : "s")}";
    }
}
