using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>Several fits side by side.</summary>
internal static class ComparisonPage
{
    /// <summary>A row for each term of each fit.</summary>
    public static ResultTable Table(ComparedFit[] fits) =>
        EstimatePages
            .AddTerms(
                new ResultTable<(ComparedFit Fit, Term Term)>(
                    [.. fits.SelectMany(fit => fit.Estimates.Terms, (fit, term) => (fit, term))]
                )
                    .Text("fit", row => row.Fit.Name)
                    .Text("model", row => row.Fit.Fit.Model)
                    .Text("method", row => row.Fit.Estimates.Method),
                row => row.Term,
                fits[0].Estimates.Level
            )
            .Number("df", row => row.Fit.Estimates.FreedomOf(row.Term));

    /// <summary>The table, and then the warnings, which are not for the paper.</summary>
    public static IEnumerable<Block> Compose(ComparedFit[] fits, TableStyle? stored)
    {
        TableStyle style = stored ?? TableStyle.Usual;
        string[] warnings =
        [
            .. ByWarning(fits)
                .Select(names =>
                    $"In {Columns(names)}: {DisplayNames.Warning(names.Key)} {DisplayNames.Code(names.Key.Code)}"
                ),
        ];
        Block[] below = warnings.Length == 0 ? [] : [new Heading("Warnings"), new Bullets(warnings)];
        return [Lay(fits, style, new(style.Labels)), .. below.Select(block => new OffPaper(block))];
    }

    /// <summary>Each once, with the columns that it is about.</summary>
    public static IEnumerable<PanelWarning> Warnings(ComparedFit[] fits) =>
        ByWarning(fits)
            .Select(names =>
                fits.Length == 1 ? names.Key : names.Key with { Message = $"In {Columns(names)}: {names.Key.Message}" }
            );

    /// <summary>Throws for a pattern that matches no term, and warns of labels that match nothing.</summary>
    public static PanelWarning[] Check(ComparedFit[] fits, TableStyle style, IEnumerable<string>? labelled = null)
    {
        var labeller = new Labeller(style.Labels);
        Lay(fits, style, labeller);

        // A label for a term that is dropped is no mistake.
        Array.ForEach(TermChoice.All(fits), term => labeller.OfTerm(term));
        return labeller.Unused(labelled ?? style.Labels.Keys);
    }

    /// <summary>Such as "95%", or "95% (A) and 90% (B)" for columns A and B.</summary>
    public static string Coverage(ComparedFit[] fits)
    {
        IGrouping<string, string>[] levels =
        [
            .. fits.GroupBy(fit => $"{Phrase.Number(100 * (1 - fit.Estimates.Level), 8)}%", fit => fit.Name),
        ];
        return levels is [var only]
            ? only.Key
            : Phrase.List(
                levels.Select(level =>
                    $"{level.Key} ({string.Join(", ", level.Select(name => name is ['(', .., ')'] ? name[1..^1] : name))})"
                )
            );
    }

    /// <summary>What the standard errors are, after this subject, and with the columns' names if they differ.</summary>
    public static string Methods(ComparedFit[] fits, string subject, Func<ComparedFit, string> describe)
    {
        IGrouping<string, string>[] kinds = [.. fits.GroupBy(describe, fit => fit.Name)];
        return kinds is [var only]
            ? $"{subject}: {only.Key}."
            : $"{subject}. {string.Join(' ', kinds.Select(kind => $"In {Columns(kind)}: {kind.Key}."))}";
    }

    /// <summary>The description of a fit's standard errors, with the labels of its clusters and terms.</summary>
    public static string Describe(ComparedFit fit, Labeller labeller)
    {
        string text = $"{fit.Estimates.Description} ";
        (string Word, string Column)[] clusters =
        [
            ("unit", fit.Fit.Unit),
            ("period", fit.Fit.Time),
            .. (fit.Estimates.Cluster ?? []).Select(name => (name, name)),
        ];
        foreach ((string word, string column) in clusters.DistinctBy(cluster => cluster.Column))
        {
            string label = labeller.Of(column);
            text = text.Replace($"by {word} ", $"by {label} ", StringComparison.Ordinal)
                .Replace($"by {word},", $"by {label},", StringComparison.Ordinal);
        }

        return fit.Estimates.Terms.Aggregate(
            text.TrimEnd(),
            (sofar, term) =>
                sofar.Replace(Phrase.Quote(term.Name), $"'{labeller.OfTerm(term.Name)}'", StringComparison.Ordinal)
        );
    }

    /// <summary>Their headings in quotes, unless they are numbers in brackets.</summary>
    private static string Columns(IEnumerable<string> names) =>
        Phrase.List(names.Select(name => name is ['(', .., ')'] ? name : Phrase.Quote(name)));

    private static IEnumerable<IGrouping<PanelWarning, string>> ByWarning(ComparedFit[] fits) =>
        fits.SelectMany(fit => fit.Estimates.Warnings.Distinct(), (fit, warning) => (fit.Name, Warning: warning))
            .GroupBy(pair => pair.Warning, pair => pair.Name);

    private static PaperTable Lay(ComparedFit[] fits, TableStyle style, Labeller labeller)
    {
        string[] shown = TermChoice.Shown(fits, style),
            responses = [.. fits.Select(fit => labeller.Of(fit.Fit.Response))];
        string heading = labeller.Of("Dependent variable");
        bool isCommon = responses.Distinct().Count() == 1;
        PaperRow names = new("", [.. fits.Select(fit => new PaperCell(fit.Name))]);
        return new(
            isCommon ? $"{heading}: {responses[0]}" : null,
            isCommon ? [names] : [names, new(heading, [.. responses.Select(response => new PaperCell(response))])],
            [.. new TermRows(fits, style, labeller).Of(shown)],
            new FitRows(fits, shown, style, labeller).All(),
            Notes(fits, style, labeller)
        );
    }

    private static string Notes(ComparedFit[] fits, TableStyle style, Labeller labeller)
    {
        // Columns that differ only in their degrees of freedom share a sentence.
        string Law(ComparedFit fit)
        {
            Estimates[] alike =
            [
                .. fits.Where(other => Describe(other, labeller) == Describe(fit, labeller))
                    .Select(other => other.Estimates),
            ];
            bool differ =
                alike.DistinctBy(EstimatePages.Law).Count() > 1
                && alike.All(one => one is { Df: not null, SmallSample: true });
            return differ ? "t tests with each term's own degrees of freedom" : EstimatePages.Law(fit.Estimates);
        }

        string subject = style.Intervals
            ? $"{Coverage(fits)} confidence intervals in brackets"
            : "Standard errors in parentheses";
        string methods = Methods(fits, subject, fit => $"{Describe(fit, labeller)}; {Law(fit)}");
        IEnumerable<string> stars = style.Stars.Select(
            (level, k) => $"{new string('*', k + 1)} p < {Phrase.Number(level, 8)}"
        );
        return $"{methods}{(style.Stars.Length == 0 ? "" : $" {string.Join(", ", stars.Reverse())}.")}";
    }
}
