namespace PanelNative.Reports;

/// <summary>A <see cref="PaperTable"/> with its notes, as one box to \input. It needs booktabs alone.</summary>
internal sealed class LatexPaperTable(PaperTable table, LatexWidths widths)
{
    /// <summary>In ems. Under a narrower table the notes would run long.</summary>
    private const double Narrowest = 24;

    /// <summary>A word too long for its column may be hyphenated after this many letters, and again after as many.</summary>
    private const int Syllable = 3;

    /// <summary>With its note, in the footnotes' type, on the article class's page at 12 points.</summary>
    private const int RowsOnPage = 37;

    private double Width => Math.Max(Narrowest, widths.Total);

    private bool Fits => widths.Total <= widths.Line;

    public static string Write(PaperTable table)
    {
        var widths = LatexWidths.Of(table);
        if (widths.Total > widths.Line || widths.Size == LatexWidths.Smallest)
        {
            table = table with { Terms = [.. table.Terms.SelectMany(Stacked)] };
            widths = LatexWidths.Of(table, isTall: table.Rows.Length > RowsOnPage);
        }

        return new LatexPaperTable(table, widths).Box();
    }

    /// <summary>An interval's ends one over the other, which halves its width.</summary>
    private static PaperRow[] Stacked(PaperRow row)
    {
        PaperRow End(int k) =>
            row with
            {
                Cells = [.. row.Cells.Select(cell => cell.Figures.Length == 2 ? PaperCell.Of(cell.Figures[k]) : cell)],
            };
        return row.Cells.Any(cell => cell.Figures.Length == 2) ? [End(0), End(1)] : [row];
    }

    /// <summary>Blanks stand for the sign and the digits that others have, and brackets and stars take no room.</summary>
    private static Func<Figure, string> Align(Figure[] figures)
    {
        static string Signed(string number) => number.Replace("-", "$-$", StringComparison.Ordinal);
        static string Command(string name, string text) => text == "" ? "" : $@"\{name}{{{text}}}";
        static int Digits(Figure figure) => figure.Whole.TrimStart('-').Length;
        bool hasSign = figures.Any(one => one.Whole.StartsWith('-'));
        int digits = figures.Max(Digits);
        string stars = new('*', LatexWidths.StarsInside(figures));
        string longest = figures.MaxBy(one => one.Fraction.Length)!.Fraction;
        return figure =>
        {
            string before =
                (hasSign && !figure.Whole.StartsWith('-') ? "-" : "") + new string('0', digits - Digits(figure));
            string closing = figure.Closing.StartsWith('*')
                ? $"$^{{{figure.Closing}}}$"
                : figure.Closing.Replace(PaperTable.Dagger, @"$^{\dagger}$", StringComparison.Ordinal);
            return Command("phantom", Signed(before))
                + Command("llap", figure.Opening)
                + Signed(figure.Number)
                + Command("rlap", closing)
                + Command(
                    "phantom",
                    Signed(longest[figure.Fraction.Length..]) + (stars == "" ? "" : $"$^{{{stars}}}$")
                );
        };
    }

    /// <summary>TeX would not break a name such as log_income_per_head.</summary>
    public static string Breakable(string text, double width)
    {
        string Piece(string piece) =>
            LatexWidths.OfText(piece) <= width
                ? LatexText.Escape(piece)
                : string.Join(
                    @"\-",
                    LatexText.Letters(piece).Chunk(Syllable).Select(letters => string.Concat(letters))
                );
        string Word(string word) =>
            LatexWidths.OfText(word) <= width
                ? LatexText.Escape(word)
                : string.Join(@"\allowbreak{}", LatexWidths.Pieces(word).Select(Piece));
        return string.Join(' ', Phrase.OneLine(text).Split(' ').Select(Word));
    }

    private static string Ems(double width) => $"{Phrase.Fixed(width, 1)}em";

    /// <summary>With no width of its own, it leaves the columns evenly spaced.</summary>
    private static string Spanning(int count, string text) =>
        $@"\multicolumn{{{count}}}{{c}}{{\makebox[0pt]{{{text}}}}}";

