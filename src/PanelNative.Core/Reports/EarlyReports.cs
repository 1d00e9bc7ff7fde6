using PanelNative.Families;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>The first release stored the fields verdict and effects, but no conclusions and no level.</summary>
internal static class EarlyReports
{
    public static Report Complete(Report report, Dictionary<string, object> details)
    {
        var verdict = details.GetValueOrDefault(DependenceFamily.Name) as Verdict;
        List<Conclusion> conclusions = verdict is null ? [] : [DependenceFamily.ConclusionOf(verdict)];
        if (details.GetValueOrDefault(EffectsFamily.Name) is EffectsVerdict effects)
        {
            conclusions.Add(EffectsFamily.ConclusionOf(effects));
        }

        return report with
        {
            Conclusions = report.Conclusions ?? (conclusions.Count > 0 ? [.. conclusions] : null),
            Level = report.Level ?? verdict?.Level,
        };
    }
}
