using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The null distribution of cips, from random walks with a common factor on the panel's own periods and gaps. Beyond
/// 200 units it is normal, with a variance a + b/n: the factor keeps it from vanishing. For residuals, the walks go
/// through the same fit, which makes them look more stationary.
/// </summary>
internal sealed class CipsLaw
{
    /// <summary>Where Pesaran's tables end, and the law has all but stopped changing with T.</summary>
    private const int MostUnits = 200,
        MostPeriods = 200;

    private readonly double[] draws;
    private readonly (double Mean, double Deviation)? normal;

    /// <summary>
    /// <paramref name="source"/> is the fit whose residuals are tested, and null for any other series.
    /// </summary>
    public CipsLaw(Layout observed, Fit? source, int units, Cadf form, int count, long seed)
    {
        int longest = Math.Max(MostPeriods, form.FewestPeriods * 2);
        Func<RandomSource, Series> drawSeries = source is null
            ? Plain(observed, longest, form.Averages)
            : ThroughFit(source, longest);
        var moments = new (double Mean, double Variance, int Units)[count];
        Work.For(
            count,
            draw =>
            {
                Series walks = drawSeries(new(seed, draw, RandomSource.Purpose.Walks));
                double[] ratios = [.. form.Fit(walks.Layout, walks.Values.Span, form.Lags).Select(fit => fit.T)];
                moments[draw] =
                    ratios.Length > 1
                        ? (ratios.Average(), Vectors.Spread(ratios).Squares / (ratios.Length - 1), ratios.Length)
                        : throw new NotApplicableException(
                            $"needs more units with {form.FewestPeriods} periods in a row"
                        );
            },
            "draws"
        );
        draws = [.. moments.Select(moment => moment.Mean).Order()];
        if (observed.Units > MostUnits)
        {
            double own = moments.Average(moment => moment.Variance),
                shared = (Vectors.Spread(draws).Squares / (count - 1)) - (own / moments[0].Units);
            normal = (draws.Average(), Math.Sqrt(Math.Max(0, shared) + (own / units)));
        }
    }

    public double PValue(double statistic) =>
        normal is var (mean, deviation)
            ? Tails.Normal((mean - statistic) / deviation)
            : (1.0 + draws.Count(draw => draw <= statistic)) / (draws.Length + 1);

    public double Critical(double level) =>
        normal is var (mean, deviation)
            ? mean - (deviation * Tails.NormalQuantile(level))
            : draws[Math.Max(0, (int)(level * (draws.Length + 1)) - 1)];

    private static Func<RandomSource, Series> Plain(Layout observed, int longest, bool withFactor)
    {
        Layout layout = observed.Select(RandomSource.Sample(observed.Units, MostUnits));
        layout = layout.Rows > (long)layout.Units * longest ? Layout.Complete(layout.Units, longest) : layout;
        return random => new(layout, Walks(layout, withFactor, random));
    }

    private static Func<RandomSource, Series> ThroughFit(Fit source, int longest)
    {
        Fit fit = source;
        if (source.Panel.Layout.Units - source.Excluded.Length > MostUnits || source.Panel.Layout.Longest > longest)
        {
            // The model's transform may have dropped units, so its own are matched to the data's by their levels.
            int[] usable = source.UsableUnits(),
                sample = RandomSource.Sample(usable.Length, MostUnits);
            HashSet<int> levels = [.. sample.Select(k => source.Panel.UnitLevel(usable[k]))];
            Panel data = source.Data;
            IEnumerable<int> units = Enumerable
                .Range(0, data.Layout.Units)
                .Where(unit => levels.Contains(data.UnitLevel(unit)));
            fit = Fitted(() => Estimator.Fit(data.Select(units, (_, k) => k < longest), source.Model));
        }

        fit = Refitting.WithoutDroppedRegressors(fit);
        return random =>
            Fitted(() => Refitting.WithErrors(fit, Walks(fit.Panel.Layout, true, random))).Usable().Residuals;
    }

    private static Fit Fitted(Func<Fit> fit)
    {
        try
        {
            return fit();
        }
        catch (PanelException error)
        {
            throw new NotApplicableException($"needs to fit the model to random walks. {error.Message.TrimEnd('.')}");
        }
    }

    private static double[] Walks(Layout layout, bool withFactor, RandomSource random)
    {
        double[] values = new double[layout.Rows],
            factor = new double[layout.Periods],
            scratch = new double[layout.Longest];
        ReadOnlySpan<long> positions = layout.Positions.Span;
        random.FillNormal(values);
        for (int t = 1; t < factor.Length; t++)
        {
            factor[t] = factor[t - 1] + (random.Normal() * Math.Sqrt(positions[t] - positions[t - 1]));
        }

        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> walk = layout.Slice(values, unit);
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int k = 1; k < walk.Length; k++)
            {
                walk[k] = walk[k - 1] + (walk[k] * Math.Sqrt(positions[periods[k]] - positions[periods[k - 1]]));
            }

            Vectors.AddScaled(walk, layout.Gather(unit, factor, scratch), 1);
        }

        return withFactor ? values : Sweep.WithoutEffects(layout, values).Values.ToArray();
    }
}
