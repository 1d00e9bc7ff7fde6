using PanelNative.Inference;
using PanelNative.Models;

namespace PanelNative.Reports;

/// <summary>The lower part of a comparison, which says what each fit is. A row that no fit needs is left out.</summary>
internal sealed class FitRows(ComparedFit[] fits, string[] shown, TableStyle style, Labeller labeller)
{
    private static readonly string[] Clustering = [Covariances.Unit, "time", "twoway", Covariances.Cluster];

    private readonly EffectRows effects = new(fits, shown, labeller);

    public PaperRow[] All()
    {
        bool onlyClusters = fits.All(fit => Clustering.Contains(fit.Estimates.Method));
        PaperRow?[] rows =
        [
            fits.All(fit => IsLeastSquares(fit.Fit))
                ? null
                : Words("Model", fit => DisplayNames.Model(fit.Fit.Model) + (fit.Fit.Dynamic ? ", dynamic" : "")),
            .. effects.All(),
            Words("Terms not shown", fit => Hidden(fit) is > 0 and var count ? Phrase.Whole(count) : "", "0"),
            Words("Weights", fit => fit.Fit.Weights is { } name ? labeller.Of(name) : "", "None"),
            Words("Instrumented", fit => string.Join(", ", (fit.Fit.Endogenous ?? []).Select(labeller.OfTerm))),
            Words(
                "First-stage F",
                fit => Listed(fit.Estimates.FirstStage?.Select(test => test.Statistic), f => Phrase.Fixed(f, 1))
            ),
            Words("Overidentification p", fit => Listed([fit.Estimates.Overidentification?.Pvalue], Phrase.PValue)),
            onlyClusters ? null : Words("Standard errors", fit => Kind(fit.Estimates)),
            Words("Clustered by", fit => string.Join(", ", ErrorNotes.Clusters(fit).Select(labeller.OfCluster))),
            Words("Clusters", ClusterCounts),
            Words("Units", fit => Phrase.Whole(Units(fit))),
            Words("Periods", fit => Phrase.Whole(fit.Fit.Periods)),
            Words("Observations", fit => Phrase.Whole(fit.Estimates.Rows ?? fit.Fit.Rows)),
            Shares($"Within {PaperTable.RSquared}", fit => fit.Fit.RSquaredWithin),
            Shares($"Overall {PaperTable.RSquared}", fit => fit.Fit.RSquaredOverall),
        ];
        return [.. rows.OfType<PaperRow>().Select(row => row with { Label = Relabel(row.Label) })];
    }

    private static bool IsLeastSquares(FitSummary fit) =>
        ModelCatalogue.TryFind(fit.Model) is { FitsEffectsAlone: true } && !fit.Dynamic;

    private static long Units(ComparedFit fit) => fit.Estimates.Units ?? fit.Fit.Units;

    private static string Listed(IEnumerable<double?>? values, Func<double, string> format) =>
        string.Join(", ", (values ?? []).OfType<double>().Select(format));

    private static string Kind(Estimates estimates) =>
        estimates.Method switch
        {
            "driscoll_kraay" => "Driscoll-Kraay",
            Covariances.Cr2 => "CR2",
            Covariances.MeanGroup => "mean group",
            Covariances.Cosine when estimates.Cluster is [_, ..] => "see note",
            var method => Clustering.Contains(method) ? "clustered" : method,
        };

    private static string ClusterCounts(ComparedFit fit)
    {
        if (fit.Estimates.ClusterCounts is { } counts)
        {
            return string.Join("; ", counts.Select(count => Phrase.Whole(count)));
        }

        return ErrorNotes.Clusters(fit) is [var only] && only == fit.Fit.Unit ? Phrase.Whole(Units(fit)) : "";
    }

    /// <summary>A row is labelled by its heading, as any format shows it.</summary>
    private string Relabel(string heading)
    {
        string ascii = PaperTable.InAscii(heading);
        return labeller.Of(ascii) is var label && label != ascii ? label : labeller.Of(heading);
    }

    private int Hidden(ComparedFit fit)
    {
        string[] factors = effects.HiddenFactors(fit);
        return fit.Estimates.Terms.Count(term =>
            term.Estimate is not null
            && !shown.Contains(term.Name)
            && !TermChoice.IsIntercept(term.Name)
            && !factors.Contains(effects.FactorOf(term.Name, fit.Fit))
        );
    }

    private PaperRow? Words(string heading, Func<ComparedFit, string> text, string otherwise = "")
    {
        string[] texts = [.. fits.Select(text)];
        return texts.All(one => one == "")
            ? null
            : new(heading, [.. texts.Select(one => new PaperCell(one == "" ? otherwise : one))]);
    }

    private PaperRow? Shares(string heading, Func<ComparedFit, double?> share)
    {
        PaperCell Cell(ComparedFit fit) =>
            share(fit) is { } value
                ? PaperCell.Of(
                    new Figure("", TermRows.Rounded(value, Math.Max(2, style.Digits ?? TermRows.UsualDigits)), "")
                )
                : new("");
        return fits.All(fit => share(fit) is null) ? null : new(heading, [.. fits.Select(Cell)]);
    }
}
