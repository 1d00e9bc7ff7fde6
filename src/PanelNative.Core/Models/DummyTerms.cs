using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>One group's dummy. Fits store these: add fields with defaults, and rename none.</summary>
/// <param name="Name">As the user's formula has it.</param>
/// <param name="Group">That it marks; −1 if no row has it.</param>
/// <param name="Anchor">The group that it is measured from; −1 if it was left out.</param>
/// <param name="Coefficient">In the units of the stored response.</param>
internal sealed record DummyTerm(
    string Name,
    [property: JsonPropertyName("period")] int Group,
    int Anchor,
    double Coefficient
)
{
    public bool IsKept => Anchor >= 0;
}

/// <summary>
/// The dummies of a factor whose grouping was absorbed like any other effect. The coefficient that a dummy's column
/// would have had is a contrast of two of those effects.
/// </summary>
/// <param name="Model">The one that the user asked for, which lacks that effect.</param>
/// <param name="Place">How many regressors come before them.</param>
/// <param name="Terms">The dummies.</param>
/// <param name="Intercept">If that model has one: the effect of the group that it stands for.</param>
/// <param name="Warnings">Of those left out.</param>
internal sealed record DummyTerms(
    string Model,
    int Place,
    DummyTerm[] Terms,
    DummyTerm? Intercept,
    PanelWarning[] Warnings
)
{
    /// <summary>The periods are the one grouping whose effects a sweep can give back.</summary>
    [JsonIgnore]
    public Grouping Grouping { get; init; } = Grouping.Period;

    [JsonIgnore]
    public Model Declared => ModelCatalogue.Find(Model);

    public int Kept => Terms.Count(term => term.IsKept);

    /// <summary>The terms of <paramref name="dummies"/>, from a fit that absorbed their grouping.</summary>
    public static DummyTerms Of(Fit fit, Model declared, FactorDummies dummies)
    {
        double[] effects = fit.Estimate.TimeEffects;
        int[] sets = ComparableSets(fit.Panel.Layout, declared, effects.Length);
        int[] anchors = Anchors(sets, dummies.Groups);

        DummyTerm Contrast(string name, int group)
        {
            int anchor = group < 0 ? group : anchors[sets[group]];
            return anchor == group ? new(name, group, -1, 0) : new(name, group, anchor, effects[group] - effects[anchor]);
        }

        bool IsAbsorbed(DummyTerm term) => term.Group < 0 || sets.AsSpan().Count(sets[term.Group]) == 1;

        DummyTerm[] terms = [.. dummies.Names.Zip(dummies.Groups, Contrast)];
        int[] dropped = [.. Enumerable.Range(0, terms.Length).Where(k => !terms[k].IsKept)];
        int[] absorbed = Array.FindAll(dropped, k => IsAbsorbed(terms[k]));
        DummyTerm? intercept = declared.HasIntercept
            ? new(Estimate.InterceptBeside(fit.Panel.Names), anchors[0], anchors[0], effects[anchors[0]])
            : null;
        PanelWarning[] warnings =
        [
            .. LeastSquares.Dropped(dummies.Names, absorbed, [.. dropped.Except(absorbed)], declared.Effects),
        ];
        return new(declared.Name, dummies.Place, terms, intercept, warnings) { Grouping = dummies.Grouping };
    }

    /// <summary>One item for each coefficient, in order, from those of the other regressors.</summary>
    public T[] Among<T>(T[] others, Func<DummyTerm, T> ofDummy)
    {
        T[] intercept = Intercept is null ? [] : [ofDummy(Intercept)];
        return [.. intercept, .. Insert(others, Terms.Select(ofDummy))];
    }

    public string[] Regressors(string[] others) => Insert(others, Terms.Select(term => term.Name));

    public Panel AsColumns(Panel panel)
    {
        Budget.Require(8.0 * panel.Layout.Rows * Terms.Length, "A column for each period's dummy");
        int[] groups = Grouping.OfRows(panel.Layout);
        PanelColumn Column(DummyTerm term) => new(term.Name, Role.Regressor, Factors.Dummy(groups, term.Group));
        return panel.WithRegressors(Insert(panel.Regressed[..^1], Terms.Select(Column)));
    }

    /// <summary>Numbers the sets of groups whose effects can be compared, beside the effects that the model has itself.</summary>
    private static int[] ComparableSets(Layout layout, Model declared, int groups)
    {
        if (declared.RemovesTimeEffects)
        {
            return [.. Enumerable.Range(0, groups)];
        }

        return declared.Effects.HasUnits && !layout.Balanced
            ? TwoWaySystem.Components(TwoWaySystem.Normal(layout))
            : new int[groups];
    }

    /// <summary>For each set, a group with no dummy; or as least squares would have it, that of the set's last dummy.</summary>
    private static int[] Anchors(int[] sets, int[] marked)
    {
        int[] anchors = new int[sets.Length];
        IEnumerable<int> unmarked = Enumerable.Range(0, sets.Length).Except(marked);
        foreach (int group in marked.Where(group => group >= 0).Concat(unmarked))
        {
            anchors[sets[group]] = group;
        }

        return anchors;
    }

    private T[] Insert<T>(T[] others, IEnumerable<T> own) => [.. others[..Place], .. own, .. others[Place..]];
}
