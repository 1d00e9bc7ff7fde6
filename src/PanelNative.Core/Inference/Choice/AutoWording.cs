using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Says what <see cref="AutoCovariance"/> chose, what that assumes, and what remains in doubt.</summary>
/// <param name="auto">The choice.</param>
/// <param name="levels">The tests of the fit's groups; none if the user named the clusters.</param>
/// <param name="names">Of the terms.</param>
internal sealed class AutoWording(AutoCovariance auto, ClusterLevels levels, string[] names)
{
    /// <summary>A coefficient that fewer clusters carry is named.</summary>
    private const double FewCarriers = 10;

    /// <summary>For a table's note.</summary>
    public string Description =>
        auto.Widened.Length == 0
            ? auto.Clustered.Description
            : $"{auto.Clustered.Description}, except that those of {List(auto.Widened)} are {auto.Cosines!.Description}";

    public string Reason => string.Join(' ', levels.Tests.Select(Describe).Concat(Assumptions()));

    private string Clusters =>
        auto.Levels is [var only] && only.Codes.IsEmpty
            ? $"{only.Name}s"
            : $"groups of {Phrase.List(auto.Levels.Select(level => Phrase.Quote(level.Name)))}";

    /// <summary>One group's test, as a sentence.</summary>
    public static string Describe(LevelTest test)
    {
        string name = Phrase.Quote(test.Grouping.Name),
            beyond = test.Over == Grouping.Unit ? "" : $", beyond {Phrase.Quote(test.Over.Name)}";
        if (test.PValue is not { } p)
        {
            return $"{name} cannot be tested: it does not put the units into two or more larger groups{beyond}.";
        }

        if (test.Sets is { } regressor)
        {
            return $"{name} sets the value of {Phrase.Quote(regressor)}, and the data cannot rule out errors that move together within it{beyond} ({Phrase.PEquals(p)}).";
        }

        if (test is { IsMasked: true, Rejects: false })
        {
            return $"After this fit's effects by group and period, the residuals cannot show whether errors still move together within {name}.";
        }

        string moved = test.Grouping.MovesUnits ? ", with each unit in its most frequent group" : "";
        return test.Rejects
            ? $"Errors move together within {name}{beyond} ({Phrase.PEquals(p)}{moved})."
            : $"There is no evidence that errors move together within {name}{beyond} ({Phrase.PEquals(p)}{moved}).";
    }

    public static PanelWarning AskForGroups(string[] shared) =>
        new(
            "shared_regressor",
            $"Many units share exactly the same path of {Phrase.Some(shared.Select(Phrase.Quote), shared.Length)}. If that was set for groups of units, as a state's law is for its counties, clustering by unit can be far too narrow.",
            "If so, fit with the option groups set to that column."
        );

    public IEnumerable<PanelWarning> Warnings()
    {
        int[] few = [.. Terms.Where(term => HasInterval(term) && auto.Clustered.Carriers?[term] < FewCarriers)];
        if (few.Length > 0)
        {
            string Carried(int term) =>
                $"{Phrase.Quote(names[term])} ({Phrase.Fixed(auto.Clustered.Carriers![term], 1)})";
            yield return new(
                "few_clusters",
                $"There are few effective clusters for {Phrase.Some(few.Select(Carried), few.Length)}, as Carter, Schnepel and Steigerwald (2017) count them. The intervals allow for that, if the clusters' errors are about normal and alike.",
                "Report the effective number of clusters with the estimate."
            );
        }

        if (auto.Borrowed.Where(HasInterval).ToArray() is { Length: > 0 } borrowed)
        {
            yield return new(
                "borrowed_variance",
                $"The estimate of {List(borrowed)} rests on a cluster whose errors the residuals cannot show, as when one alone is treated. Their variance is taken from the other clusters (Conley and Taber 2011), which assumes that they are alike.",
                "Say so, and show the others' paths beside it."
            );
        }

        if (Unprotected is { Length: > 0 } unprotected)
        {
            yield return new(
                "dependent_scores",
                $"The errors of different {Clusters} move together where {List(unprotected)} does, and these periods cannot show by how much, so the intervals may be far too narrow.",
                "Add time effects if the model has none, or cluster at a coarser level."
            );
        }

        if (auto.Untested.Length > 0 && auto.ErrorsAreDependent.Value)
        {
            yield return new(
                "untested_dependence",
                $"The errors of different units are dependent, and no test can tell whether that matters for {List(auto.Untested)}. It does if the units that the regressor singles out respond to common shocks differently from the others.",
                "Judge that from how the treatment was assigned, and from the paths before it."
            );
        }

        if (levels.Needed.Skip(auto.Levels.Length).ToArray() is { Length: > 0 } more)
        {
            yield return new(
                "more_groups",
                $"Errors also move together within {Phrase.List(more.Select(level => Phrase.Quote(level.Name)))}, and clustering goes at most two ways.",
                "Compare with the option cluster set to that."
            );
        }
    }

    private IEnumerable<int> Terms => Enumerable.Range(0, names.Length);

    private int[] Protected => Array.FindAll(auto.Dependent, term => auto.Cosines?.Matrix[term, term] > 0);

    private int[] Unprotected =>
        [.. auto.Dependent.Except(Protected).Where(term => auto.Dependence[term].PValue < AutoCovariance.Level)];

    private bool HasInterval(int term) => auto.Clustered.Matrix[term, term] > 0;

    private IEnumerable<string> Assumptions()
    {
        string clustering =
            $"Clustering assumes that the errors of different {Clusters} are unrelated wherever their regressors are related";
        if (auto.Dependent.Length == 0)
        {
            bool tested = auto.Untested.Length < Terms.Count(HasInterval);
            yield return tested
                ? $"{clustering}, and a test on the products of regressor and residual shows no sign against that."
                : $"{clustering}.";
        }
        else
        {
            double p = auto.Dependent.Min(term => auto.Dependence[term].PValue);
            string evidence = (auto.Dependent.Length > 1 ? "smallest " : "") + Phrase.PEquals(p);
            yield return p < AutoCovariance.Level
                ? $"{clustering}, but they move together for {List(auto.Dependent)} ({evidence})."
                : $"{clustering}, but the errors are dependent, and for {List(auto.Dependent)} that may matter ({evidence}).";
        }

        if (auto.Untested.Length > 0)
        {
            yield return $"That cannot be tested for {List(auto.Untested)}.";
        }

        if (Protected.Length > 0)
        {
            yield return $"{List(Protected)} {(Protected.Length > 1 ? "therefore each get" : "therefore gets")} the wider of the clustered interval and an equal-weighted cosine (EWC) one. EWC assumes instead that common shocks fade well within the panel's length.";
        }

        if (auto.Widened.Where(term => !HasInterval(term)).ToArray() is { Length: > 0 } unseen)
        {
            yield return $"Clustering gives no variance for {List(unseen)}, so the equal-weighted cosine (EWC) estimator is used, which assumes that serial correlation fades well within the panel's length.";
        }
    }

    private string List(int[] terms)
    {
        IEnumerable<string> quoted = terms.Select(term => Phrase.Quote(names[term]));
        return terms.Length > Phrase.NamesShown ? Phrase.Some(quoted, terms.Length) : Phrase.List(quoted);
    }
}
