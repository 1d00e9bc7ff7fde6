using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>What a table's note and a plot's caption say of the standard errors, each thing once.</summary>
internal sealed class ErrorNotes(ComparedFit[] fits, Labeller labeller)
{
    private const string OwnFreedoms = "t tests with each term's own degrees of freedom";

    /// <summary>The columns that it clusters by. A table stored without their names says them by its method.</summary>
    public static string[] Clusters(ComparedFit fit) =>
        fit.Estimates.Cluster
        ?? fit.Estimates.Method switch
        {
            Covariances.Unit => [fit.Fit.Unit],
            "time" => [fit.Fit.Time],
            "twoway" => [fit.Fit.Unit, fit.Fit.Time],
            _ => [],
        };

    /// <summary>The kinds of standard error, after this subject.</summary>
    public string Kinds(string subject) => ByColumn(subject, Describe);

    /// <summary>The same, with the distributions that the tests use.</summary>
    public string KindsAndLaws(string subject)
    {
        int withOwn = fits.Where(fit => Law(fit) == OwnFreedoms).DistinctBy(Describe).Count();
        return withOwn > 1 && fits.All(UsesT)
            ? $"{Kinds(subject)} All have {OwnFreedoms}."
            : ByColumn(subject, fit => $"{Describe(fit)}; {Law(fit)}");
    }

    /// <summary>A sentence on those of the shown terms that are marked as not clustered; empty if there is none.</summary>
    public string Exceptions(string opening, IEnumerable<Term> shown)
    {
        if (!shown.Any(term => term.IsFromCosines))
        {
            return "";
        }

        bool isCited = fits.Any(fit => Describe(fit) == Covariances.FromCosines);
        string source = isCited ? "from the EWC estimator" : Covariances.FromCosines;
        return $" {opening} {source}, which allows for common shocks.";
    }

    private static bool UsesT(ComparedFit fit) => fit.Estimates is { Df: not null, SmallSample: true };

    private string ByColumn(string subject, Func<ComparedFit, string> describe)
    {
        IGrouping<string, string>[] kinds = [.. fits.GroupBy(describe, fit => fit.Name)];
        return kinds is [var only]
            ? $"{subject}: {only.Key}."
            : $"{subject}. {string.Join(' ', kinds.Select(kind => $"In {ComparisonPage.Columns(kind)}: {kind.Key}."))}";
    }

    /// <summary>Of the terms that are not marked, with the labels of the clusters.</summary>
    private string Describe(ComparedFit fit)
    {
        if (fit.Estimates.Method == Covariances.MeanGroup || Clusters(fit) is not [_, ..] clusters)
        {
            return fit.Estimates.Description;
        }

        string clustered = Covariances.ClusteredBy(clusters.Select(labeller.OfCluster));
        return fit.Estimates.Method == Covariances.Cr2 ? $"{clustered}, {Covariances.BiasReducedWords}" : clustered;
    }

    /// <summary>Columns that differ only in their degrees of freedom share a sentence.</summary>
    private string Law(ComparedFit fit)
    {
        ComparedFit[] alike = Array.FindAll(fits, other => Describe(other) == Describe(fit));
        bool differ = alike.DistinctBy(one => EstimatePages.Law(one.Estimates)).Count() > 1 && alike.All(UsesT);
        return differ ? OwnFreedoms : EstimatePages.Law(fit.Estimates);
    }
}
