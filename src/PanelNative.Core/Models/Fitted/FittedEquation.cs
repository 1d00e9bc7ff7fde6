using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A regressor as the user knows it, with its values in the fitted rows.</summary>
internal sealed record FittedTerm(string Name, double Scale, Func<ReadOnlyMemory<double>> Values);

/// <summary>
/// Any fit as an <see cref="Equation"/>. Dummies that were absorbed are regressors again, and a unit's coefficients on
/// the period means of common correlated effects are that unit's slopes.
/// </summary>
internal sealed class FittedEquation
{
    /// <summary>A coefficient of <see cref="Probe"/> moves a row by about 1, and solving for effects errs by far less than this.</summary>
    private const double ProbeTolerance = 1e-5;

    private const double ProbeRounding = 1e-11;

    private readonly Fit fit;
    private readonly EquationRows rows;

    public FittedEquation(Fit fit)
    {
        this.fit = FittedValues.RequireData(fit);
        Panel = WithMeansAsSlopes(fit.Panel);
        Splitter = new(Panel, (fit.Dummies?.Declared ?? fit.Model).Effects);
        FittedTerm[] columns =
        [
            .. Panel.Regressed[..^1].Select(column => new FittedTerm(column.Name, column.Scale, () => column.Values)),
        ];
        int[] periods = fit.Dummies is null ? [] : Grouping.Period.OfRows(Panel.Layout);
        Terms = WithDummies(columns, term => new(term.Name, 1, () => Factors.Dummy(periods, term.Group)));
        int[] units = fit.Model.HasUnitSlopes ? Grouping.Unit.OfRows(Panel.Layout) : [];
        rows = new(Panel.Layout.Rows, term => Terms[term].Values(), units, Splitter.Rows);
        double[][] slopes = WithDummies(SlopesOf(fit.Estimate), term => [term.IsKept ? term.Coefficient : double.NaN]);
        Estimated = Complete(slopes, FittedValues.Of(fit));
    }

    /// <summary>The fit's, with a slope column for each of its period series.</summary>
    public Panel Panel { get; }

    public EffectSplitter Splitter { get; }

    /// <summary>Without the intercept.</summary>
    public FittedTerm[] Terms { get; }

    public Equation Estimated { get; }

    /// <summary>
    /// Which of some rows have a value that depends on coefficients that the fit had to choose freely, as when a row
    /// joins groups that no fitted row connects. An equation with random coefficients is fitted to its own values. The
    /// fit gives those again in just the rows that the data determine.
    /// </summary>
    public bool[] Undetermined(EquationRows fresh)
    {
        bool hasDropped = Estimated.Slopes.Any(IsDropped);
        if (!hasDropped && Splitter.Terms is [{ Slopes: [] }])
        {
            return new bool[fresh.Count];
        }

        Equation drawn = Probe();
        double[] values = drawn.At(rows);
        Equation found = Complete(hasDropped ? Regress(values) : drawn.Slopes, values);
        static bool Differ(double truth, double estimate) =>
            Math.Abs(truth - estimate) > ProbeTolerance + (ProbeRounding * Math.Abs(truth));
        return [.. drawn.At(fresh).Zip(found.At(fresh), Differ)];
    }

    /// <summary>The columns on which one of the effects has slopes.</summary>
    public PanelColumn[] SlopeColumns(GroupTerms terms) =>
        Array.ConvertAll(
            terms.Slopes,
            values => Panel.Variables.First(column => column.Role == Role.Slope && column.Values.Equals(values))
        );

    /// <summary>Each list of factors whose combinations are the effect's groups. Two effects can have the same groups.</summary>
    public IEnumerable<Grouping[]> FactorsOf(GroupTerms terms)
    {
        (Grouping grouping, Layout layout) = (terms.Grouping, Panel.Layout);
        if (grouping.Codes.IsEmpty)
        {
            return
            [
                [grouping],
            ];
        }

        bool IsSame(Grouping other) =>
            other == grouping
            || (!other.Codes.IsEmpty && other.Holds(grouping, layout) && grouping.Holds(other, layout));
        return Panel.Absorbed.Where(effect => IsSame(effect.Grouping)).Select(effect => effect.Factors);
    }

    private static bool IsDropped(double[] slopes) => Array.Exists(slopes, double.IsNaN);

