using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>
/// The choice behind se = auto. Clustering by unit is precise but fails if the units' scores move together; cosines hold
/// then, at up to twice the width. The levels come from studies/coverage.py.
/// </summary>
internal static class CovarianceChoice
{
    /// <summary>A false alarm costs only width, so the scores need little evidence, and less if the errors are dependent.</summary>
    private const double Level = 0.1,
        LevelWithDependentErrors = 0.3,
        WarningLevel = 0.01;

    public static (string Method, string Reason) Of(Estimation estimation, Func<bool> errorsAreDependent)
    {
        PanelShape shape = estimation.Shape;
        if (estimation.PrefersMeanGroup)
        {
            return (
                Covariances.MeanGroup,
                "The spread of the units' own slopes allows for serial correlation and for slopes that differ."
            );
        }

        double p = estimation.Dependence.PValue;
        bool dependent = p < Level || (p < LevelWithDependentErrors && errorsAreDependent());
        bool fewUnits =
            shape.Units < Covariances.FewClusters / 2 && Covariances.UsualCosines(shape.Periods) >= shape.Units / 2;
        if ((dependent || fewUnits) && shape.Periods > Covariances.UsualCosines(shape.Periods))
        {
            return (
                Covariances.Cosine,
                dependent
                    ? $"The units' scores (regressor times error) {(p < Level ? "" : "may ")}move together ({Phrase.PEquals(p)}{(p < Level ? "" : ", and the errors do")}), and cosines allow for that and for serial correlation."
                    : $"{Phrase.Whole((long)shape.Units)} units are too few to cluster by, and cosines use the periods instead."
            );
        }

        return (
            Covariances.Unit,
            dependent
                ? "With so few periods only clustering by unit is possible."
                : $"The units' scores (regressor times error) show no sign of moving together ({Phrase.PEquals(p)}), so clustering by unit holds and is the most precise."
        );
    }

    /// <summary>For the methods that assume independent units.</summary>
    public static PanelWarning[] Warnings(Estimation estimation, string method, bool chosen) =>
        method is Covariances.Classical or Covariances.Unit or Covariances.MeanGroup
        && estimation.Dependence.PValue < WarningLevel
            ?
            [
                new(
                    "dependent_scores",
                    $"The units' scores (regressor times error) move together ({Phrase.PEquals(estimation.Dependence.PValue)}), so these intervals may be far too narrow.",
                    method == Covariances.MeanGroup
                            ? $"Fit {(estimation.Shape.TimeEffectsRemoved ? "cce_pooled, with se set to cosine" : "the cce model")}."
                        : chosen ? "No method allows for that with so few periods."
                        : "Leave se at auto."
                ),
            ]
            : [];
}
