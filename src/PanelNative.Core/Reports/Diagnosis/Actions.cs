using PanelNative.Diagnostics;
using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>What a diagnosis tells its reader to do: mend what biases the estimates, take the answers' advice, and then the next step.</summary>
internal sealed class Actions(Report report)
{
    public StepText? Step { get; } = report.NextStep is { } step ? step.Parts ?? new(step.Text, null, []) : null;

    /// <summary>The warnings of a bias that no choice of standard errors mends.</summary>
    public PanelWarning[] Biases =>
        Step is null
            ? []
            :
            [
                .. Step.Cautions.Where(warning => warning.Code == InstrumentTests.WeakCode),
                .. (report.Fit?.Warnings ?? []).Where(DynamicBias.IsWarning).Distinct(),
            ];

    /// <summary>The remedies for those, each after what it is for.</summary>
    public string[] First =>
        [
            .. Biases
                .DistinctBy(warning => warning.Remedy)
                .GroupBy(WarningWords.Subject, warning => DisplayNames.Remedy(warning.Remedy))
                .Select(remedies =>
                    $"The estimates are in doubt because of {remedies.Key}. {string.Join(' ', remedies)}"
                ),
        ];

    /// <summary>Advice that names a model was not tried, so it yields to a step that names one.</summary>
    public string[] Advice =>
        [
            .. report
                .Answers.Where(answer => report.NextStep?.Model is null || !NamesAnotherModel(answer))
                .Select(answer => answer.Advice)
                .OfType<string>(),
        ];

    /// <summary>The step's action. The standard errors that it names hold only if no advice changes the model.</summary>
    public string? Action =>
        report.NextStep is { Model: null, Se: not null } && (Biases.Length > 0 || report.Answers.Any(NamesAnotherModel))
            ? $"If you keep this model, {char.ToLowerInvariant(Step!.Action[0])}{Step.Action[1..]}"
            : Step?.Action;

    public Code? Call(string language) =>
        report.NextStep?.Calls.GetValueOrDefault(language) is { } call ? new Code(call) : null;

    private static bool NamesAnotherModel(Conclusion answer) =>
        answer.Advice is not null && Catalogue.FamilyOf(answer.Family) is { AdviceYields: true };
}
