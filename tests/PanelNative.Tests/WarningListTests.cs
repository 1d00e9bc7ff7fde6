using PanelNative.Reports;

namespace PanelNative.Tests;

public class WarningListTests
{
    [Fact]
    public void RemediesThatNameTestsAreMerged()
    {
        string[] remedies = [PanelWarning.UseInstead("combined"), "Wait.", PanelWarning.UseInstead("time_robust")];
        PanelWarning[] warnings = [.. remedies.Select(remedy => new PanelWarning("code", "Found.", remedy))];
        const string Combined = "the combined test for dependence (id: combined)",
            Time = "the robust test for time effects (id: time_robust)";
        Assert.Equal(
            [$"Found. Use {Combined} or {Time}, which allow for it. Wait. (Code: code)"],
            new WarningList(warnings, []).Items
        );
        Assert.Equal(
            [$"Found. Use {Combined}, which allows for it. (Code: code)"],
            new WarningList(warnings[..1], []).Items
        );
    }

    [Fact]
    public void ARemedyThatWarningsShareIsSaidOnce()
    {
        var list = new WarningList([new("a", "One.", "Wait."), new("b", "Two.", "Wait.")], []);
        Assert.Equal(["One. (Code: a)", "Two. (Code: b)"], list.Items);
        Assert.Equal(["For warnings 1 and 2: Wait."], list.SharedRemedies);
    }
}
