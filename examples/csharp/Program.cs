using PanelNative;

// Simulated: 30 counties in 10 states, over 20 years.
var random = new Random(1);
long[] unit = [.. Enumerable.Range(0, 600).Select(row => (long)row / 20)];
long[] time = [.. Enumerable.Range(0, 600).Select(row => (long)row % 20)];
double[] x = [.. unit.Select(_ => random.NextDouble())];
var data = new PanelData(unit, time)
{
    Y = [.. x.Select(value => value + random.NextDouble())],
    X = new Dictionary<string, double[]> { ["x"] = x },
    Weights = [.. unit.Select(county => 1.0 + (county % 4))],
    Groups = new Dictionary<string, long[]> { ["state"] = [.. unit.Select(county => county / 3)] },
};

PanelFit fit = PanelFit.Fit(data, ("model", "twoways"));
PanelDiagnosis diagnosis = fit.Diagnose();
Console.WriteLine($"Dependence: {diagnosis.Answers["dependence"].Answer}. {diagnosis.NextStep}");
Console.WriteLine($"cd = {fit.Test("cd").Statistic:F3}");

TermEstimate slope = fit.GetEstimates(("cluster", "state"))["x"];
Console.WriteLine($"x = {slope.Estimate:F3}, from {slope.Lower:F3} to {slope.Upper:F3}");
Console.WriteLine($"within R-squared = {fit.RSquaredWithin:F3}, first fitted value = {fit.GetFitted()[0]:F3}");
