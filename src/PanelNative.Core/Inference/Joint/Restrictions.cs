using System.Globalization;
using System.Text.RegularExpressions;
using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>Σ weight·coefficient = value.</summary>
internal sealed record Restriction(double[] Weights, double Value)
{
    public IEnumerable<int> Terms => Enumerable.Range(0, Weights.Length).Where(term => Weights[term] != 0);
}

/// <summary>
/// Reads hypotheses such as "x", "x = d", "2*x - d = 1" or "a = b = c, d". A term's name may hold any sign, so at each
/// place the longest name that fits is taken.
/// </summary>
internal sealed partial class Restrictions
{
    private readonly string text;
    private readonly string[] names;
    private int at;

    private Restrictions(string text, string[] names) => (this.text, this.names) = (text, names);

    public static Restriction[] Parse(IEnumerable<string> hypotheses, string[] names)
    {
        Restriction[] all = [.. hypotheses.SelectMany(text => new Restrictions(text, names).ReadAll())];
        return all.Length > 0
            ? all
            : throw new PanelException(
                "A Wald test needs a hypothesis: the names of terms, or an equation such as 'x = d'."
            );
    }

    private List<Restriction> ReadAll()
    {
        List<Restriction> all = [];
        do
        {
            List<double[]> sides = [ReadSum()];
            while (Takes("==") || Takes("="))
            {
                sides.Add(ReadSum());
            }

            if (sides.Count == 1)
            {
                sides.Add(new double[names.Length + 1]);
            }

            all.AddRange(sides.Zip(sides.Skip(1), Equate));
        } while (Takes(","));
        return at == text.Length ? all : throw Unreadable();
    }

    private Restriction Equate(double[] left, double[] right)
    {
        double[] difference = [.. left];
        Vectors.AddScaled(difference, right, -1);
        var restriction = new Restriction(difference[..^1], -difference[^1]);
        return restriction.Terms.Any() && difference.All(double.IsFinite)
            ? restriction
            : throw new PanelException(
                $"The hypothesis {Phrase.Quote(text)} restricts no coefficient to a finite value."
            );
    }

    /// <summary>Each term's weight, and last the constant.</summary>
    private double[] ReadSum()
    {
        double[] sum = new double[names.Length + 1];
        double? sign = ReadSign() ?? 1;
        while (sign is { } factor)
        {
            (int place, double weight) = ReadProduct();
            sum[place] += factor * weight;
            sign = ReadSign();
        }

        return sum;
    }

    private double? ReadSign()
    {
        if (Takes("-"))
        {
            return -1;
        }

        return Takes("+") ? 1 : null;
    }

    private (int Place, double Weight) ReadProduct()
    {
        (int place, double weight) = (names.Length, 1);
        do
        {
            if (place == names.Length && ReadName() is { } term)
            {
                place = term;
            }
            else
            {
                weight *= ReadNumber();
            }

            while (Takes("/"))
            {
                weight /= ReadNumber();
            }
        } while (Takes("*"));
        return (place, weight);
    }

    private int? ReadName()
    {
        SkipSpaces();
        (string Name, int Term)[] spellings =
        [
            .. names.SelectMany((name, term) => new[] { (name, term), ($"`{name}`", term) }),
            .. names.Index().Where(one => one.Item == Estimate.Intercept).Select(one => ($"({one.Item})", one.Index)),
            .. names.Select((name, term) => (LevelNames.Short(name), term)),
        ];
        foreach ((string name, int term) in spellings.OrderByDescending(one => one.Name.Length))
        {
            if (text.AsSpan(at).StartsWith(name) && EndsWord(at + name.Length))
            {
                at += name.Length;
                return term;
            }
        }

        return null;
    }

    private double ReadNumber()
    {
        SkipSpaces();
        Match number = Number().Match(text, at);
        if (!number.Success || !EndsWord(at + number.Length))
        {
            throw Unreadable();
        }

        at += number.Length;
        return double.Parse(number.Value, CultureInfo.InvariantCulture);
    }

    private bool EndsWord(int place) =>
        place == text.Length || char.IsWhiteSpace(text[place]) || "=+-*/,".Contains(text[place]);

    private bool Takes(string sign)
    {
        SkipSpaces();
        bool found = text.AsSpan(at).StartsWith(sign);
        at += found ? sign.Length : 0;
        return found;
    }

    private void SkipSpaces() => at = text.Length - text.AsSpan(at).TrimStart().Length;

    private PanelException Unreadable() =>
        new(
            $"Cannot read the hypothesis {Phrase.Quote(text)}{(at < text.Length ? $" from {Phrase.Quote(text[at..])} on" : "")}. It takes sums of multiples of the terms, which are "
                + $"{Phrase.Some(names.Select(Phrase.Quote), names.Length, shown: 20)}."
        );

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex Number();
}
