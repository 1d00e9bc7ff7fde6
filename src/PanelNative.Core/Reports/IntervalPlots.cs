using PanelNative.Families;
using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Residuals;

namespace PanelNative.Reports;

/// <summary>Each coefficient's interval under each kind of standard error, a picture to a coefficient.</summary>
internal static class IntervalPlots
{
    private const int MostTerms = 12;

    public static PlotData Of(FitAnalysis analysis)
    {
        Estimation estimation = FitEstimation.Of(analysis);
        double level = Settings.None.Level;
        Estimates chosen = estimation.Run(Settings.None, () => DependenceStep.IsClearlyDependent(analysis));
        Estimates? Under(string method)
        {
            try
            {
                return estimation.Plain(method, new(), level);
            }
            catch (PanelException)
            {
                // The panel is too short for this method.
                return null;
            }
        }

        IEnumerable<string> named = estimation.Methods.Except([Covariances.Cluster, Covariances.Cr2]);
        Estimates[] all = [.. named.Select(Under).OfType<Estimates>(), chosen with { Method = Estimation.Auto }];
        string[] names = Array.ConvertAll(chosen.Terms, term => term.Name);
        int[] terms = [.. TermDisplay.Places(names, analysis.TermOrder).Where(k => chosen.Terms[k].Se is not null)];
        string caption =
            $"{Phrase.Percent(1 - level)} intervals under each kind of standard error; auto is the one to report. "
            + "The kinds unit, time and twoway are clustered, and cosine is the equal-weighted cosine (EWC) estimator.";
        return terms.Length == 0
            ? throw new NotApplicableException("of the intervals needs a coefficient with a standard error")
            : new("Intervals of the coefficients", caption)
            {
                Parts =
                [
                    .. terms
                        .Take(MostTerms)
                        .Select(
                            (k, place) =>
                                new PlotData(
                                    $"Coefficient of {Phrase.Clip(LevelNames.Short(names[k]))}",
                                    (place == 0 ? caption : "")
                                        + (
                                            place == MostTerms - 1 && terms.Length > MostTerms
                                                ? $" {Phrase.Count(terms.Length - MostTerms, "later term")} not shown."
                                                : ""
                                        )
                                )
                                {
                                    Labels = [.. all.Select(one => one.Method)],
                                    Values = [.. all.Select(one => one.Terms[k].Estimate)],
                                    Lower = [.. all.Select(one => one.Terms[k].Lower)],
                                    Upper = [.. all.Select(one => one.Terms[k].Upper)],
                                }
                        ),
                ],
            };
    }
}
