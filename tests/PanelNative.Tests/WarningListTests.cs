using PanelNative.Reports;

namespace PanelNative.Tests;

public class WarningListTests
{
    [Fact]
    public void RemediesThatNameTestsAreMerged()
    {
        string[] remedies = [PanelWarning.UseInstead("combined"), "Wait.", PanelWarning.UseInstead("time_robust")];
        PanelWarning[] warnings = [.. remedies.Select(remedy => new PanelWarning("code", "Found.", remedy))];
        Assert.Equal(
            ["code: Found. Use combined or time_robust, which allow for it. Wait."],
            new WarningList(warnings, []).Items
        );
        Assert.Equal(["code: Found. Use combined, which allows for it."], new WarningList(warnings[..1], []).Items);
    }
}
