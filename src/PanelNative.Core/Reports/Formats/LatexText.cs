namespace PanelNative.Reports;

/// <summary>Plain text as pdflatex sets it with no package. Letters of other scripts are left for the user's own.</summary>
internal static class LatexText
{
    /// <summary>LaTeX knows these, but the default font lacks them.</summary>
    private const string OnlyInT1 = "ÐðÞþĄąĐđĘęĮįŊŋŲųǪǫ«»‹›‚„";

    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ",
        Raised = "0123456789+-()ni",
        Subscripts = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣ",
        Lowered = "0123456789+-()aeoxhklmnpstijr",
        AccentedGreek = "άέήίόύώ",
        BareGreek = "αεηιουω";

    /// <summary>Each is a character and then what stands for it in mathematics.</summary>
    private static readonly Dictionary<char, string> Mathematics = """
        α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda
        μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi
        ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
        Α\mathrm{A} Β\mathrm{B} Ε\mathrm{E} Ζ\mathrm{Z} Η\mathrm{H} Ι\mathrm{I} Κ\mathrm{K} Μ\mathrm{M} Ν\mathrm{N}
        Ο\mathrm{O} Ρ\mathrm{P} Τ\mathrm{T} Χ\mathrm{X}
        ∆\Delta ∑\Sigma ∏\Pi −- ×\times ÷\div ±\pm ∓\mp ·\cdot ⋅\cdot ∗\ast ≤\leq ≥\geq ≠\neq ≈\approx ∼\sim ≡\equiv
        ∝\propto ∞\infty √\surd ∂\partial ∇\nabla ∈\in ∉\notin ∩\cap ∪\cup →\rightarrow ←\leftarrow ↑\uparrow
        ϊ\ddot{\iota} ϋ\ddot{\upsilon} ħ\hbar †{}^{\dagger}
        ↓\downarrow ↔\leftrightarrow ⇒\Rightarrow ′{}^{\prime} ″{}^{\prime\prime} ℓ\ell ⊥\perp
        """.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).ToDictionary(
        entry => entry[0],
        entry => entry[1..]
    );

    /// <summary>Combining marks, with their commands in text and in mathematics.</summary>
    private static readonly Dictionary<char, (string Text, string Mathematics)> Accents = new()
    {
        ['\u0300'] = ("`", "grave"),
        ['\u0301'] = ("'", "acute"),
        ['\u0302'] = ("^", "hat"),
        ['\u0303'] = ("~", "tilde"),
        ['\u0304'] = ("=", "bar"),
        ['\u0305'] = ("=", "bar"),
        ['\u0306'] = ("u", "breve"),
        ['\u0307'] = (".", "dot"),
        ['\u0308'] = ("\"", "ddot"),
        ['\u030A'] = ("r", "mathring"),
        ['\u030C'] = ("v", "check"),
        ['\u0327'] = ("c", "c"),
    };

    public static string Escape(string raw) => string.Concat(Letters(raw));

    /// <summary>Escaped text with opening quotes, and no break inside "p = 0.05".</summary>
    public static string AsProse(string escaped) =>
        escaped
            .Replace(" '", " `", StringComparison.Ordinal)
            .Replace("p = ", "p~=~", StringComparison.Ordinal)
            .Replace(@"{*} p \textless{} ", @"{*}~p \textless{} ", StringComparison.Ordinal)
            .Replace(@"p \textless{} ", @"p~\textless{}~", StringComparison.Ordinal);

    /// <summary>Each one escaped, with its accent.</summary>
    public static List<string> Letters(string raw)
    {
        string text = Phrase.OneLine(raw);
        List<string> letters = [];
        for (int k = 0; k < text.Length; k++)
        {
            char c = text[k];
            if (k > 0 && Accents.TryGetValue(c, out (string Text, string Mathematics) accent))
            {
                letters[^1] = Mathematics.TryGetValue(text[k - 1], out string? symbol)
                    ? InMathematics($@"\{accent.Mathematics}{{{symbol}}}")
                    : $@"\{accent.Text}{{{letters[^1]}}}";
            }
            else if (IsMinus(text, k))
            {
                letters.Add(InMathematics("-"));
            }
            else if (k > 0 && char.IsLowSurrogate(c))
            {
                letters[^1] += c;
            }
            else
            {
                letters.Add(char.IsAscii(c) ? OfAscii(c) : OfOther(c));
            }
        }

        return letters;
    }

    private static bool IsMinus(string text, int place) =>
        text.AsSpan(place) is ['-', >= '0' and <= '9', ..] && (place == 0 || text[place - 1] == ' ');

    private static string InMathematics(string symbol) => $@"\ensuremath{{{symbol}}}";

    // A bracket or star right after \\ or \item would be read as that command's option.
    private static string OfAscii(char c) =>
        c switch
        {
            '\\' => @"\textbackslash{}",
            '~' => @"\textasciitilde{}",
            '^' => @"\textasciicircum{}",
            '<' => @"\textless{}",
            '>' => @"\textgreater{}",
            '|' => @"\textbar{}",
            '[' or ']' or '*' => $"{{{c}}}",
            '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
            _ => c.ToString(),
        };

    private static string OfOther(char c) =>
        c switch
        {
            _ when Mathematics.TryGetValue(c, out string? symbol) => InMathematics(symbol),
            _ when Superscripts.Contains(c) => InMathematics($"{{}}^{{{Raised[Superscripts.IndexOf(c)]}}}"),
            _ when Subscripts.Contains(c) => InMathematics($"{{}}_{{{Lowered[Subscripts.IndexOf(c)]}}}"),
            _ when AccentedGreek.Contains(c) => InMathematics(
                $@"\acute{{{Mathematics[BareGreek[AccentedGreek.IndexOf(c)]]}}}"
            ),
            _ when OnlyInT1.Contains(c) => $@"{{\fontencoding{{T1}}\selectfont {c}}}",
            _ when char.IsWhiteSpace(c) => "~",
            '\u200B' or '\uFEFF' => "",
            _ => c.ToString(),
        };
}
