using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

/// <summary>The dependence, its strength and the unit root test of one variable. A figure that is null has its reason in the note.</summary>
internal sealed record VariableProfile(
    string Name,
    double? Cd,
    double? CdPvalue,
    double? Exponent,
    double? Cips,
    double? CipsPvalue,
    double? Lags,
    string? Note,
    PanelWarning[] Warnings
)
{
    /// <summary>The response first. The settings are those of cips.</summary>
    public static VariableProfile[] Of(Panel data, Settings settings)
    {
        settings.AllowOnly(Families.Cips.Options);
        return
        [
            .. Enumerable
                .Range(0, data.Regressors)
                .Skip(data.Dynamic ? 1 : 0)
                .Prepend(data.Regressors)
                .Select(column => Of(data.Names[column], new(data.Layout, data.Columns[column]), new(settings))),
        ];
    }

    private static VariableProfile Of(string name, Series series, TestOptions options)
    {
        VariableProfile Only(string note) => new(name, null, null, null, null, null, null, note, []);
        if (Families.Cips.VariesOnlyByPeriod(series))
        {
            return Only("The same for every unit.");
        }

        FitAnalysis analysis;
        try
        {
            analysis = new(Estimator.OfSeries(series));
        }
        catch (PanelException)
        {
            return Only("Constant over time in all units, or all but one.");
        }

        List<string> reasons = [];
        TestResult? Run(string id)
        {
            try
            {
                return TestRunner.Run(Catalogue.Find(id), analysis, options).Result;
            }
            catch (NotApplicableException reason)
            {
                reasons.Add(reason.Message);
                return null;
            }
        }

        (TestResult? cd, TestResult? exponent, TestResult? cips) = (
            Run("cd"),
            Run(StrengthFamily.Exponent.Id),
            Run(Families.Cips.Definition.Id)
        );
        return new(
            name,
            cd?.Statistic,
            cd?.Pvalue,
            exponent?.Statistic,
            cips?.Statistic,
            cips?.Pvalue,
            cips?.Details["lags"],
            reasons.Count > 0 ? string.Join(' ', reasons) : null,
            [
                .. new[] { cd, exponent, cips }
                    .OfType<TestResult>()
                    .SelectMany(test =>
                        test.Warnings.Select(warning => warning with { Message = $"For {test.Id}: {warning.Message}" })
                    ),
            ]
        );
    }
}
