using PanelNative.Panels;

namespace PanelNative.Tests;

public class FormulaTests
{
    [Fact]
    public void TheWholeShapeIsParsed()
    {
        Formula formula = Formula.Parse(
            "log(y) ~ x + I(a | b) | firm + industry^`the year` + firm[year, age] + state[[year]] | d + e ~ z",
            []
        );
        Assert.Equal(
            ("log(y)", "x + I(a | b)", "d + e", "z"),
            (formula.Response, formula.Terms, formula.Endogenous, formula.Instruments)
        );
        Assert.Equal(
            ["firm//True", "industry,the year//True", "firm/year,age/True", "state/year/False"],
            formula.Effects.Select(effect =>
                $"{string.Join(',', effect.Factors)}/{string.Join(',', effect.Slopes)}/{effect.HasIntercepts}"
            )
        );
    }

    [Theory]
    [InlineData("y ~ x", "x", null)]
    [InlineData("y ~ I(g == 'a|b~') + `c|d` | t", "I(g == 'a|b~') + `c|d`", "time")]
    [InlineData("y ~ men's pay + GDP (US$) | a^b", "men's pay + GDP (US$)", "within")]
    [InlineData("y ~ EntityEffects + I(x+1) | t", "I(x+1)", "twoways")]
    [InlineData("y ~ TimeEffects", "1", "time")]
    public void OnlyTheFormulasOwnMarksCount(string text, string terms, string? model)
    {
        FormulaPlan plan = FormulaPlan.Of(text, Settings.Of(("unit", "a^b"), ("time", "t")));
        Assert.Equal((terms, model), (plan.Terms, plan.Model));
    }

    [Fact]
    public void AnyTextIsSplitOrRefused()
    {
        const string Marks = "yx ~|+^[]()`'\"\\,";
        var random = new Random(1);
        int split = 0;
        for (int draw = 0; draw < 5000; draw++)
        {
            string text = "y ~ x" + new string(random.GetItems<char>(Marks, random.Next(10)));
            Exception? error = Record.Exception(() => Formula.Parse(text, []));
            Assert.True(error is null or PanelException, text);
            split += error is null ? 1 : 0;
        }

        Assert.InRange(split, 1000, 4900);
    }
}
