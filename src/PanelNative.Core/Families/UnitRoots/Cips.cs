using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The mean of the units' <see cref="Cadf"/> t ratios.</summary>
internal static class Cips
{
    public const string Residuals = "residuals";
    public static readonly string[] Options = ["lags", "trend", "truncated", "draws", "seed"];

    public static TestDefinition Definition { get; } =
        new(
            "cips",
            "Pesaran's CIPS unit root test",
            "Pesaran (2007)",
            Run
        )
        {
            Assumptions =
                "At most one common factor; serial correlation that the lags take up; variances constant over time.",
            Distribution = "simulated",
            Tail = Tail.Less,
            OwnOptions = ["variable", .. Options],
            FewestPeriods = 6,
        };

    /// <summary>Of the response, unless the setting variable names a regressor or the residuals.</summary>
    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        string[] names = analysis.Fit.HasData ? analysis.Data.Names : [];
        string variable = options.Settings.Choice("variable", names.LastOrDefault(Residuals), [.. names, Residuals]);
        int column = Array.LastIndexOf(names, variable);
        return column < 0
            ? Run(analysis.Residuals, analysis.Fit.HasData ? analysis.Fit : null, options.Settings, options.Seed)
            : Run(new(analysis.Data.Layout, analysis.Data.Columns[column]), null, options.Settings, options.Seed);
    }

    private static Outcome Run(Series series, Fit? source, Settings settings, long seed)
    {
        Layout layout = series.Layout;
        ReadOnlyMemory<double> values = series.ByPeriod
            ? series.Select([.. Enumerable.Range(0, layout.Units)]).Values
            : series.Values;
        if (VariesOnlyByPeriod(series with { Values = values, ByPeriod = false }))
        {
            throw new NotApplicableException(
                "needs a series that differs between units, and this one is the same for every unit"
            );
        }

        double raw = Vectors.SumOfSquares(values.Span) / layout.Units;
        var form = new Cadf(
            0,
            settings.Flag("trend"),
            settings.Flag("truncated"),
            Vectors.Spread(new Panel(layout, ["y"], [values]).PeriodMeans(0)).Squares > 1e-24 * raw
        );
        form = form with
        {
            Lags =
                settings.Text("lags") == "auto"
                    ? ChooseLags(form, layout, values.Span)
                    : settings.Integer("lags", 1, 0, 100),
        };
        List<(int Unit, double T, double Bic)> fits = form.Fit(layout, values.Span, form.Lags);
        if (fits.Count < 2)
        {
            throw new NotApplicableException(
                $"needs at least 2 units whose series varies over {form.FewestPeriods} periods in a row, for {Phrase.Count(form.Lags, "lag")}"
            );
        }

        double statistic = fits.Average(fit => fit.T);
        var law = new CipsLaw(layout, source, fits.Count, form, settings.Integer("draws", 1999, 99, 1_000_000), seed);
        return new(statistic)
        {
            UpperTail = () => law.PValue(statistic),
            Score = -statistic,
            Details = new()
            {
                ["lags"] = form.Lags,
                ["critical_1"] = law.Critical(0.01),
                ["critical_5"] = law.Critical(0.05),
                ["critical_10"] = law.Critical(0.1),
            },
            Warnings =
            [
                .. fits.Count < layout.Units
                    ?
                    [
                        new(
                            "units_not_filtered",
                            $"Left out {Phrase.Count(layout.Units - fits.Count, "unit")} with too few consecutive periods, or no variation.",
                            "Nothing, unless they are many."
                        ),
                    ]
                    : Array.Empty<PanelWarning>(),
                .. CipsWarnings.Of(new(layout, values), form),
            ],
        };
    }

    public static bool VariesOnlyByPeriod(Series series)
    {
        double[] first = [.. Enumerable.Repeat(double.NaN, series.Layout.Periods)];
        Series.Reader reader = series.Open();
        for (int unit = 0; unit < series.Layout.Units; unit++)
        {
            ReadOnlySpan<double> values = reader[unit];
            ReadOnlySpan<int> periods = series.Layout.PeriodsOf(unit);
            for (int k = 0; k < values.Length; k++)
            {
                ref double known = ref first[periods[k]];
                known = double.IsNaN(known) ? values[k] : known;
                if (Math.Abs(known - values[k]) > 1e-13 * Math.Abs(known))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The least sum of the units' BICs on common rows, up to ⌊4(T/100)^¼⌋ lags or as many as fit.</summary>
    private static int ChooseLags(Cadf form, Layout layout, ReadOnlySpan<double> values)
    {
        double length = (double)layout.Rows / layout.Units;
        int most = (int)(4 * Math.Pow(length / 100, 0.25));
        while (most > 0 && (form with { Lags = most }).FewestPeriods + 5 > length)
        {
            most--;
        }

        HashSet<int> common = [.. (form with { Lags = most }).Fit(layout, values, most).Select(fit => fit.Unit)];
        double[] criteria = new double[most + 1];
        for (int lags = 0; lags <= most; lags++)
        {
            criteria[lags] = (form with { Lags = lags })
                .Fit(layout, values, most)
                .Where(fit => common.Contains(fit.Unit))
                .Sum(fit => fit.Bic);
        }

        return Array.IndexOf(criteria, criteria.Min());
    }
}
