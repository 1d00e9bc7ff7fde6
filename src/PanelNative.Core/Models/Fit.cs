using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A panel, a model of it, and the residuals.</summary>
/// <param name="Panel">The data as the model transformed them.</param>
/// <param name="Model">What was fitted.</param>
/// <param name="Estimate">The coefficients.</param>
/// <param name="Residuals">
/// One for each of the panel's rows, times the root of the row's weight if there are <see cref="Panel.Weights"/>. These
/// are what tests read; <see cref="Fit.UserResiduals"/> are without that factor.
/// </param>
/// <param name="Excluded">The units, ascending, whose residuals are missing or constant.</param>
/// <param name="TimeEffectsRemoved">The residuals sum to a constant in every period, under any weights, whatever the model is called.</param>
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

    /// <summary>The dummies that the user asked for, if <see cref="Model"/> has time effects in their place.</summary>
    public DummyTerms? Dummies { get; init; }

    /// <summary>The names of terms as the user's formula has them in turn, if the columns came in another order.</summary>
    public string[]? TermOrder { get; init; }

    /// <summary>The response less the fitted values, as the user sees them: not multiplied by the weights' roots.</summary>
    public Series UserResiduals => Residuals with { Values = Extensions.Unscaled(Panel, Residuals.Values) };

    public bool HasData => Model.HasData;

    public PanelWarning[] Warnings =>
        [.. Omissions.OfData(), .. Dummies?.Warnings ?? [], .. Estimate.Warnings, .. Omissions.OfResiduals()];

    /// <summary>With what the setting time_effects says, if it is given.</summary>
    public Fit With(Settings settings) =>
        settings.Has("time_effects")
            ? this with
            {
                TimeEffectsRemoved = settings.Flag("time_effects"),
                TimeEffectsStated = true,
            }
            : this;

    /// <summary>Names that the fit lacks are passed over: a host cannot know which dummies it kept.</summary>
    public Fit ShownIn(string[]? order)
    {
        string[] known =
        [
            .. (order ?? []).Intersect(Estimate.Names.Concat(Dummies?.Terms.Select(term => term.Name) ?? [])),
        ];
        return known.Length == 0 ? this : this with { TermOrder = known };
    }

    /// <summary>The same fit as the user wrote it, with a column for each period's dummy.</summary>
    public Fit WithDummyColumns() =>
        Dummies is null ? this : Estimator.Fit(Dummies.AsColumns(Data), Dummies.Declared, Omissions);

    /// <summary>The residuals that tests can use, and their units; null if that is all of them.</summary>
    public (Series Residuals, int[]? Units) Usable()
    {
        // A shard cannot know that no other leaves a unit out.
        int[]? units = Excluded.IsEmpty && !Panel.Layout.Peers.Exist ? null : UsableUnits();
        return (units is null ? Residuals : Residuals.Select(units), units);
    }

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
