using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>Lays out a <see cref="CoefficientPlot"/>: along a numeric axis if the terms are one factor's dummies.</summary>
internal sealed class CoefficientPlotter(ComparedFit[] all, TableStyle style, double? reference)
{
    /// <summary>The ticks' labels have about this much room along the axis.</summary>
    private const int LettersAcross = 70;

    /// <summary>As shares of the distance between two terms: how far apart two fits are drawn, and all of them at most.</summary>
    private const double Apart = 0.18,
        MostApart = 0.6;

    private readonly Labeller labeller = new(all, style);

    public CoefficientPlot Draw()
    {
        string[] shown = TermChoice.Shown(all, style, labeller);
        if (style.Keep.Length == 0 && shown.Length > 1)
        {
            // An intercept's scale would hide the slopes.
            shown = Array.FindAll(shown, name => !TermChoice.IsIntercept(name));
        }

        bool IsDrawn(Term term) => term.Estimate is not null && shown.Contains(term.Name);
        ComparedFit[] fits = Array.FindAll(all, fit => fit.Estimates.Terms.Any(IsDrawn));
        if (fits.Length == 0)
        {
            throw new PanelException("There is no coefficient to draw.");
        }

        bool IsMeant(string variable) =>
            reference is not null || style.Keep.Any(pattern => pattern.Split(':').Contains(variable));
        EventAxis[] axes =
        [
            .. fits.Select(fit => EventAxis.Of(fit.Estimates.Terms, shown, IsMeant, labeller.Reader))
                .OfType<EventAxis>(),
        ];
        if (axes.Length == fits.Length)
        {
            return EventStudy(fits, axes, shown);
        }

        if (reference is not null)
        {
            throw new PanelException(
                "Option 'reference' is for the dummies of one numeric variable. Choose those with the option keep."
            );
        }

        return ByTerm(fits, shown);
    }

    private static double Shift(int fit, int fits) =>
        (fit - ((fits - 1) / 2.0)) * Math.Min(Apart, MostApart / Math.Max(1, fits - 1));

    private static IEnumerable<PanelWarning> Doubts(EventAxis axis, EventAxis.Baseline? baseline)
    {
        string variable = Phrase.Quote(axis.Part.Variable);
        bool needsOne = !axis.HasEveryLevel || axis.Family.Any(one => one.Term.Estimate is null);
        if (baseline is null && needsOne)
        {
            yield return new(
                "unknown_reference",
                $"The terms' names do not say which level of {variable} is the reference, so it is not drawn.",
                "Give it in the option reference."
            );
        }
        else if (baseline is not null && TermName.AsNumber(axis.Part.Reference) is { } named && named != baseline.At)
        {
            yield return new(
                "other_reference",
                $"The formula names {EventAxis.Text(named)} as the reference level of {variable}, but the coefficients are measured from {EventAxis.Text(baseline.At)}.",
                "A factor that is only in an interaction gets a dummy for every level. Write * in place of the colon."
            );
        }
    }

    /// <summary>Every level if their labels fit, and otherwise evenly spaced ones that include the first reference.</summary>
    private static double[] Thinned(double[] levels, double anchor, double step)
    {
        double across = ((levels[^1] - levels[0]) / step) + 1;
        double stride = Math.Ceiling(across * (levels.Max(level => EventAxis.Text(level).Length) + 2) / LettersAcross);
        List<double> ticks = [anchor];
        foreach (double level in levels.OrderBy(level => Math.Abs(level - anchor)))
        {
            if (ticks.All(tick => Math.Abs(level - tick) > (stride - 0.5) * step))
            {
                ticks.Add(level);
            }
        }

        return [.. ticks.Order()];
    }

