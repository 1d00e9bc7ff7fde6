using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>One period's dummy. Fits store these: add fields with defaults, and rename none.</summary>
/// <param name="Name">As the user's formula has it.</param>
/// <param name="Period">In the layout; −1 if no row has it.</param>
/// <param name="Anchor">The period that it is measured from; −1 if it was left out.</param>
/// <param name="Coefficient">In the units of the stored response.</param>
internal sealed record DummyTerm(string Name, int Period, int Anchor, double Coefficient);

/// <summary>Period dummies that were fitted as time effects, with the coefficients that their columns would have had.</summary>
/// <param name="Model">The one that the user asked for.</param>
/// <param name="Place">How many regressors come before them.</param>
/// <param name="Terms">The dummies.</param>
/// <param name="Intercept">If that model has one: the effect of the period that it stands for.</param>
/// <param name="Warnings">Of those left out.</param>
internal sealed record DummyTerms(
    string Model,
    int Place,
    DummyTerm[] Terms,
    DummyTerm? Intercept,
    PanelWarning[] Warnings
)
{
    [JsonIgnore]
    public Model Declared => ModelCatalogue.Find(Model);

    public int Kept => Terms.Count(term => term.Anchor >= 0);

    /// <summary>As least squares would, it drops the last dummy of any connected set of periods that all have one.</summary>
    public static Fit AddTo(Fit fit, Model declared, PeriodDummies dummies)
    {
        (Panel panel, Layout layout, double[] effects) = (fit.Panel, fit.Panel.Layout, fit.Estimate.TimeEffects);
        int[] levels = [.. Enumerable.Range(0, layout.Periods).Select(panel.PeriodLevel)],
            periods = Array.ConvertAll(dummies.Levels, level => Array.IndexOf(levels, level)),
            sets = declared.RemovesTimeEffects ? [.. Enumerable.Range(0, layout.Periods)]
            : declared.Effects == Effect.Unit && !layout.Balanced ? TwoWaySystem.Components(TwoWaySystem.Normal(layout))
            : new int[layout.Periods],
            anchors = new int[layout.Periods];
        foreach (
            int period in periods
                .Where(period => period >= 0)
                .Concat(Enumerable.Range(0, layout.Periods).Except(periods))
        )
        {
            anchors[sets[period]] = period;
        }

        DummyTerm[] terms =
        [
            .. dummies.Names.Zip(
                periods,
                (name, t) =>
                    t >= 0 && anchors[sets[t]] is var anchor && anchor != t
                        ? new DummyTerm(name, t, anchor, effects[t] - effects[anchor])
                        : new(name, t, -1, 0)
            ),
        ];
        ILookup<bool, int> absorbed = Enumerable
            .Range(0, terms.Length)
            .Where(k => terms[k].Anchor < 0)
            .ToLookup(k => periods[k] < 0 || sets.AsSpan().Count(sets[periods[k]]) == 1);
        return fit with
        {
            Dummies = new(
                declared.Name,
                dummies.Place,
                terms,
                declared.HasIntercept
                    ? new(Estimate.InterceptBeside(panel.Names), anchors[0], anchors[0], effects[anchors[0]])
                    : null,
                [.. LeastSquares.Dropped(dummies.Names, [.. absorbed[true]], [.. absorbed[false]], declared.Effects)]
            ),
        };
    }

    /// <summary>One item for each coefficient, in order, from those of the other regressors.</summary>
    public T[] Among<T>(T[] others, Func<DummyTerm, T> ofDummy) =>
        [.. Intercept is null ? [] : new[] { ofDummy(Intercept) }, .. Insert(others, Terms.Select(ofDummy))];

    public string[] Regressors(string[] others) => Insert(others, Terms.Select(term => term.Name));

    public Panel AsColumns(Panel panel)
    {
        Layout layout = panel.Layout;
        Budget.Require(8.0 * layout.Rows * Terms.Length, "A column for each period's dummy");
        ReadOnlyMemory<double> Column(DummyTerm term)
        {
            double[] values = new double[layout.Rows];
            for (int unit = 0; unit < layout.Units; unit++)
            {
                Progress.Poll(unit);
                if (layout.PeriodsOf(unit).IndexOf(term.Period) is >= 0 and var place)
                {
                    values[layout.Start(unit) + place] = 1;
                }
            }

            return values;
        }

        return panel with
        {
            Names = Regressors(panel.Names),
            Scales = Insert(panel.Scales, Terms.Select(_ => 1.0)),
            Columns = Insert(panel.Columns, Terms.Select(Column)),
        };
    }

    private T[] Insert<T>(T[] others, IEnumerable<T> own) => [.. others[..Place], .. own, .. others[Place..]];
}