    private static string Line(IEnumerable<string> cells) => string.Join(" & ", cells) + @" \\";

    private string Box()
    {
        Func<PaperCell, string>[] writers =
        [
            .. Enumerable
                .Range(0, table.Columns)
                .Select(k => table.Writer(k, Align, @"\hspace{0.6em}", text => Centred(text, k, 1))),
        ];
        string Row(PaperRow row) => Line([Label(row), .. row.Cells.Select((cell, k) => writers[k](cell))]);
        IEnumerable<string> Part(PaperRow[] rows) => rows.Length == 0 ? [] : rows.Select(Row).Prepend(@"\midrule");

        // A table that wraps spreads over a wider page, and one that cannot fit stays whole.
        string box = widths.Wraps && Fits ? @"\linewidth" : Ems(Width);
        string notes = Breakable(table.Notes, Narrowest / 2);
        return string.Join(
            '\n',
            [
                $@"{{{widths.Size}\setlength{{\tabcolsep}}{{0pt}}\noindent\begin{{minipage}}{{{box}}}\smallskip",
                $@"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}l{new string('c', table.Columns)}@{{\hspace{{0.5em}}}}}}",
                @"\toprule",
                .. Lead(),
                .. Enumerable.Reverse(table.Head).Select(Heading),
                .. Part(table.Terms),
                .. Part(table.Facts),
                @"\bottomrule",
                @"\end{tabular*}\par\smallskip",
                $@"{(widths.Size == LatexWidths.Smallest ? "" : @"\footnotesize")}\raggedright {LatexText.AsProse(notes)}",
                @"\end{minipage}\par}",
            ]
        );
    }

    /// <summary>Over the fits' columns if it fits there, and otherwise over the labels too.</summary>
    private string[] Lead()
    {
        if (table.Lead is null)
        {
            return [];
        }

        double spread = (Width - widths.Total) * (table.Columns - 1) / table.Columns;
        if (LatexWidths.OfText(table.Lead) <= widths.Across(0, table.Columns) + spread)
        {
            return
            [
                Line(["", Spanning(table.Columns, LatexText.Escape(table.Lead))]),
                $@"\cmidrule{{2-{table.Columns + 1}}}",
            ];
        }

        return [$@"\rlap{{\parbox[t]{{\linewidth}}{{\raggedright {Breakable(table.Lead, Narrowest / 2)}\strut}}}} \\"];
    }

    /// <summary>Neighbours with one heading share it, over a rule.</summary>
    private string Heading(PaperRow row)
    {
        string Cell((int First, int Count) run)
        {
            string text = Centred(row.Cells[run.First].Text, run.First, run.Count);
            return run.Count == 1 ? text : Spanning(run.Count, text);
        }

        IEnumerable<string> rules = row.Runs()
            .Where(run => run.Count > 1)
            .Select(run => $@" \cmidrule(l{{0.2em}}){{{run.First + 2}-{run.First + run.Count + 1}}}");
        return Line([Label(row), .. row.Runs().Select(Cell)]) + string.Concat(rules);
    }

    /// <summary>The figures stand beside its last line, so that a standard error stays under its estimate.</summary>
    private string Label(PaperRow row) =>
        Wrapped(row.Label, widths.Columns[0], @"\raggedright\hangindent1em", indent: 1);

    private string Centred(string text, int first, int count) =>
        Wrapped(text, widths.Across(first, count), @"\centering", indent: 0);

    private string Wrapped(string text, double width, string setting, double indent)
    {
        if (LatexWidths.OfText(text) <= width)
        {
            return LatexText.Escape(text);
        }

        string share = widths.Wraps && Fits ? $@"{Phrase.Fixed(width / widths.Line, 3)}\linewidth" : Ems(width);
        return $@"\parbox[b]{{{share}}}{{{setting}{{}}\strut {Breakable(text, width - indent)}\strut}}";
    }
}
