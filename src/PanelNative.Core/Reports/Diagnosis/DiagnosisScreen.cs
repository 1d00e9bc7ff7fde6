using System.Text.RegularExpressions;
using PanelNative.Diagnostics;
using PanelNative.Inference;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>A diagnosis on one screen. It says as much as fits, and mentions every warning about the data.</summary>
internal sealed partial class DiagnosisScreen(Report report, FitSummary fit, string language)
{
    private const int MostLines = 50,
        Width = 88,
        ModelLines = 4,
        LongestName = 24;

    /// <summary>The fewest is enough for six regressors, a lag and an intercept.</summary>
    private const int FewestTerms = 8,
        MostTerms = 16;

    private readonly Finding[] findings = Finding.Of(report);
    private readonly Actions actions = new(report);
    private readonly Term[] terms = [.. (report.NextStep?.Intervals ?? []).Select(row => row.Term)];

    /// <summary>Each gives up something more than the one before.</summary>
    private enum Brevity
    {
        Whole,
        FewerTerms,
        ShortNames,
        NoRemedies,
        TwoLineWarnings,
        OneLineWarnings,
        ListedWarnings,
        OneLineAdvice,
        CountedCautions,
    }

    private PanelWarning[] Cautions => actions.Step?.Cautions ?? [];

    private string WayToTheRest =>
        language switch
        {
            "python" => "print(fit.diagnose().to_text())",
            "r" => "print(panel_diagnose(fit), full = TRUE)",
            "shell" => "add --full",
            _ => "set full to true",
        };

    /// <summary>
    /// Whether it is of the usual tests, since whoever names tests wants their tables. Such a report has a next step, unless
    /// there is nothing to estimate; it then has the verdict, with all of its usual tests.
    /// </summary>
    public static bool Suits(Report report)
    {
        if (report.NextStep is not null)
        {
            return true;
        }

        HashSet<string> listed =
        [
            .. (report.Tests ?? []).Select(test => test.Id),
            .. (report.Skipped ?? []).Select(test => test.Id),
        ];
        bool hasVerdict = report
            .Answers.Select(answer => Catalogue.FamilyOf(answer.Family))
            .Any(family => family is { Essential.Length: > 0 } && listed.IsSupersetOf(family.Usual));
        return hasVerdict
            && listed.IsSubsetOf(Catalogue.Families.SelectMany(family => family.Usual.Concat(family.Published)));
    }

    public string Write()
    {
        IEnumerable<string[]> versions = Enum.GetValues<Brevity>().Select(Lines);
        string[] lines = versions.FirstOrDefault(version => version.Length <= MostLines) ?? versions.Last();
        return string.Join('\n', lines) + "\n";
    }

    // An apostrophe neither opens a name nor closes one.
    [GeneratedRegex(@"(?<=^|[ (])'(?<name>[^']+)'(?!\w)")]
    private static partial Regex QuotedName();

    private static string[] Draw(Block block) => Terminal.Write(block).Split('\n');

    private static string[] Prose(string text) => Draw(new Paragraph(text));

    private static string[] Bullet(string text) => Draw(new Bullets([text]));

    private static string Names(string text, Brevity brevity) =>
        brevity < Brevity.ShortNames
            ? text
            : QuotedName().Replace(text, name => $"'{Phrase.Shorten(name.Groups["name"].Value, LongestName)}'");

    /// <summary>As many whole sentences as fit in so many lines. If not even one does, whole words and a mark for the rest.</summary>
    private static string[] Within(int most, string text, Func<string, string[]> draw)
    {
        string[] sentences = [.. Phrase.Sentences(text)],
            words = Phrase.Opening(text).Split(' ');
        IEnumerable<string> versions = Enumerable
            .Range(0, sentences.Length)
            .Select(cut => string.Join(' ', sentences[..^cut]))
            .Concat(Enumerable.Range(1, words.Length).Select(cut => string.Join(' ', [.. words[..^cut], "..."])));
        return versions.Select(draw).First(lines => lines.Length <= most);
    }

    private static string Whose(Finding finding) => finding.IsOwn ? "ours" : finding.Reference?.Split(';')[0] ?? "";

    private string[] Lines(Brevity brevity)
    {
        string[][] parts =
        [
            Model(brevity),
            Answers(),
            Coefficients(brevity),
            Headed("What to do next", Steps(brevity)),
            Headed("Warnings", Warnings(brevity)),
            [$"For the reasons, every test and the references: {WayToTheRest}"],
        ];
        return [.. parts.Where(part => part.Length > 0).SelectMany(part => part.Prepend("")).Skip(1)];

        static string[] Headed(string title, string[] lines) => lines.Length == 0 ? [] : [title, .. lines];
    }

