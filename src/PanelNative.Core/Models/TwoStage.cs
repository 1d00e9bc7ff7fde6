using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Two-stage least squares, as ordinary regressions on swept columns. With X̂ the regressors' fit on the instruments, the
/// second stage regresses y − (X − X̂)β on X̂. That gives β again, and its residuals are the model's own, y − Xβ.
/// </summary>
internal sealed class TwoStage
{
    private readonly Panel panel;
    private readonly Sweep sweep;
    private readonly Swept response;
    private readonly Swept[] regressors,
        exogenous,
        instruments;

    public TwoStage(Panel panel, EffectSet effects, SolvedEffects? known = null)
    {
        this.panel = panel;
        Panel all = panel.WithInstrumentsAsRegressors;
        sweep = new(all, effects, known: known);
        Swept[] columns = WriteOut(all);
        (regressors, response) = (columns[..panel.Regressors], columns[^1]);
        exogenous = Array.FindAll(regressors, one => one.Column.Role == Role.Regressor);

        Swept[] offered = columns[panel.Regressors..^1];
        int[] useful =
        [
            .. Solve([.. exogenous, .. offered], response).Kept.Select(k => k - exogenous.Length).Where(k => k >= 0),
        ];
        instruments = Array.ConvertAll(useful, k => offered[k]);
        Endogenous = Array.FindAll(Solve(regressors, response).Kept, k => regressors[k].Column.Role == Role.Endogenous);
        string[] dropped = [.. offered.Except(instruments).Select(one => Phrase.Quote(one.Column.Name))];
        RequireEnough(dropped);

        Second = SecondStage(regressors, response) with { Warnings = dropped.Length == 0 ? [] : [Dropped(dropped)] };
        if (Endogenous.Except(Second.Solution.Kept).Select(k => panel.Names[k]).FirstOrDefault() is { } lost)
        {
            throw new PanelException(
                $"The instruments do not identify the coefficient of {Phrase.Quote(lost)}: beyond the other regressors, they explain none of it."
            )
            {
                Columns = [lost],
            };
        }
    }

    public Regression Second { get; }

    /// <summary>The places among the regressors of the endogenous ones that were kept.</summary>
    public int[] Endogenous { get; }

    /// <summary>The names of those that were kept.</summary>
    public string[] Instruments => Array.ConvertAll(instruments, one => one.Column.Name);

    /// <summary>One endogenous regressor, on the exogenous ones and the instruments.</summary>
    public Regression FirstStage(int regressor) => Regress([.. exogenous, .. instruments], regressors[regressor]);

    /// <summary>The same for what the other endogenous regressors leave of it (Sanderson and Windmeijer 2016).</summary>
    public Regression ConditionalStage(int regressor)
    {
        Swept[] others =
        [
            .. regressors.Where(
                (one, k) => one.Column.Role == Role.Regressor || (k != regressor && Endogenous.Contains(k))
            ),
        ];
        double[] slopes = Solve(Array.ConvertAll(others, Fitted), regressors[regressor]).Slopes;
        return Regress([.. exogenous, .. instruments], Less(regressors[regressor], others, slopes));
    }

    /// <summary>
    /// The residuals on X̂ and the instruments. Those of the instruments that add anything have no effect there if all
    /// are valid.
    /// </summary>
    public Regression OfResiduals()
    {
        Swept[] fitted = [.. Second.Solution.Kept.Select(k => Fitted(regressors[k]))];
        return Regress([.. fitted, .. instruments], Less(response, regressors, Second.Solution.Slopes));
    }

    private static PanelColumn AsRegressor(PanelColumn column) => column with { Role = Role.Regressor };

    private static PanelWarning Dropped(string[] names) =>
        new(
            "collinear_instruments",
            $"Left out the instrument{(names.Length > 1 ? "s" : "")} {Phrase.Some(names, names.Length, shown: 20)}: absorbed by the effects, or collinear with the regressors or earlier instruments.",
            "Remove it from the model; the estimates are the same."
        );

