using PanelNative.Models;
using PanelNative.Panels;
using static PanelNative.Tests.Property;

namespace PanelNative.Tests;

public class RefittingTests
{
    [Theory]
    [InlineData("within")]
    [InlineData("twoways")]
    [InlineData("pooled")]
    [InlineData("time")]
    [InlineData("fd")]
    public void AKnownFactorGivesTheSameFit(string name)
    {
        const int Regressors = 40;
        var random = new Random(1);
        double[] Draw(int rows) => [.. Enumerable.Range(0, rows).Select(_ => 100 + random.NextDouble())];
        var data = new Panel(
            Layout.Complete(30, 6),
            [.. Enumerable.Range(0, Regressors + 1).Select(k => $"x{k}")],
            [.. Enumerable.Range(0, Regressors + 1).Select(_ => (ReadOnlyMemory<double>)Draw(30 * 6))]
        );
        Fit fit = Estimator.Fit(data, ModelCatalogue.Of(Settings.Of(("model", name))));
        double[] errors = Draw(fit.Panel.Layout.Rows);
        Fit expected = Estimator.FitTransformed(fit.Panel.WithResponse(errors), fit.Model),
            found = Refitting.WithErrors(fit, errors);
        foreach ((double a, double b) in Figures(expected).Zip(Figures(found)))
        {
            Near(a, b, 1e-9);
        }

        Assert.Equal(expected.Warnings, found.Warnings);
    }

    private static double[] Figures(Fit fit) =>
        [.. fit.Residuals.Values.Span, .. fit.Estimate.Coefficients.Span, .. fit.Estimate.CrossProducts!.RawSquares];
}
