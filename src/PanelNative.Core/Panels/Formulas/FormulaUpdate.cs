using System.Text.Json;
using System.Text.RegularExpressions;

namespace PanelNative.Panels;

/// <summary>
/// A fit's formula after a change such as ". ~ . + z | . - year". A dot stands for what that part was, and a part that
/// the change leaves out stays. The model is null where the formula's effects imply it.
/// </summary>
internal sealed partial record FormulaUpdate(string Formula, string? Model)
{
    private const string Dot = ".",
        Nothing = "0";

    /// <summary>The settings describe the fit: formula, unit, time, model, and absorbed for each of its further effects.</summary>
    public static FormulaUpdate Of(string change, Settings settings)
    {
        settings.AllowOnly(["formula", "unit", "time", "model", "absorbed"]);
        string? unit = settings.Text("unit"),
            time = settings.Text("time");
        string[] keys = [.. new[] { unit, time }.OfType<string>()];
        string model = settings.Text("model") ?? "within",
            trimmed = change.Trim();
        Formula before = Panels.Formula.Parse(settings.Text("formula") ?? "", keys),
            after = Panels.Formula.Parse(trimmed.StartsWith('~') ? Dot + trimmed : trimmed, keys);
        string text = $"{Substitute(after.Response, before.Response)} ~ {Revise(after.Terms, before.Terms)}";

        // A refit may have changed the model since the formula was written.
        string[]? own = OwnEffects(
            model,
            Quote(unit) ?? Panels.Formula.UnitKeywords[0],
            Quote(time) ?? Panels.Formula.TimeKeywords[0]
        );
        string[] absorbed = settings.All("absorbed");
        if (own is null && absorbed.Length > 0 && after.Effects.Length == 0)
        {
            throw new PanelException(
                $"The {Phrase.Clip(model)} model cannot absorb {Phrase.List(absorbed.Select(Phrase.Quote))}. "
                    + "To take the effects out, give the formula . ~ . | 0 as well."
            );
        }

        bool hasBar = after.Effects.Length > 0 || absorbed.Length > 0 || (before.Effects.Length > 0 && own is not null);
        string[] effects = hasBar ? ReviseEffects(after.Effects, [.. own ?? [], .. absorbed], keys) : [];
        text += effects.Length == 0 ? "" : $" | {string.Join(" + ", effects)}";
        text += Instrumented(before, after);
        if (!hasBar || own is null)
        {
            return new(text, model);
        }

        return new(text, effects.Length == 0 ? "pooled" : null);
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, FormulaJson.Default.FormulaUpdate);

    /// <summary>Null for a model that no effects imply.</summary>
    private static string[]? OwnEffects(string model, string unit, string time) =>
        model switch
        {
            "twoways" => [unit, time],
            "within" => [unit],
            "time" => [time],
            "pooled" => [],
            _ => null,
        };

    private static string? Quote(string? name) => name is null || Name().IsMatch(name) ? name : $"`{name}`";

    private static string Instrumented(Formula before, Formula after)
    {
        if (after.Endogenous is null)
        {
            return before.Endogenous is null ? "" : $" | {before.Endogenous} ~ {before.Instruments}";
        }

        return after.Endogenous == Nothing
            ? ""
            : $" | {Revise(after.Endogenous, before.Endogenous ?? "1")} ~ {Revise(after.Instruments!, before.Instruments ?? "1")}";
    }

    private static string[] ReviseEffects(EffectTerm[] change, string[] before, string[] keys)
    {
        List<string> effects = change.Length == 0 ? [.. before] : [];
        foreach (EffectTerm effect in change)
        {
            List<(char Mark, string Text)> pieces = keys.Contains(effect.Text)
                ? [(' ', effect.Text)]
                : FormulaText.Operands(effect.Text, "-");
            foreach ((char mark, string text) in pieces.Where(piece => piece.Text is not ("" or Nothing)))
            {
                if (mark != '-')
                {
                    effects.AddRange(text == Dot ? before : [text]);
                }
                else if (effects.RemoveAll(other => IsSame(other, text)) == 0)
                {
                    throw new PanelException(
                        $"The effect {Phrase.Quote(text)} cannot be taken out: "
                            + (
                                before.Length == 0
                                    ? "the fit has none."
                                    : $"the fit has {Phrase.List(before.Select(Phrase.Quote))}."
                            )
                    );
                }
            }
        }

        return [.. effects.Distinct()];
    }

    /// <summary>A term that is taken out of a plain sum goes from the text. The host takes out any other.</summary>
    private static string Revise(string change, string before)
    {
        List<(char Mark, string Text)> terms = [];
        foreach ((char mark, string text) in Summands(change))
        {
            bool isPlainSum = terms.All(term => term.Mark != '-' && !IsExpanded(term.Text));
            if (text == Dot && terms.Count == 0 && mark != '-')
            {
                terms.AddRange(Summands(before).Where(term => term.Text != "1" || term.Mark == '-'));
            }
            else if (mark != '-' || !isPlainSum || terms.RemoveAll(term => IsSame(term.Text, text)) == 0)
            {
                (char Mark, string Text) term = (mark, Substitute(text, before));
                if (mark == '-' && text is not ("1" or Nothing) && Count([.. terms, term]) == Count(terms))
                {
                    throw new PanelException(
                        $"The term {Phrase.Quote(text)} cannot be taken out: that part of the formula is {Phrase.Quote(before)}."
                    );
                }

                terms.Add(term);
            }
        }

        return Sum(terms);
    }

    /// <summary>Of the terms, once they are multiplied out.</summary>
    private static int Count(List<(char Mark, string Text)> terms) =>
        new TermExpansion([]).Count(Sum(terms).Replace(" ", "").Replace("`", ""));

    private static string Sum(List<(char Mark, string Text)> terms)
    {
        string sum = string.Concat(terms.Select(term => $"{(term.Mark == '-' ? " - " : " + ")}{term.Text}"));
        return sum.StartsWith(" + ", StringComparison.Ordinal) ? sum[3..] : $"1{sum}";
    }

    private static IEnumerable<(char Mark, string Text)> Summands(string text) =>
        FormulaText.Operands(text, "+-").Where(piece => piece.Text != "");

    /// <summary>It stands for several terms, as x*z does.</summary>
    private static bool IsExpanded(string term) => term.StartsWith('(') || FormulaText.Operands(term, "*/^").Count > 1;

    private static bool IsSame(string first, string second) =>
        first
            .Where(letter => letter is not (' ' or '`'))
            .SequenceEqual(second.Where(letter => letter is not (' ' or '`')));

    private static string Substitute(string text, string before)
    {
        bool isOneTerm = FormulaText.Operands(before, "+-*/^:<>=&").Count == 1;
        string Replacement(Match dot)
        {
            bool isEnclosed = text[..dot.Index].EndsWith('(') && text[(dot.Index + 1)..].StartsWith(')');
            return text == Dot || isOneTerm || isEnclosed ? before : $"({before})";
        }

        return LoneDot().Replace(text, match => match.Value == Dot ? Replacement(match) : match.Value);
    }

    /// <summary>A quotation is matched too, so that a dot inside it is not.</summary>
    [GeneratedRegex("""(["'`]).*?\1|(?<![\w.)\]])\.(?![\w.])""")]
    private static partial Regex LoneDot();

    [GeneratedRegex(@"^\p{L}[\w.]*$")]
    private static partial Regex Name();
}