    private CoefficientPlot ByTerm(ComparedFit[] fits, string[] shown)
    {
        (string Label, Term?[] Terms)[] rows = [.. TermRows.Align(fits, shown, labeller)];
        Term[] leftOut = [.. rows.SelectMany(row => row.Terms).OfType<Term>().Where(term => term.Estimate is null)];
        rows = Array.FindAll(rows, row => row.Terms.Any(term => term?.Estimate is not null));
        PlottedFit Plotted(ComparedFit fit, int k) =>
            new(
                Phrase.Clip(fit.Name),
                [
                    .. rows.Select((row, place) => CoefficientPlot.Point(row.Terms[k], place + Shift(k, fits.Length)))
                        .OfType<PlottedTerm>(),
                ]
            );
        return new(
            Title(fits),
            Caption(fits, shown, leftOut),
            null,
            [.. rows.Select((_, place) => (double)place)],
            [.. rows.Select(row => Phrase.Clip(row.Label))],
            [-0.5, rows.Length - 0.5],
            [.. fits.Select(Plotted)],
            []
        );
    }

    private CoefficientPlot EventStudy(ComparedFit[] fits, EventAxis[] axes, string[] shown)
    {
        EventAxis.Baseline?[] baselines = Array.ConvertAll(axes, axis => axis.Reference(reference));
        double step = axes.Min(axis => axis.Step);
        PlottedFit Plotted(ComparedFit fit, int k)
        {
            double shift = step * Shift(k, fits.Length);
            PlottedTerm? zero = baselines[k] is { } baseline ? new(baseline.At + shift, 0, null, null, true) : null;
            IEnumerable<PlottedTerm?> points = axes[k]
                .Terms.Select(one => CoefficientPlot.Point(one.Term, one.At + shift));
            return new(
                Phrase.Clip(fit.Name),
                [.. points.Append(zero).OfType<PlottedTerm>().OrderBy(point => point.Place)]
            );
        }

        EventAxis.Baseline[] drawn = [.. baselines.OfType<EventAxis.Baseline>()];
        double[] known =

            [
                .. axes.SelectMany(axis => axis.Terms, (_, one) => one.At),
                .. drawn.Where(one => one.IsKnown).Select(one => one.At),
            ],
            levels = [.. known.Union(drawn.Select(one => one.At)).Order()],
            ticks = Thinned(levels, drawn.FirstOrDefault()?.At ?? levels[0], step);
        IEnumerable<Term> leftOut = axes.SelectMany(
            (axis, k) =>
                axis.Terms.Where(one => one.Term.Estimate is null && one.At != baselines[k]?.At).Select(one => one.Term)
        );
        return new(
            Title(fits),
            Caption(fits, shown, [.. leftOut])
                + (drawn.Length > 0 ? " An open point is the reference, which is 0 by construction." : ""),
            Joined(axes.Select(axis => labeller.Of(axis.Part.Variable))),
            ticks,
            [.. ticks.Select(tick => known.Contains(tick) ? EventAxis.Text(tick) : "first")],
            [levels[0] - (step / 2), levels[^1] + (step / 2)],
            [.. fits.Select(Plotted)],
            [.. axes.Zip(baselines, Doubts).SelectMany(doubts => doubts).Distinct()]
        );
    }

    private static string Joined(IEnumerable<string> names) => string.Join(", ", names.Distinct().Select(Phrase.Clip));

    private string Title(ComparedFit[] fits) => Joined(fits.Select(fit => labeller.Of(fit.Fit.Response)));

    private string Caption(ComparedFit[] fits, string[] shown, Term[] leftOut)
    {
        static string If(string opening, string[] names) =>
            names.Length == 0 ? "" : $" {opening}: {Phrase.Some(names, names.Length)}.";
        var notes = new ErrorNotes(fits, labeller);
        return Phrase.OneLine(
            notes.Kinds($"Bars are {ComparisonPage.Coverage(fits)} confidence intervals")
                + notes.Exceptions("Dashed bars are instead", ComparisonPage.Among(fits, shown))
                + If("Left out of the fit", [.. leftOut.Select(term => labeller.OfTerm(term.Name)).Distinct()])
                + If("With none of these terms", [.. all.Where(fit => !fits.Contains(fit)).Select(fit => fit.Name)])
        );
    }
}
