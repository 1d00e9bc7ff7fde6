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
        return [Lay(fits, style, new(fits, style)), .. below.Select(block => new OffPaper(block))];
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
        var labeller = new Labeller(fits, style);
        Lay(fits, style, labeller);

        // A label for a term that is dropped is no mistake.
        Array.ForEach(TermChoice.All(fits), term => labeller.OfTerm(term));
        return labeller.Unused(labelled ?? style.Labels.Keys);
    }

    /// <summary>Of the standard errors that the user's digits round to 0.</summary>
    public static PanelWarning[] LostDigits(ComparedFit[] fits, TableStyle style)
    {
        if (style.Digits is not { } digits)
        {
            return [];
        }

        string[] lost =
        [
            .. Among(fits, TermChoice.Shown(fits, style, new(fits, style)))
                .Where(term => term.Se < 0.5 * Math.Pow(10, -digits))
                .Select(term => Phrase.Quote(term.Name))
                .Distinct(),
        ];
        string message =
            $"With {Phrase.Count(digits, "decimal place")}, the standard error of {Phrase.Some(lost, lost.Length)} rounds to 0.";
        return lost.Length == 0 ? [] : [new("few_digits", message, "Ask for more digits, or rescale the variable.")];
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

    /// <summary>Their headings in quotes, unless they are numbers in brackets.</summary>
    public static string Columns(IEnumerable<string> names) =>
        Phrase.List(names.Select(name => name is ['(', .., ')'] ? name : Phrase.Quote(name)));

    private static IEnumerable<IGrouping<PanelWarning, string>> ByWarning(ComparedFit[] fits) =>
        fits.SelectMany(fit => fit.Estimates.Warnings.Distinct(), (fit, warning) => (fit.Name, Warning: warning))
            .GroupBy(pair => pair.Warning, pair => pair.Name);

    private static PaperTable Lay(ComparedFit[] fits, TableStyle style, Labeller labeller)
    {
        string[] shown = TermChoice.Shown(fits, style, labeller),
            responses = [.. fits.Select(fit => labeller.Of(fit.Fit.Response))];
        string heading = labeller.Of("Dependent variable");
        bool isCommon = responses.Distinct().Count() == 1;
        PaperRow names = new("", [.. fits.Select(fit => new PaperCell(fit.Name))]);
        return new(
            isCommon ? $"{heading}: {responses[0]}" : null,
            isCommon ? [names] : [names, new(heading, [.. responses.Select(response => new PaperCell(response))])],
            [.. new TermRows(fits, style, labeller).Of(shown)],
            new FitRows(fits, shown, style, labeller).All(),
            Notes(fits, shown, style, labeller)
        );
    }

    public static IEnumerable<Term> Among(ComparedFit[] fits, string[] shown) =>
        fits.SelectMany(fit => fit.Estimates.Terms).Where(term => shown.Contains(term.Name));

    private static string Notes(ComparedFit[] fits, string[] shown, TableStyle style, Labeller labeller)
    {
        var notes = new ErrorNotes(fits, labeller);
        string subject = style.Intervals
            ? $"{Coverage(fits)} confidence intervals in brackets"
            : "Standard errors in parentheses";
        IEnumerable<string> stars = style.Stars.Select(
            (level, k) => $"{new string('*', k + 1)} p < {Phrase.Number(level, 8)}"
        );
        return notes.KindsAndLaws(subject)
            + notes.Exceptions($"Those marked {PaperTable.Dagger} are instead", Among(fits, shown))
            + (style.Stars.Length == 0 ? "" : $" {string.Join(", ", stars.Reverse())}.");
    }
}