    private static Panel WithMeansAsSlopes(Panel panel)
    {
        if (panel.PeriodSeries.Length == 0)
        {
            return panel;
        }

        int[] periods = Grouping.Period.OfRows(panel.Layout);
        PanelColumn[] means =
        [
            .. panel.PeriodSeries.Select(
                (series, k) => new PanelColumn($"mean {k}", Role.Slope, Array.ConvertAll(periods, t => series[t]))
            ),
        ];
        string[] names = Array.ConvertAll(means, column => column.Name);
        return panel with
        {
            Variables = [.. panel.Variables, .. means],
            Absorbed = [new("loadings", [Grouping.Unit], names, true, panel.Layout)],
        };
    }

    /// <summary>A size by which a column varies, or for a constant one, by which it could.</summary>
    private static double SizeOf(ReadOnlySpan<double> values)
    {
        double squares = Vectors.Spread(values).Squares,
            raw = Vectors.SumOfSquares(values);
        squares = LeastSquares.IsNegligible(squares, raw, raw) ? raw : squares;
        return squares > 0 ? Math.Sqrt(squares / values.Length) : 1;
    }

    private T[] WithDummies<T>(T[] others, Func<DummyTerm, T> ofDummy) =>
        fit.Dummies is null ? others : (fit.Dummies with { Intercept = null }).Among(others, ofDummy);

    private double[][] SlopesOf(Estimate estimate)
    {
        int each = fit.Model.HasUnitSlopes ? Panel.Layout.Units : 1,
            first = estimate.Names.Length - Panel.Regressors;
        return
        [
            .. Enumerable
                .Range(first, Panel.Regressors)
                .Select(k => estimate.Coefficients.Slice(k * each, each).ToArray()),
        ];
    }

    /// <summary>The effects are what the regressors leave of the <paramref name="values"/>, which are overwritten.</summary>
    private Equation Complete(double[][] slopes, double[] values)
    {
        Vectors.AddScaled(values, new Equation(slopes, []).At(rows), -1);
        return new(slopes, Splitter.Split(values));
    }

    /// <summary>Random coefficients for every effect, and for each regressor that was left out.</summary>
    private Equation Probe()
    {
        var random = new RandomSource(Settings.DefaultSeed, 0, RandomSource.Purpose.Effects);
        double[] Draw(int count, double size) => [.. Enumerable.Range(0, count).Select(_ => random.Normal() / size)];

        EffectValues OfEffect(GroupTerms terms)
        {
            int count = terms.Grouping.Count(Panel.Layout);
            double[] intercepts = Draw(terms.HasIntercepts ? count : 0, 1);
            double[][] slopes = Array.ConvertAll(terms.Slopes, column => Draw(count, SizeOf(column.Span)));

            // A slope on a column far from 0, such as the year, must not raise its group's level.
            foreach ((double[] own, ReadOnlyMemory<double> column) in slopes.Zip(terms.Slopes))
            {
                Vectors.AddScaled(intercepts, own, -column.Span[0]);
            }

            return new(intercepts, slopes);
        }

        double[] OfTerm(double[] slopes, FittedTerm term) =>
            IsDropped(slopes) ? Draw(1, SizeOf(term.Values().Span)) : [0];
        return new([.. Estimated.Slopes.Zip(Terms, OfTerm)], Array.ConvertAll(Splitter.Terms, OfEffect));
    }

    /// <summary>The slopes for a response that the model fits exactly, which any of its estimators would find.</summary>
    private double[][] Regress(double[] response)
    {
        Panel panel = fit.Panel.WithResponse(response);
        if (fit.Model is not CommonSlopesModel model)
        {
            return SlopesOf(fit.Model.Fit(panel, new double[response.Length]));
        }

        Regression regression = (model is RandomEffectsModel ? ModelCatalogue.Pooled : model).Regress(panel);
        double[] slopes = regression.Solution.Slopes,
            effects = fit.Dummies is null ? [] : regression.Sweep.TimeEffects([.. slopes.Select(slope => -slope), 1]);
        return WithDummies<double[]>(
            [.. slopes.Select(slope => new[] { slope })],
            term => [term.IsKept ? effects[term.Group] - effects[term.Anchor] : 0]
        );
    }
}
