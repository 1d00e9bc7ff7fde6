using PanelNative.Reports;
using PanelNative.Testing;

namespace PanelNative;

/// <summary>The answer to one of a diagnosis's questions.</summary>
public sealed class PanelAnswer
{
    private readonly Conclusion conclusion;

    internal PanelAnswer(Conclusion conclusion) => this.conclusion = conclusion;

    /// <summary>In a few words.</summary>
    public string Answer => conclusion.Answer;

    /// <summary>Whether the departure was found; null for "cannot tell".</summary>
    public bool? Found => conclusion.Found;

    /// <summary>The id of the test behind it, if any.</summary>
    public string? Test => conclusion.Test;

    /// <summary>The answer in full.</summary>
    public string Text => conclusion.Text;

    /// <summary>What to do about it, if the model as it stands calls for anything.</summary>
    public string? Advice => conclusion.Advice;
}

/// <summary>What is wrong with a fit's errors, the tests behind that, and what to do next.</summary>
public sealed class PanelDiagnosis
{
    private readonly Report report;

    internal PanelDiagnosis(Report report)
    {
        this.report = report;
        Answers = report.Answers.ToDictionary(answer => answer.Family, answer => new PanelAnswer(answer)).AsReadOnly();
        Tests = Array.AsReadOnly(report.Tests ?? []);
        Skipped = (report.Skipped ?? []).ToDictionary(test => test.Id, test => test.Reason).AsReadOnly();
    }

    /// <summary>By question, such as dependence and serial_correlation.</summary>
    public IReadOnlyDictionary<string, PanelAnswer> Answers { get; }

    /// <summary>Those that ran.</summary>
    public IReadOnlyList<TestResult> Tests { get; }

    /// <summary>For the id of each test that did not run, the reason.</summary>
    public IReadOnlyDictionary<string, string> Skipped { get; }

    /// <summary>The advice, in words. Null if only some questions were asked.</summary>
    public string? NextStep => report.NextStep?.Text;

    /// <summary>The model to fit instead, if that is the advice.</summary>
    public string? NextModel => report.NextStep?.Model;

    /// <summary>An effect to add to that model, such as industry^time, if that is the advice.</summary>
    public string? NextEffect => report.NextStep?.Absorb;

    /// <summary>As table, markdown, latex, html, csv or json.</summary>
    public string Format(string format) => Renderer.Render(report, Settings.Of(("format", format)));

    /// <summary>The printed report.</summary>
    public override string ToString() => Format("table");
}