    private string[] Model(Brevity brevity)
    {
        string[] whole = Draw(Composer.Describe(fit));
        if (brevity < Brevity.ShortNames && whole.Length <= ModelLines && whole.All(line => line.Length <= Width))
        {
            return whole;
        }

        static string Short(string name) => Phrase.Shorten(name, LongestName);
        static string[]? Few(string[]? names, string noun) =>
            names is { Length: > 1 } ? [Phrase.Count(names.Length, noun)] : names?.Select(Short).ToArray();
        FitSummary brief = fit with
        {
            Response = Short(fit.Response),
            Regressors = Few(fit.Regressors, "regressor")!,
            Absorbed = Few(fit.Absorbed, "further effect"),
            Endogenous = Few(fit.Endogenous, "regressor"),
            Instruments = Few(fit.Instruments, "instrument"),
            Weights = fit.Weights is null ? null : Short(fit.Weights),
            Unit = Short(fit.Unit),
            Time = Short(fit.Time),
        };
        return Within(ModelLines, Composer.Describe(brief).Text, Prose);
    }

    private string[] Answers()
    {
        Finding[] brief = [.. findings.Select(row => row with { Answer = Phrase.Shorten(row.Answer, 26) })];
        Grid table = Finding
            .Table(brief)
            .Number(null, row => row.Pvalue, "p-value", Phrase.ShortPValue)
            .Text(null, Whose, "Test")
            .ToGrid();
        string level = $"Answers are at the {Phrase.Percent(report.Level ?? Settings.None.Level)} level.";
        return
        [
            .. Draw(table with { Wraps = true }),
            findings.Any(row => row.IsOwn)
                ? $"{level} Our own tests are unpublished; simulation supports them."
                : level,
        ];
    }

    private string[] Coefficients(Brevity brevity)
    {
        if (terms.Length == 0)
        {
            return [];
        }

        // A line that says that one term was left out could have shown it.
        int most = brevity == Brevity.Whole ? MostTerms : FewestTerms;
        Term[] shown = terms.Length > most + 1 ? terms[..most] : terms;
        string[] rest =
            shown.Length < terms.Length ? [$"... and {terms.Length - shown.Length} more terms, in the estimates"] : [];
        NextStep step = report.NextStep!;
        string lead = step.Model is null ? "Standard errors are" : "As the model stands, standard errors are",
            description = step.Description ?? $"of the kind {step.Se}";
        string note = Names($"{lead} {description}.", brevity);
        return
        [
            .. Draw(CoefficientTable.Of(shown, report.Level ?? Settings.None.Level, Width)),
            .. rest,
            .. Within(brevity < Brevity.OneLineAdvice ? MostLines : 2, note, Prose),
        ];
    }

    private string[] Steps(Brevity brevity)
    {
        // The table has just described the standard errors.
        string? action = actions.Action;
        if (terms.Length > 0 && report.NextStep?.Description is { } description)
        {
            action = action?.Replace($"standard errors {description}", "the intervals above", StringComparison.Ordinal);
        }

        string[] Step(string text, int most) =>
            Within(brevity < Brevity.OneLineAdvice ? MostLines : most, Names(text, brevity), Bullet);
        return
        [
            .. actions.First.Concat(actions.Advice).SelectMany(advice => Step(advice, 1)),
            .. action is null ? [] : Step(action, 2),
            .. actions.Call(language) is { } call ? [Phrase.OneLine(Terminal.Write(call))] : Array.Empty<string>(),
        ];
    }

    private string[] Warnings(Brevity brevity)
    {
        int most = brevity switch
        {
            < Brevity.TwoLineWarnings => MostLines,
            Brevity.TwoLineWarnings => 2,
            _ => 1,
        };
        string[] OfData(PanelWarning warning)
        {
            bool advises =
                brevity < Brevity.NoRemedies
                && !DisplayNames.IsNoAction(warning.Remedy)
                && !actions.Biases.Contains(warning);
            string[] lines = Bullet(
                Names(advises ? DisplayNames.Warning(warning) : DisplayNames.Message(warning), brevity)
            );

            // A count of other lost units may stand beside it, and must not pass for all of them.
            string lostUnits =
                warning.Code == "singletons" ? string.Concat(Phrase.Sentences(warning.Message).Skip(1)) : "";
            return lines.Length <= most
                ? lines
                : Bullet($"{Phrase.Capital(WarningWords.Subject(warning))}. {lostUnits}");
        }

        string[] OfIntervals(PanelWarning caution)
        {
            string text = Names(caution.Message, brevity);
            return Bullet(Phrase.Opening(text)).Length <= most
                ? Within(most, text, Bullet)
                : Bullet($"{Phrase.Capital(WarningWords.Subject(caution))}.");
        }

        PanelWarning[] ofData = [.. fit.Warnings.Distinct()];
        if (brevity < Brevity.ListedWarnings)
        {
            return [.. ofData.SelectMany(OfData), .. Cautions.SelectMany(OfIntervals)];
        }

        List<string> subjects = [.. ofData.Select(WarningWords.Subject).Distinct()];
        bool counts = brevity == Brevity.CountedCautions && Cautions.Length > 0;
        if (counts)
        {
            subjects.Add($"{Phrase.Count(Cautions.Length, "caution")} about the intervals");
        }

        string[] list = subjects.Count == 0 ? [] : Bullet($"{Phrase.Capital(string.Join("; ", subjects))}.");
        return counts ? list : [.. list, .. Cautions.SelectMany(OfIntervals)];
    }
}
