using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The published test that is as powerful as ours. Many units magnify a factor or a change in variance that is too weak
/// for the warnings to find, so it carries an answer only where a test that allows for those gives much the same.
/// </summary>
internal static class CorrectedLm
{
    /// <summary>Two p-values agree if both are under the first or over the second.</summary>
    private const double Decisive = 0.001,
        Unremarkable = 0.1;

    public static TestDefinition Definition { get; } =
        new(
            "born_breitung_lm",
            "Born-Breitung bias-corrected LM test",
            "Born and Breitung (2016)",
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions = "Many independent units; strictly exogenous regressors; variances constant over time.",
            Tail = Tail.TwoSided,
            Weakness = Weakness.Dependence | Weakness.FewUnits | Weakness.LaggedResponse | Weakness.Volatility,
            FewestPeriods = 3,
            MeasuredOn = SerialFamily.StaticFits,
            StrongPValue = analysis => Of(analysis).StrongPValue(analysis),
            Leads = Leads,
        };

    /// <summary>The warning on a rejection that no robust test shares.</summary>
    public static IEnumerable<PanelWarning> Unconfirmed(FitAnalysis analysis, double level)
    {
        double pvalue = Of(analysis).PValue;
        if (pvalue >= level)
        {
            yield break;
        }

        if (RobustPValue(analysis) is not { } robust)
        {
            yield return new(
                "short_panel",
                "In so few periods, a variance that changes over time looks just like serial correlation.",
                "Cluster the standard errors by unit, which allows for both."
            );
        }
        else if (robust >= level && !Agree(pvalue, robust))
        {
            yield return new(
                "unconfirmed",
                $"A test that allows for dependent units and changing variances does not reject ({Phrase.PEquals(robust)}).",
                $"Use {RobustSerial.Definition.Id}, or {AdjustedSerial.Definition.Id} in a short panel."
            );
        }
    }

    private static bool Leads(FitAnalysis analysis)
    {
        try
        {
            FitAnalysis sample = analysis.Sample(Question.MostUnits);
            return sample.Shape.Units >= Departures.FewUnits
                && RobustPValue(sample) is { } robust
                && Agree(Of(sample).PValue, robust);
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    private static bool Agree(double first, double second) =>
        Math.Max(first, second) < Decisive
        || Math.Min(first, second) > Unremarkable
        || Math.Abs(Tails.ScoreOf(first / 2) - Tails.ScoreOf(second / 2)) < Tuning.HarmfulShift;

    private static double? RobustPValue(FitAnalysis analysis)
    {
        try
        {
            return analysis.Shape.Periods >= RobustSerial.Definition.FewestPeriods
                ? RobustSerial.Of(analysis).PValue
                : AdjustedSerial.Of(analysis).Found.PValue;
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }

    private static Autocorrelation Of(FitAnalysis analysis) =>
        analysis.Shared(() => new Summary(Estimate(Unweighted.Residuals(analysis)))).Found;

    /// <summary>zᵢ = Σₜ(eₜeₜ₋₁ + eₜ₋₁²/(T − 1)), whose mean is about (T − 2)²/T times the first autocovariance.</summary>
    private static Autocorrelation Estimate(Series residuals)
    {
        Layout layout = residuals.Layout;
        List<double> sums = [];
        double[] scratch = new double[layout.Longest];
        double response = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            ReadOnlySpan<double> e = residuals.Centred(unit, scratch);
            double sum = 0,
                links = 0,
                rows = e.Length;
            for (int first = 0, end; first < e.Length; first = end)
            {
                end = Lag.RunEnd(layout.Positions.Span, layout.PeriodsOf(unit), first);
                ReadOnlySpan<double> earlier = e[first..(end - 1)];
                sum += Vectors.Dot(earlier, e[(first + 1)..end]) + (Vectors.SumOfSquares(earlier) / (rows - 1));
                links += earlier.Length;
            }

            if (rows > 2 && links > 0)
            {
                sums.Add(sum);
                response += Vectors.SumOfSquares(e) * links / rows * Math.Pow((rows - 2) / (rows - 1), 2);
            }
        }

        return sums.Count < 3
            ? throw new NotApplicableException("needs at least 3 units with 3 periods, some of them consecutive")
            : new(sums.Sum() / response, Math.Sqrt(Vectors.Spread([.. sums]).Squares) / response, Freedom: null);
    }

    private sealed record Summary(Autocorrelation Found);
}
