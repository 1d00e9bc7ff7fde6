using System.Globalization;
using System.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Multiplies out a formula's terms, and stops once they are too many: a host would go on for hours, since each crossed
/// variable doubles them. A term is the set of its variables, held as bits.
/// </summary>
/// <param name="dotted">The columns that R's dot stands for.</param>
internal sealed class TermExpansion(string[] dotted)
{
    private const int MostBrackets = 100;

    private readonly Dictionary<string, BigInteger> variables = [];
    private int brackets;

    /// <summary>Why a term such as x^2 must not be fitted, unless it is a column's name. Null if there is none.</summary>
    public string? Misreading { get; private set; }

    public int Count(string terms) => Sum(terms.Replace("**", "^").Replace("%in%", ":")).Count;

    private HashSet<BigInteger> Sum(string text)
    {
        HashSet<BigInteger> terms = [];
        foreach ((char mark, string piece) in FormulaText.Operands(text, "+-"))
        {
            if (mark == '-')
            {
                terms.ExceptWith(Product(piece));
            }
            else
            {
                AddAll(terms, Product(piece));
            }
        }

        return terms;
    }

    private HashSet<BigInteger> Product(string text)
    {
        HashSet<BigInteger> terms = [];
        foreach ((char mark, string piece) in FormulaText.Operands(text, "*/"))
        {
            HashSet<BigInteger> next = Interaction(piece);
            if (mark == '/')
            {
                BigInteger outer = terms.Aggregate(BigInteger.Zero, (all, term) => all | term);
                AddAll(terms, Crossed([outer], next));
            }
            else
            {
                AddAll(terms, Crossed(terms, next));
                AddAll(terms, next);
            }
        }

        return terms;
    }

    private HashSet<BigInteger> Interaction(string text) =>
        FormulaText.Split(text, ':').Select(Power).Aggregate(Crossed);

    private HashSet<BigInteger> Power(string text)
    {
        string[] pieces = FormulaText.Split(text, '^');
        HashSet<BigInteger> terms = Operand(pieces[0]);
        foreach (string exponent in pieces[1..])
        {
            // R writes a whole number as 2L, and allows (2).
            string digits = exponent.Trim('(', ')', 'L', ' ');
            bool isNumber = double.TryParse(digits, CultureInfo.InvariantCulture, out double power);
            if (isNumber && power != 1 && terms.Count == 1 && pieces[0] != ".")
            {
                string raised = Phrase.Clip(pieces[0]);
                Misreading ??=
                    $"A formula's own ^ and ** cross terms, so {raised}^{digits} is no power of {raised}. "
                    + $"Write I({raised}**{digits}) in Python and the shell, or I({raised}^{digits}) in R.";
            }
            else if (power > Budget.MostRegressors)
            {
                throw new PanelException($"A formula cannot cross its terms {Phrase.Clip(digits)} times.");
            }

            terms = Raised(terms, power);
        }

        return terms;
    }

    private HashSet<BigInteger> Operand(string text)
    {
        if (text is not ['(', .., ')'])
        {
            return text switch
            {
                "" or "0" or "1" => [],
                "." => [.. dotted.Take(Budget.MostRegressors + 1).Select(Variable)],
                _ => [Variable(text)],
            };
        }

        brackets++;
        if (brackets > MostBrackets)
        {
            throw new PanelException($"A formula's brackets may be at most {MostBrackets} deep.");
        }

        HashSet<BigInteger> terms = Sum(text[1..^1]);
        brackets--;
        return terms;
    }

    private BigInteger Variable(string name)
    {
        variables.TryAdd(name, BigInteger.One << variables.Count);
        return variables[name];
    }

    private static HashSet<BigInteger> Raised(HashSet<BigInteger> terms, double power)
    {
        HashSet<BigInteger> all = [.. terms],
            newest = terms;
        for (int order = 2; order <= power && newest.Count > 0; order++)
        {
            newest = Crossed(newest, terms);
            newest.ExceptWith(all);
            AddAll(all, newest);
        }

        return all;
    }

    private static HashSet<BigInteger> Crossed(HashSet<BigInteger> left, HashSet<BigInteger> right)
    {
        HashSet<BigInteger> terms = [];
        foreach (BigInteger first in left)
        {
            AddAll(terms, right.Select(second => first | second));
        }

        return terms;
    }

    private static void AddAll(HashSet<BigInteger> terms, IEnumerable<BigInteger> more)
    {
        terms.UnionWith(more);
        if (terms.Count > Budget.MostRegressors)
        {
            string most = Phrase.Whole(Budget.MostRegressors);
            throw new PanelException(
                $"The formula has more than {most} terms; the limit is {most} regressors. Each variable that is crossed "
                    + "with * doubles the terms, whereas a:b is one product and (a + b + c)**2 stops at pairs."
            );
        }
    }
}
