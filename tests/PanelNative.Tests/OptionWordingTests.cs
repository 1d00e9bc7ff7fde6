namespace PanelNative.Tests;

public class OptionWordingTests
{
    [Theory]
    [InlineData("shell", "Set the option short_rows to missing.", "Set --short-rows to missing.")]
    [InlineData("shell", "Option 'lags' must be a number, not 'x'.", "--lags must be a number, not 'x'.")]
    [InlineData("shell", "Leave them out with the option columns.", "Leave them out with the option columns.")]
    [InlineData("shell", "Column 'the option price': set the option na.", "Column 'the option price': set --na.")]
    [InlineData("shell", "The units' ids need the option text, as 'a' does.", "The units' ids need --text, as 'a' does.")]
    [InlineData("r", "Column 'the option price': set the option na.", "Column 'the option price': set the argument na.")]
    [InlineData("r", "Option 'lags' takes one value.", "Option 'lags' takes one value.")]
    [InlineData("python", "Set the option na.", "Set the option na.")]
    public void OnlyOptionsAreRespelled(string language, string text, string expected) =>
        Assert.Equal(expected, OptionWording.In(language, text));
}
