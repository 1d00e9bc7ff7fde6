using PanelNative;

var random = new Random(1);
long[] unit = [.. Enumerable.Range(0, 600).Select(row => (long)row / 20)];
long[] time = [.. Enumerable.Range(0, 600).Select(row => (long)row % 20)];
double[] x = [.. unit.Select(_ => random.NextDouble())];
double[] y = [.. x.Select(value => value + random.NextDouble())];

PanelFit fit = PanelFit.Fit(unit, time, y, new Dictionary<string, double[]> { ["x"] = x });
Console.WriteLine($"cd = {fit.Test("cd").Statistic:F3}");
