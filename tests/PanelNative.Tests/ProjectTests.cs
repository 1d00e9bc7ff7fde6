namespace PanelNative.Tests;

public class ProjectTests
{
    [Fact]
    public void ThePublicSurfaceIsSmall() =>
        Assert.Equal(
            [
                "EffectEstimate",
                "PanelAnswer",
                "PanelData",
                "PanelDiagnosis",
                "PanelEffects",
                "PanelEstimates",
                "PanelException",
                "PanelFit",
                "PanelPrediction",
                "PanelWarning",
                "TermEstimate",
                "TestResult",
                "WaldResult",
            ],
            typeof(PanelFit).Assembly.GetExportedTypes().Select(type => type.Name).Order()
        );

    [Fact]
    public void DotnetProgramsCanFitAndTest()
    {
        long[] unit = [1, 1, 1, 2, 2, 2],
            time = [1, 2, 3, 1, 2, 3];
        PanelFit fit = PanelFit.Fit(
            unit,
            time,
            [1, 0, 5, 3, 1, 11],
            new Dictionary<string, double[]> { ["x"] = [1, 1, 1, 2, 2, 2] }
        );
        Assert.Equal("absorbed_regressors", Assert.Single(fit.Warnings).Code);
        Assert.Equal([double.NaN], fit.GetCoefficients()["x"]);
        Assert.Equal([-1, -2, 3, -2, -4, 6], fit.GetResiduals());
        Assert.Equal(Math.Sqrt(3), fit.Test("cd", ("alternative", "greater")).Statistic, 12);
        Assert.Contains("cd", PanelFit.TestIds);
        Assert.Contains(
            "Choose from",
            Assert.Throws<PanelException>(() => fit.Test("dc")).Message,
            StringComparison.Ordinal
        );
    }
}
