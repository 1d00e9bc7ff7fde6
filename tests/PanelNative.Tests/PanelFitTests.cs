using MathNet.Numerics.LinearAlgebra;

namespace PanelNative.Tests;

/// <summary>The public face of the .NET library, beside weighted least squares with every dummy written out.</summary>
public class PanelFitTests
{
    private const int Units = 24,
        Periods = 8,
        Rows = Units * Periods;

    private static readonly long[] Unit = [.. Enumerable.Range(0, Rows).Select(row => (long)row % Units)];
    private static readonly long[] Time = [.. Enumerable.Range(0, Rows).Select(row => 1950L + (row / Units))];
    private static readonly long[] State = Array.ConvertAll(Unit, unit => unit / 2);
    private static readonly double[] X = Noise(1);
    private static readonly double[] Y = [.. Noise(2).Select((error, row) => error + X[row] + (Unit[row] / 4.0))];
    private static readonly double[] Weights = Array.ConvertAll(Noise(3), value => 1 + (value * value));

    [Fact]
    public void EstimatesAndFittedValuesAreThoseOfLeastSquaresWithDummies()
    {
        Matrix<double> design = Matrix<double>.Build.Dense(Rows, Units + Periods, Regressor),
            weighted = Matrix<double>.Build.Diagonal(Weights) * design,
            inverse = design.TransposeThisAndMultiply(weighted).Inverse();
        Vector<double> coefficients = inverse * weighted.TransposeThisAndMultiply(Vector<double>.Build.Dense(Y)),
            fitted = design * coefficients;
        double mean = Y.Zip(Weights, (y, weight) => y * weight).Sum() / Weights.Sum(),
            squares = Y.Select((y, row) => Weights[row] * Math.Pow(y - fitted[row], 2)).Sum(),
            total = Y.Select((y, row) => Weights[row] * Math.Pow(y - mean, 2)).Sum(),
            variance = squares / (Rows - design.ColumnCount);

        PanelFit fit = PanelFit.Fit(Data(), ("model", "twoways"));
        PanelEstimates table = fit.GetEstimates(("se", "classical"));
        Assert.Equal(coefficients[0], table["x"].Estimate, 1e-10);
        Assert.Equal(Math.Sqrt(variance * inverse[0, 0]), table["x"].Se, 1e-10);
        Assert.Equal(variance * inverse[0, 0], table.Covariance("x", "x"), 1e-10);
        Assert.Equal(Rows - design.ColumnCount, table["x"].Df);
        Assert.Equal(table["x"].Pvalue, table.Wald("x").Pvalue, 1e-12);
        Assert.Equal(1 - (squares / total), fit.RSquaredOverall!.Value, 1e-10);
        Assert.Equal(Math.Sqrt(variance), fit.Sigma!.Value, 1e-10);
        Assert.All(fit.GetFitted().Zip(fitted), pair => Assert.Equal(pair.Second, pair.First, 1e-9));

        IReadOnlyList<EffectEstimate> effects = fit.GetFixedEffects().Estimates;
        Assert.Equal(coefficients[4], effects.Single(one => one.Group.GetValueOrDefault("unit") == 3).Estimate, 1e-9);
        Assert.Equal(
            coefficients[^1],
            effects.Single(one => one.Group.GetValueOrDefault("time") == 1957).Estimate,
            1e-9
        );
    }

    [Fact]
    public void GroupsServeAsClustersAndInEffects()
    {
        PanelFit fit = PanelFit.Fit(Data("state^time"));
        Assert.Equal((Units / 2) - 1, fit.GetEstimates(("se", "cluster"), ("cluster", "state"))["x"].Df);
        Assert.Contains(fit.GetFixedEffects().Estimates, effect => effect.Effect == "state^time");
        Assert.All(
            fit.GetFitted().Zip(fit.Predict(Data()).Values),
            pair => Assert.Equal(pair.First, pair.Second, 1e-9)
        );
    }

    [Fact]
    public void AnUnseenUnitIsNotPredicted()
    {
        PanelFit fit = PanelFit.Fit(Data());
        var rows = new PanelData([0, 99], [1990, 1990]) { X = new Dictionary<string, double[]> { ["x"] = [X[0], 1] } };
        PanelPrediction prediction = fit.Predict(rows);
        Assert.Equal(fit.GetFitted()[0], prediction.Values[0], 1e-10);
        Assert.True(double.IsNaN(prediction.Values[1]));
        Assert.Equal("unseen_groups", Assert.Single(prediction.Warnings).Code);
    }

    [Fact]
    public void ADiagnosisFindsACommonFactor()
    {
        double[] shocks = Noise(4),
            shocked = [.. Y.Select((y, row) => y + (4 * shocks[row / Units]))];
        PanelFit fit = PanelFit.Fit(Unit, Time, shocked, new Dictionary<string, double[]> { ["x"] = X });
        PanelDiagnosis diagnosis = fit.Diagnose();
        Assert.True(diagnosis.Answers["dependence"].Found);
        Assert.Equal("twoways", diagnosis.NextModel);
        Assert.Equal(fit.Test("cd").Statistic, diagnosis.Tests.Single(test => test.Id == "cd").Statistic, 1e-10);
        Assert.Contains("\"next_step\"", diagnosis.Format("json"), StringComparison.Ordinal);
    }

    [Fact]
    public void BadInputIsNamed()
    {
        Assert.Contains(
            "response",
            Assert.Throws<PanelException>(() => PanelFit.Fit(new PanelData(Unit, Time))).Message,
            StringComparison.Ordinal
        );
        PanelFit fit = PanelFit.Fit(Data());
        Assert.Equal(["x"], Assert.Throws<PanelException>(() => fit.Predict(new PanelData([0], [1950]))).Columns);
        Assert.Contains(
            "'z'",
            Assert.Throws<PanelException>(() => fit.GetEstimates()["z"]).Message,
            StringComparison.Ordinal
        );
    }

    private static PanelData Data(params string[] effects) =>
        new(Unit, Time)
        {
            Y = Y,
            X = new Dictionary<string, double[]> { ["x"] = X },
            Weights = Weights,
            Groups = new Dictionary<string, long[]> { ["state"] = State },
            Effects = effects,
        };

    /// <summary>x, every unit's dummy, and every period's but the first.</summary>
    private static double Regressor(int row, int column)
    {
        bool marks = column <= Units ? Unit[row] == column - 1 : Time[row] == 1950 + column - Units;
        double dummy = marks ? 1 : 0;
        return column == 0 ? X[row] : dummy;
    }

    private static double[] Noise(int stream)
    {
        double[] values = new double[Rows];
        new Numerics.RandomSource(7, stream, Numerics.RandomSource.Purpose.Errors).FillNormal(values);
        return values;
    }
}
