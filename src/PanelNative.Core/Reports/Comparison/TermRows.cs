using System.Globalization;
using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>The upper part of a comparison: each estimate over its standard error or its interval.</summary>
internal sealed class TermRows(ComparedFit[] fits, TableStyle style, Labeller labeller)
{
    public const int UsualDigits = 3;

    /// <summary>Beyond these sizes a figure has an exponent, unless the user set the digits.</summary>
    private const double Smallest = 1e-7,
        Largest = 1e12;

    /// <summary>Terms of different fits that were given one label share a row.</summary>
    public static IEnumerable<(string Label, Term?[] Terms)> Align(
        ComparedFit[] fits,
        string[] names,
        Labeller labeller
    )
    {
        Term? In(ComparedFit fit, string[] alike)
        {
            Term[] found =
            [
                .. alike.Select(name => Array.FindLast(fit.Estimates.Terms, term => term.Name == name)).OfType<Term>(),
            ];
            if (found is [var first, var second, ..])
            {
                throw new PanelException(
                    $"{Phrase.Quote(first.Name)} and {Phrase.Quote(second.Name)} are in one fit, so they cannot have the same label."
                );
            }

            return found.FirstOrDefault();
        }

        return names
            .GroupBy(name => labeller.OwnLabel(name) ?? name)
            .Select(alike => (labeller.OfTerm(alike.First()), Array.ConvertAll(fits, fit => In(fit, [.. alike]))));
    }

    /// <summary>With no sign on a number that rounds to zero.</summary>
    public static string Rounded(double value, int digits)
    {
        string text = Phrase.Fixed(value, digits);
        return text.AsSpan().ContainsAnyExcept("-0.") ? text : text.TrimStart('-');
    }

    public IEnumerable<PaperRow> Of(string[] names)
    {
        foreach ((string label, Term?[] terms) in Align(fits, names, labeller))
        {
            Func<double, string>[] formats = [.. fits.Select(fit => Format(terms, fit.Fit.Response))];
            yield return new(label, [.. terms.Zip(formats, Above)]);
            if (terms.Any(term => term?.Se is not null))
            {
                yield return new("", [.. terms.Zip(formats, Below)]);
            }
        }
    }

    /// <summary>Enough places for two digits of the term's smallest standard error, among the fits of one response.</summary>
    private Func<double, string> Format(Term?[] terms, string response)
    {
        if (style.Digits is { } digits)
        {
            return value => Rounded(value, digits);
        }

        double size = terms
            .Where((_, k) => fits[k].Fit.Response == response)
            .Select(term => Math.Abs(term?.Se ?? term?.Estimate ?? 0))
            .Where(value => value > 0)
            .DefaultIfEmpty(1)
            .Min();
        if (size is < Smallest or > Largest)
        {
            return value => value.ToString("0.00e+00", CultureInfo.InvariantCulture);
        }

        int power = (int)Math.Floor(Math.Log10(size));
        int places = power > 0 ? Math.Max(0, UsualDigits - power) : Math.Max(UsualDigits, 1 - power);
        return value => Rounded(value, places);
    }

    private PaperCell Above(Term? term, Func<double, string> format)
    {
        if (term?.Estimate is not { } estimate)
        {
            return new(term is null ? "" : "left out");
        }

        return PaperCell.Of(
            new Figure("", format(estimate), new('*', style.Stars.Count(level => term.Pvalue < level)))
        );
    }

    private PaperCell Below(Term? term, Func<double, string> format)
    {
        if (term is not { Se: { } se, Lower: { } lower, Upper: { } upper })
        {
            return new("");
        }

        string mark = term.IsFromCosines ? PaperTable.Dagger : "";
        return style.Intervals
            ? PaperCell.Of(new("[", format(lower), ","), new("", format(upper), $"]{mark}"))
            : PaperCell.Of(new Figure("(", format(se), $"){mark}"));
    }
}