    /// <summary>A column less these multiples of others.</summary>
    private static Swept Less(Swept column, Swept[] others, double[] multiples)
    {
        double[] values = column.Column.Values.ToArray();
        for (int k = 0; k < others.Length; k++)
        {
            Vectors.AddScaled(values, others[k].Column.Values.Span, -multiples[k]);
        }

        return column with
        {
            Column = column.Column with { Values = values },
        };
    }

    private Swept[] WriteOut(Panel all)
    {
        Layout layout = all.Layout;
        Budget.Require(8.0 * layout.Rows * (all.Columns.Length + 4), "Two-stage least squares");
        double[][] values = Array.ConvertAll(all.Columns, _ => LargePages.Uninitialised<double>(layout.Rows));
        sweep.Reduce(
            () => true,
            (_, block, first, end) =>
            {
                for (int column = 0; column < values.Length; column++)
                {
                    block
                        .Row(column)[..(layout.Start(end) - layout.Start(first))]
                        .CopyTo(values[column].AsSpan(layout.Start(first)));
                }
            },
            (a, _) => a
        );
        double[] raw = sweep.Absorbed!.Solved.RawSquares;
        return [.. all.Regressed.Select((column, k) => new Swept(column with { Values = values[k] }, raw[k]))];
    }

    private void RequireEnough(string[] dropped)
    {
        if (instruments.Length < Endogenous.Length)
        {
            string cause =
                dropped.Length == 0
                    ? ""
                    : $" The effects, the regressors or other instruments absorb {Phrase.Some(dropped, dropped.Length)}.";
            throw new PanelException(
                $"Too few instruments: {Phrase.Count(instruments.Length, "instrument")} for {Phrase.Count(Endogenous.Length, "endogenous regressor")}.{cause}"
            );
        }
    }

    private Regression SecondStage(Swept[] given, Swept outcome)
    {
        Swept[] fitted = Array.ConvertAll(given, Fitted);
        double[] slopes = Solve(fitted, outcome).Slopes;
        Swept adjusted = Less(outcome, [.. given, .. fitted], [.. slopes, .. slopes.Select(slope => -slope)]);
        bool hasIntercept = sweep.Effects == EffectSet.None && panel.Absorbed.Length == 0;
        IEnumerable<int> columns = Enumerable
            .Range(0, panel.Regressors)
            .Append(panel.Regressors + panel.Instruments.Length);
        return Regress(fitted, adjusted) with
        {
            Means = hasIntercept ? [.. columns.Select(sweep.Absorbed!.Mean)] : [],
            Stages = this,
        };
    }

    private Swept Fitted(Swept regressor)
    {
        if (regressor.Column.Role != Role.Endogenous)
        {
            return regressor;
        }

        Swept[] known = [.. exogenous, .. instruments];
        Swept zero = regressor with { Column = regressor.Column with { Values = new double[panel.Layout.Rows] } };
        return Less(zero, known, Array.ConvertAll(Solve(known, regressor).Slopes, slope => -slope));
    }

    private LeastSquares Solve(Swept[] terms, Swept outcome) => Regress(terms, outcome).Solution;

    private Regression Regress(Swept[] terms, Swept outcome)
    {
        Panel own = panel with
        {
            Variables =
            [
                .. terms.Select(term => AsRegressor(term.Column)),
                outcome.Column with
                {
                    Role = Role.Response,
                },
                .. panel.Variables.Where(column => column.Role is Role.Weight or Role.Slope),
            ],
        };
        var asGiven = Sweep.Nothing(own);
        CrossProducts products = CrossProducts.Of(own, asGiven) with
        {
            RawSquares = [.. terms.Append(outcome).Select(term => term.RawSquares)],
        };
        return Regression.Of(own, asGiven, products) with
        {
            Absorbed = sweep.Parameters,
            Effects = sweep.Effects,
            Absorption = sweep.Absorbed,
        };
    }

    /// <summary>A swept column, with the squares that say how much of it is rounding.</summary>
    private sealed record Swept(PanelColumn Column, double RawSquares);
}
