namespace PanelNative.Panels;

/// <summary>
/// Finds a formula's own operators, as against those inside a call, an index or a quotation. It refuses nothing: a
/// column's name may hold a stray bracket or apostrophe, and the terms are the host's to judge.
/// </summary>
internal static class FormulaText
{
    /// <summary>The trimmed pieces between the marks that stand outside all brackets.</summary>
    public static string[] Split(string text, char mark) => [.. Operands(text, $"{mark}").Select(piece => piece.Text)];

    /// <summary>As <see cref="Split"/> at any of the marks, with the one before each piece. The first has a space.</summary>
    public static List<(char Mark, string Text)> Operands(string text, string marks)
    {
        List<(char, string)> pieces = [];
        char before = ' ';
        int start = 0,
            depth = 0;
        foreach (int place in Unquoted(text))
        {
            if (IsOpening(text[place]))
            {
                depth++;
            }
            else if (IsClosing(text[place]))
            {
                depth = Math.Max(0, depth - 1);
            }
            else if (depth == 0 && marks.Contains(text[place]))
            {
                pieces.Add((before, text[start..place].Trim()));
                before = text[place];
                start = place + 1;
            }
        }

        pieces.Add((before, text[start..].Trim()));
        return pieces;
    }

    /// <summary>The first term such as (1 | firm): a bar in brackets that only group, and belong to no call.</summary>
    public static string? GroupWithBar(string text)
    {
        Stack<int> open = [];
        int? barred = null;
        foreach (int place in Unquoted(text))
        {
            if (IsOpening(text[place]))
            {
                open.Push(place);
            }
            else if (IsClosing(text[place]) && open.Count > 0)
            {
                int start = open.Pop();
                if (start == barred)
                {
                    return text[start..(place + 1)];
                }
            }
            else if (text[place] == '|' && open.Count > 0 && open.All(start => OnlyGroups(text, start)))
            {
                barred ??= open.Peek();
            }
        }

        return null;
    }

    /// <summary>What the bracket at <paramref name="opening"/> encloses, or the rest if it is never closed.</summary>
    public static string InBrackets(string text, int opening)
    {
        string rest = text[(opening + 1)..];
        int depth = 0;
        foreach (int place in Unquoted(rest))
        {
            depth += (IsOpening(rest[place]) ? 1 : 0) - (IsClosing(rest[place]) ? 1 : 0);
            if (depth < 0)
            {
                return rest[..place];
            }
        }

        return rest;
    }

    private static bool IsOpening(char mark) => mark is '(' or '[' or '{';

    private static bool IsClosing(char mark) => mark is ')' or ']' or '}';

    private static bool OnlyGroups(string text, int bracket)
    {
        ReadOnlySpan<char> before = text.AsSpan(0, bracket).TrimEnd();
        return text[bracket] == '(' && (before.IsEmpty || "~+-*/:|(%".Contains(before[^1]));
    }

    private static IEnumerable<int> Unquoted(string text)
    {
        int place = 0;
        while (place < text.Length)
        {
            int end = EndOfQuotation(text, place);
            if (end < 0)
            {
                yield return place;
            }

            place = Math.Max(place, end) + 1;
        }
    }

    /// <summary>−1 unless a quotation opens here and is closed.</summary>
    private static int EndOfQuotation(string text, int start)
    {
        // An operator of R's, such as %||%, is one word.
        if (text[start] == '%')
        {
            int length = text.AsSpan(start + 1).IndexOfAny('%', ' ');
            return length >= 0 && text[start + 1 + length] == '%' ? start + 1 + length : -1;
        }

        bool insideWord = start > 0 && char.IsLetterOrDigit(text[start - 1]);
        if (text[start] is not ('"' or '\'' or '`') || insideWord)
        {
            return -1;
        }

        for (int place = start + 1; place < text.Length; place += text[place] == '\\' ? 2 : 1)
        {
            if (text[place] == text[start])
            {
                return place;
            }
        }

        return -1;
    }
}
