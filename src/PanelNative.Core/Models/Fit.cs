using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A panel, a model of it, and the residuals.</summary>
/// <param name="Panel">The data as the model transformed them.</param>
/// <param name="Model">What was fitted.</param>
/// <param name="Estimate">The coefficients.</param>
/// <param name="Residuals">One for each of the panel's rows.</param>
/// <param name="Excluded">The units, ascending, whose residuals are missing or constant.</param>
/// <param name="TimeEffectsRemoved">The residuals sum to a constant in every period, whatever the model is called.</param>
/// <param name="Omissions">What was left out.</param>
internal sealed record Fit(
    Panel Panel,
    Model Model,
    Estimate Estimate,
    Series Residuals,
    ReadOnlyMemory<int> Excluded,
    bool TimeEffectsRemoved,
    Omissions Omissions
)
{
    /// <summary>The user said whether time effects were removed, so it is not to be guessed.</summary>
    public bool TimeEffectsStated { get; init; }

    /// <summary>As the user gave them, before the model's transform.</summary>
    public Panel Data { get; init; } = Panel;

    /// <summary>The standardised residuals' sums, packed, if fitting found them on its way.</summary>
    public ReadOnlyMemory<double> KnownSums { get; init; }

    public bool HasData => Model.HasData;

    public PanelWarning[] Warnings => [.. Omissions.OfData(), .. Estimate.Warnings, .. Omissions.OfResiduals()];

    /// <summary>With what the setting time_effects says, if it is given.</summary>
    public Fit With(Settings settings) =>
        settings.Has("time_effects")
            ? this with
            {
                TimeEffectsRemoved = settings.Flag("time_effects"),
                TimeEffectsStated = true,
            }
            : this;

    public int[] UsableUnits()
    {
        int[] usable = new int[Panel.Layout.Units - Excluded.Length];
        ReadOnlySpan<int> excluded = Excluded.Span;
        for (int unit = 0, skipped = 0; unit < Panel.Layout.Units; unit++)
        {
            if (skipped < excluded.Length && excluded[skipped] == unit)
            {
                skipped++;
            }
            else
            {
                usable[unit - skipped] = unit;
            }
        }

        return usable;
    }
}
