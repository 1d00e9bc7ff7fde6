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

    // The counts are those of R's terms().
    [Theory]
    [InlineData("a * b * c", 7)]
    [InlineData("(a + b + c + d)^2 - a:b - 1", 9)]
    [InlineData("(a + b + c)**22", 7)]
    [InlineData("(a + b) / (c + d) + I(a * b - c)", 5)]
    [InlineData("(a + b):(a + c) + b %in% d", 5)]
    [InlineData("a * a * a * a * a * a * a * a * a * a * a * a * b", 3)]
    [InlineData(".^2", 6)]
    public void TermsAreCountedAsTheHostsExpandThem(string terms, int count) =>
        Assert.Equal(count, new TermExpansion(["a", "b", "c"]).Count(terms));

    [Theory]
    [InlineData("y ~ {0}", " * ")]
    [InlineData("y ~ ({0})^22", " + ")]
    [InlineData("y ~ x + (({0}) ** 4):z | t", " + ")]
    [InlineData("y ~ x | d ~ {0}", "*")]
    [InlineData("y ~ x | {0} ~ z", "*")]
    public void TooManyTermsAreRefused(string shape, string mark)
    {
        string text = shape.Replace("{0}", string.Join(mark, Enumerable.Range(1, 22).Select(k => $"x{k}")));
        Assert.Contains("the limit is 2,000", Assert.Throws<PanelException>(() => Plan(text)).Message);
    }

    [Fact]
    public void DeepBracketsAreRefused() =>
        Assert.Throws<PanelException>(() => Plan($"y ~ {new string('(', 5000)}x{new string(')', 5000)}"));

    [Theory]
    [InlineData("y ~ x + x^2", true)]
    [InlineData("y ~ z * log(x)**2", true)]
    [InlineData("y^2 ~ I(x^2) + (x + z)^2 + `x^2` | g^t", false)]
    public void APowerOfOneTermIsPointedOut(string text, bool isMisread) =>
        Assert.Equal(isMisread, Plan(text).Misreading is not null);

    [Theory]
    [InlineData("region:t")]
    [InlineData("i + region * t")]
    [InlineData("region**t")]
    public void CrossedEffectsAreSpelledWithACaret(string effects) =>
        Assert.Contains("write region^t ", Assert.Throws<PanelException>(() => Plan($"y ~ x | {effects}")).Message);

    [Fact]
    public void AnEffectMayBeWrappedOrQuoted()
    {
        FormulaPlan plan = Plan("y ~ x | C(i) + factor(t) + as.factor(g)^t + `a:b`");
        Assert.Equal("twoways", plan.Model);
        Assert.Equal(["g", "a:b"], plan.Columns);
    }

    [Fact]
    public void AnyTextIsSplitOrRefused()
    {
        const string Marks = "yx2 ~|+-*/:^[]()`'\"\\,";
        var random = new Random(1);
        int split = 0;
        for (int draw = 0; draw < 5000; draw++)
        {
            string text = "y ~ x" + new string(random.GetItems<char>(Marks, random.Next(10)));
            Exception? error = Record.Exception(() => Plan(text));
            Assert.True(error is null or PanelException, text);
            split += error is null ? 1 : 0;
        }

        Assert.InRange(split, 1000, 4900);
    }

    private static FormulaPlan Plan(string text) => FormulaPlan.Of(text, Settings.Of(("unit", "i"), ("time", "t")));
}
