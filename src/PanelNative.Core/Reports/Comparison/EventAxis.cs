using System.Globalization;
using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>One fit's dummies for the levels of a numeric variable, as an event study draws them.</summary>
/// <param name="Parts">Of the first term's name.</param>
/// <param name="Varying">The part whose level changes from term to term.</param>
/// <param name="Terms">Those that are shown, in numeric order.</param>
/// <param name="Family">Those and any that are not shown, in numeric order.</param>
internal sealed record EventAxis(TermPart[] Parts, int Varying, EventAxis.Level[] Terms, EventAxis.Level[] Family)
{
    /// <summary>As a share of the levels' spacing.</summary>
    private const double Rounding = 1e-6;

    /// <summary>The formula gave every level a dummy, as it does in an interaction without the other variable alone.</summary>
    public bool HasEveryLevel { get; private init; }

    /// <summary>The factor's levels that have no term, if its levels are known.</summary>
    public string[] Omitted { get; private init; } = [];

    public TermPart Part => Parts[Varying];

    /// <summary>The least distance between two levels.</summary>
    public double Step => Family.Zip(Family[1..], (a, b) => b.At - a.At).DefaultIfEmpty(1).Min();

    /// <summary>Null unless the shown terms differ in one number and nothing else.</summary>
    /// <param name="all">The fit's terms.</param>
    /// <param name="shown">The names of those to draw.</param>
    /// <param name="isMeant">Whether the user's options say that this variable is a factor.</param>
    /// <param name="reader">Of the names.</param>
    public static EventAxis? Of(Term[] all, string[] shown, Func<string, bool> isMeant, TermReader reader)
    {
        Term[] chosen = Array.FindAll(all, term => shown.Contains(term.Name));
        TermPart[] parts = reader.Parts(chosen[0].Name);
        for (int place = parts.Length - 1; place >= 0; place--)
        {
            Level[] family =
                [.. all.Select(term => Along(parts, place, term, reader)).OfType<Level>().OrderBy(one => one.At)],
                terms = Array.FindAll(family, one => shown.Contains(one.Term.Name));
            bool isFactor = !parts[place].IsGuess || isMeant(parts[place].Variable) || family.Any(one => one.At < 0);
            bool isDistinct = family.DistinctBy(one => one.At).Count() == family.Length;
            if (terms.Length == chosen.Length && family.Length > 1 && isFactor && isDistinct)
            {
                return new(parts, place, terms, family)
                {
                    HasEveryLevel = CodesEveryLevel(parts, place, all),
                    Omitted = WithoutTerms(parts[place].Levels, all, reader),
                };
            }
        }

        return null;
    }

    public static string Text(double level) => level.ToString("G12", CultureInfo.InvariantCulture);

    /// <summary>The level that the coefficients are measured from; null if the names do not tell.</summary>
    public Baseline? Reference(double? given)
    {
        if (given is { } stated)
        {
            if (Array.Find(Family, one => one.At == stated)?.Term is { Estimate: not null } term)
            {
                throw new PanelException(
                    $"Option 'reference' is {Text(stated)}, but {Phrase.Quote(term.Name)} has an estimate. The reference is the level that the fit left out; choose it in the formula."
                );
            }

            return new(stated, true);
        }

        // Beside unit effects, a dummy for every level is one too many, and the fit leaves out one of them.
        if (HasEveryLevel)
        {
            return Array.FindAll(Family, one => one.Term.Estimate is null) is [var only] ? new(only.At, true) : null;
        }

        if (Omitted is [var omitted])
        {
            return TermName.AsNumber(omitted) is { } level ? new(level, true) : null;
        }

        if (TermName.AsNumber(Part.Reference) is not { } named)
        {
            return FromSpacing();
        }

        // patsy reads a number that is no level as a level's position.
        double reach = Step * (1 + Rounding);
        bool isLevel =
            named >= Family[0].At - reach && named <= Family[^1].At + reach && Family.All(one => one.At != named);
        return isLevel ? new(named, true) : null;
    }

    private static string[] WithoutTerms(string[]? levels, Term[] all, TermReader reader)
    {
        IEnumerable<TermPart> dummies = all.SelectMany(term => reader.Parts(term.Name))
            .Where(part => part.Levels == levels);
        return levels is null ? [] : [.. levels.Except(dummies.Select(part => part.Level!))];
    }

    /// <summary>patsy says so in the name, and R only by the other terms.</summary>
    private static bool CodesEveryLevel(TermPart[] parts, int place, Term[] all)
    {
        if (parts[place].Text.EndsWith(']'))
        {
            return !parts[place].Text.Contains("[T.", StringComparison.Ordinal);
        }

        string others = string.Join(':', parts.Where((_, k) => k != place).Select(part => part.Text));
        return others != "" && all.All(term => term.Name != others);
    }

    private static Level? Along(TermPart[] parts, int place, Term term, TermReader reader)
    {
        TermPart[] own = reader.Parts(term.Name);
        bool IsAlike(int k) => k == place ? Stem(own[k]) == Stem(parts[k]) : own[k].Text == parts[k].Text;
        bool isAlike = own.Length == parts.Length && Enumerable.Range(0, own.Length).All(IsAlike);
        return isAlike && own[place].Number is { } number ? new(number, term) : null;
    }

    private static (string Variable, string? Reference) Stem(TermPart part) => (part.Variable, part.Reference);

    /// <summary>Any other gap may be a period with no data.</summary>
    private Baseline? FromSpacing()
    {
        double step = Step;
        (Level First, Level Second)[] gaps =
        [
            .. Family.Zip(Family[1..]).Where(pair => pair.Second.At - pair.First.At > step * (1 + Rounding)),
        ];
        if (Part.OmitsLowest)
        {
            // A gap may be the reference of a column that was a factor already, or a period with no data.
            return gaps.Length == 0 ? new(Family[0].At - step, false) : null;
        }

        if (gaps is [var (before, after)] && step == 1 && after.At - before.At == 2 && (before.At is -2 or -1))
        {
            return new(before.At + 1, true);
        }

        return null;
    }

    public sealed record Level(double At, Term Term);

    /// <summary>If it is not known, it lies below the other levels, and is drawn a step before them.</summary>
    public sealed record Baseline(double At, bool IsKnown);
}
