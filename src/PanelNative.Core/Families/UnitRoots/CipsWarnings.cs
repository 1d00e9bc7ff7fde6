using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>What the differenced series shows against the simulated null of cips.</summary>
internal static class CipsWarnings
{
    private const int MostUnits = 400;

    public static PanelWarning[] Of(Series series, Cadf form)
    {
        Series sample = series.Select(RandomSource.Sample(series.Layout.Units, MostUnits));
        var lag = new Lag(sample.Layout, 3);
        FitAnalysis changes;
        try
        {
            changes = new(Estimator.OfSeries(new(lag.Layout, Halves.Differences(lag, sample))));
        }
        catch (PanelException)
        {
            return [];
        }

        List<PanelWarning> warnings = [];
        if (changes.Checks.Volatility.PValue < 0.01)
        {
            warnings.Add(
                new(
                    "time_heteroskedasticity",
                    "The variance of the changes differs from period to period, which moves the null distribution.",
                    "Read a p-value near the level as no answer."
                )
            );
        }

        if (
            Departures.IsSerial(changes)
            && changes.Checks.Autocorrelation is var root
            && (form.Lags == 0 || root < -0.1 * form.Lags)
        )
        {
            warnings.Add(
                new(
                    "serial_correlation",
                    $"The changes are serially correlated ({Phrase.Fixed(root, 2)}). A stationary series does that, but so does a unit root with noise, which few lags mistake for one.",
                    "See whether the result holds with more lags."
                )
            );
        }

        return [.. warnings];
    }
}
