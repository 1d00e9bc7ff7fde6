using PanelNative.Inference;
using PanelNative.Reports;

namespace PanelNative;

/// <summary>One coefficient. Its figures are NaN where it was left out, and all but the estimate where its variance vanishes.</summary>
public sealed class TermEstimate
{
    private readonly Term term;

    internal TermEstimate(Term term) => this.term = term;

    /// <summary>The regressor's.</summary>
    public string Name => term.Name;

    /// <summary>With slopes for each unit, their mean.</summary>
    public double Estimate => term.Estimate ?? double.NaN;

    /// <summary>The standard error.</summary>
    public double Se => term.Se ?? double.NaN;

    /// <summary>The estimate over its standard error.</summary>
    public double T => term.T ?? double.NaN;

    /// <summary>Of the t distribution behind the p-value and the interval; infinite for the normal.</summary>
    public double Df => term.Se is null ? double.NaN : term.Df ?? double.PositiveInfinity;

    /// <summary>Two-sided, of a coefficient of 0.</summary>
    public double Pvalue => term.Pvalue ?? double.NaN;

    /// <summary>The interval's lower end.</summary>
    public double Lower => term.Lower ?? double.NaN;

    /// <summary>Its upper end.</summary>
    public double Upper => term.Upper ?? double.NaN;
}

/// <summary>A joint test of hypotheses about the coefficients.</summary>
public sealed class WaldResult
{
    private readonly WaldTest test;

    internal WaldResult(WaldTest test) => this.test = test;

    /// <summary>Its value, under the law that <see cref="Distribution"/> names.</summary>
    public double Statistic => test.Statistic;

    /// <summary>Of the hypotheses together.</summary>
    public double Pvalue => test.Pvalue;

    /// <summary>F, chi-squared or Bonferroni, whose statistic is that of the strongest hypothesis.</summary>
    public string Distribution => test.Distribution;

    /// <summary>The degrees of freedom of that law.</summary>
    public IReadOnlyList<double> Df => Array.AsReadOnly(test.Df);

    /// <summary>Of the table.</summary>
    public IReadOnlyList<PanelWarning> Warnings => Array.AsReadOnly(test.Warnings);
}

/// <summary>A fit's coefficients with their standard errors.</summary>
public sealed class PanelEstimates
{
    private readonly Report report;
    private readonly Estimates table;

    internal PanelEstimates(Report report)
    {
        (this.report, table) = (report, report.Estimates!);
        Terms = Array.AsReadOnly(Array.ConvertAll(table.Terms, term => new TermEstimate(term)));
    }

    /// <summary>In the order of the regressors, after any intercept.</summary>
    public IReadOnlyList<TermEstimate> Terms { get; }

    /// <summary>The kind of standard error, which is never auto.</summary>
    public string Method => table.Method;

    /// <summary>Why auto chose it, and what it assumes. Null if it was asked for.</summary>
    public string? Reason => table.Reason;

    /// <summary>Of the fit, and of the method.</summary>
    public IReadOnlyList<PanelWarning> Warnings => Array.AsReadOnly(table.Warnings);

    /// <summary>The term of this name.</summary>
    public TermEstimate this[string name] => Terms[PlaceOf(name)];

    /// <summary>Of two terms' estimates. For a joint test use <see cref="Wald"/>, which allows for small samples.</summary>
    public double Covariance(string first, string second) =>
        table.Covariance[PlaceOf(first)][PlaceOf(second)] ?? double.NaN;

    /// <summary>Each hypothesis is a term's name, for a coefficient of 0, or an equation such as "x = 2*d".</summary>
    public WaldResult Wald(params string[] hypotheses) => new(WaldTest.Of(table, hypotheses));

    /// <summary>As table, markdown, latex, html, csv or json.</summary>
    public string Format(string format) => Renderer.Render(report, Settings.Of(("format", format)));

    /// <summary>The printed table.</summary>
    public override string ToString() => Format("table");

    private int PlaceOf(string name)
    {
        int place = Array.FindIndex(table.Terms, term => term.Name == name);
        return place >= 0 ? place : throw Phrase.Unknown("term", name, table.Terms.Select(term => term.Name));
    }
}
