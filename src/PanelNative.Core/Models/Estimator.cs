using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The way from the user's data or residuals to a <see cref="Models.Fit"/>.</summary>
internal static class Estimator
{
    public static readonly string[] Options = ["model", "dynamic", "dates", "periods", "time_effects", "intercept"];

    private const string TermOrder = "term_order";

    public static Fit Fit(PanelInput input, Settings settings, ArraySource arrays)
    {
        settings.AllowOnly([.. Options, ShiftedRows.Made, TermOrder]);
        (Model model, input) = Extensions.Fold(ModelCatalogue.Of(settings), input);
        bool dynamic = settings.Flag("dynamic");
        if (!model.HasData && (dynamic || input.Regressors.Length + input.Endogenous.Length > 0))
        {
            throw new PanelException("Residuals are tested as they are: they take no regressors and no lag.");
        }

        if (model.HasData && settings.Has("time_effects"))
        {
            throw new PanelException(
                "Option 'time_effects' describes residuals made elsewhere. To remove time effects here, use the model twoways."
            );
        }

        Extensions.Require(
            model,
            dynamic,
            Extensions.Words(input.Weights is not null, input.Effects.Length > 0, input.Endogenous.Length > 0)
        );
        if (input.Effects.Length == 0)
        {
            RequireIntercept(model, settings);
        }
        else if (settings.Flag("intercept", true))
        {
            input = Extensions.WithInterceptColumn(model, input);
        }

        (Panel panel, Omissions omissions) = PanelBuilder.Build(
            input with
            {
                ObservedPeriods = Spacing.IsObserved(settings),
                Shifts = ShiftedRows.MadeIn(settings),
            },
            dynamic,
            PeriodReading.DateOrder(settings),
            arrays,
            model.HasData || input.Weights is not null ? 1 : 0,
            absorbDummies: model.FitsEffectsAlone && input.IsPlain,
            ownEffects: model.HasData && input.Effects.Length > 0 ? model.Effects.Groupings : null
        );
        if (!model.HasData && panel.Absorbed.Length > 0)
        {
            return DescribedEffects.Fit(panel, omissions, arrays).With(settings);
        }

        if (panel.Dummies is not { } dummies)
        {
            return Fit(panel, model, omissions, arrays).With(settings).ShownIn(settings.All(TermOrder));
        }

        Model absorbing = ModelCatalogue.Absorbing(model.Effects.With(dummies.Grouping));
        Fit fit = Fit(panel with { Dummies = null }, absorbing, omissions, arrays);
        return (fit with { Dummies = DummyTerms.Of(fit, model, dummies) }).ShownIn(settings.All(TermOrder));
    }

    public static Fit Fit(Panel data, Model model, Omissions? omissions = null, ArraySource? arrays = null)
    {
        omissions ??= new();
        if (!data.IsPlain && arrays is null)
        {
            (data, model, omissions) = Prepare(data, model, omissions);
        }

        RequireShape(data.Layout.Units, data.Layout.Longest, omissions);
        Panel transformed = omissions.NamingSpacing(() => model.Transform(data));
        Fit fit = FitTransformed(transformed, model, omissions, arrays) with { Data = data };
        return data.Layout.Rows - fit.Panel.Layout.Rows is > 0 and var lost
            ? fit with
            {
                Estimate = fit.Estimate with
                {
                    Warnings =
                    [
                        new(
                            "no_lag",
                            $"The {model.Name} model left out {Phrase.Count(lost, "row")} without the earlier periods that it needs.",
                            "Nothing, unless the gaps are unexpected."
                        ),
                        .. fit.Estimate.Warnings,
                    ],
                },
            }
            : fit;
    }

    /// <summary>Another model of a fit's data, which may also <paramref name="absorb"/> one of its groups by period.</summary>
    public static Fit Refit(Fit fit, Model model, ArraySource arrays, string? absorb = null)
    {
        if (!fit.HasData || !model.HasData)
        {
            throw new PanelException(
                "Refitting needs the data, not just residuals. Fit the panel from its response and regressors."
            );
        }

        Panel data = fit.Dummies?.AsColumns(fit.Data) ?? fit.Data;
        data = absorb is null ? data : GroupPeriodEffects.Add(data, absorb);
        (data, Model kept, Omissions omissions) = Prepare(data, model, fit.Omissions);
        bool lacksIntercept =
            model.HasIntercept
            && model != fit.Model
            && data.Absorbed.Length > 0
            && !data.Absorbed.Any(effect => effect.HasIntercepts);
        if (kept != model || lacksIntercept)
        {
            throw new PanelException(
                $"A refit keeps {Phrase.List(data.Absorbed.Select(effect => Phrase.Quote(effect.Name)))}, and with that cannot be the {model.Name} model. Fit the formula that you want."
            );
        }

        arrays.Reserve(data, data.Variables.Length + 1);
        foreach ((int k, PanelColumn column) in data.Variables.Index())
        {
            column.Values.CopyTo(arrays.Take($"column{k}", column.Values.Length));
        }

        return Fit(data, model, omissions, arrays).ShownIn(fit.TermOrder);
    }

    /// <summary>Any weights, further effects and instruments stay, under a model that can take them.</summary>
    private static (Panel Data, Model Model, Omissions Omissions) Prepare(Panel data, Model model, Omissions omissions)
    {
        Extensions.Require(model, data.Dynamic, Extensions.Words(data));
        if (!model.HasData || data.Absorbed.Length == 0)
        {
            return (data, model, omissions);
        }

        model = Extensions.ModelWith(
            model,
            data.Absorbed.Where(effect => effect.HasIntercepts).Select(effect => effect.Grouping)
        );
        int unitsBefore = data.Layout.Units;
        (data, Tally dropped) = Singletons.Drop(data, model.Effects.Groupings, row => $"row {row + 1}");
        Omissions all = omissions with
        {
            Singletons = omissions.Singletons?.Plus(dropped) ?? dropped,
            SingletonUnits = omissions.SingletonUnits + unitsBefore - data.Layout.Units,
        };
        return (data, model, all);
    }

    /// <summary>The setting intercept is false where the user's formula took it out.</summary>
    public static void RequireIntercept(Model model, Settings settings)
    {
        if (model.HasIntercept && !model.HasUnitSlopes && !settings.Flag("intercept", true))
        {
            throw new PanelException(
                $"The {model.Name} model always has an intercept; take '- 1' or '+ 0' out of the formula."
            );
        }
    }

    public static Fit FitTransformed(Panel panel, Model model, Omissions? omissions = null, ArraySource? arrays = null)
    {
        omissions ??= new();
        RequireShape(panel.Layout.Units, panel.Layout.Longest, omissions);
        Extensions.Require(model, panel.Dynamic, Extensions.Words(panel));
        if (!model.HasData)
        {
            var given = new Series(
                panel.Layout,
                panel.IsWeighted ? Scaled(panel, arrays ?? new()) : panel.Response.Values
            );
            return RequireVariation(Inspect(panel.WithResponse(default), model, Estimate.None, given, omissions).Fit);
        }

        Memory<double> residuals = (arrays ?? new()).Take("residuals", panel.Layout.Rows);
        Estimate estimate = model.Fit(panel, residuals);
        estimate = estimate with { Warnings = [.. estimate.Warnings, .. UndeclaredLag(panel)] };
        return RequireVariation(Inspect(panel, model, estimate, new(panel.Layout, residuals), omissions).Fit);
    }

    public static PanelWarning[] UndeclaredLag(Panel panel) =>
        !panel.Dynamic && LaggedResponse.All(panel).FirstOrDefault() is { } lag
            ? [DynamicBias.Undeclared(panel.Names[lag.Column], lag.OfLevel)]
            : [];

    /// <summary>Any series, to be tested as residuals are.</summary>
    public static Fit OfSeries(Series series, Omissions? omissions = null) =>
        FitTransformed(new(series.Layout, ["residual"], [series.Values]), ModelCatalogue.Residuals, omissions);

    /// <summary>A complete matrix is used where it lies; one with gaps or extreme values is copied.</summary>
    public static Fit FromMatrix(Series matrix, Levels units, Levels periods, ArraySource arrays)
    {
        RequireShape(units.Count, periods.Count, new());
        var shape = new Panel(matrix.Layout, ["residual"], []) { Units = units, Periods = periods };
        (Fit fit, ResidualScan scan) = Inspect(
            shape,
            ModelCatalogue.Residuals,
            Estimate.None,
            matrix,
            new() { KeyDoubts = KeyChecks.Of(shape) }
        );
        if (scan.Unfitted.Count == 0 && Variable.IsPlain(Math.Sqrt(scan.LargestSquares)))
        {
            arrays.Reserve(shape, 0);
            return RequireVariation(fit);
        }

        (Panel panel, Omissions omissions) = PanelBuilder.Build(Lengthen(matrix, units, periods), false, "", new(), 0);
        panel = panel with { Units = units, Periods = periods };
        arrays.Reserve(panel, 1);
        Memory<double> stored = arrays.Take("column0", panel.Layout.Rows);
        panel.Response.Values.CopyTo(stored);

        // In a matrix, NaN is how a gap is written, not a row that was lost.
        int[] empty =
            omissions.EmptyUnits.Count == 0
                ? []
                : [.. Enumerable.Range(0, units.Count).Except(panel.UnitLevels.ToArray())];
        return Fit(
            panel.WithResponse(stored),
            ModelCatalogue.Residuals,
            new() { EmptyUnits = shape.Name(empty), KeyDoubts = fit.Omissions.KeyDoubts }
        );
    }

    public static (Fit Fit, ResidualScan Scan) Inspect(
        Panel panel,
        Model model,
        Estimate estimate,
        Series residuals,
        Omissions omissions
    )
    {
        ResidualScan scan = ResidualScan.Of(
            residuals,
            panel.Response.Values,
            estimate.TermSquares,
            panel.Weights?.Values ?? default
        );
        omissions = omissions with { ShortUnits = panel.Name(scan.Unfitted), FlatUnits = panel.Name(scan.Flat) };
        int[] excluded = [.. scan.Unfitted.Concat(scan.Flat).Order()];
        return (
            new(
                panel,
                model,
                estimate,
                residuals,
                excluded,
                model.RemovesTimeEffects
                    || scan.TimeEffectsRemoved
                    || panel.Absorbed.Any(effect => effect.SpansPeriods),
                omissions
            ),
            scan
        );
    }

    public static void RequireShape(long units, int periods, Omissions omissions)
    {
        if (units < 2 || periods < 2)
        {
            string cause =
                units == 0 ? "Too few units and periods: the data have no usable rows."
                : units < 2 ? "Too few units: a panel needs at least 2, and this one has 1."
                : "Too few periods: a panel needs at least 2 for some unit, and no unit here has more than 1.";
            throw omissions.Explain(cause);
        }
    }

    public static void RequireVariation(long usableUnits, Omissions omissions)
    {
        if (usableUnits < 2)
        {
            throw new PanelException(
                string.Join(
                    ' ',
                    omissions
                        .OfResiduals()
                        .Select(warning => warning.Message)
                        .Prepend(
                            $"Too few units: at least 2 need residuals that vary over their periods, and {usableUnits} "
                                + "here do."
                        )
                )
            );
        }
    }

    /// <summary>Given residuals times the roots of their weights.</summary>
    private static Memory<double> Scaled(Panel panel, ArraySource arrays)
    {
        Memory<double> scaled = arrays.Take("residuals", panel.Layout.Rows);
        Vectors.SquareRoot(panel.Weights!.Values.Span, scaled.Span);
        Vectors.Multiply(scaled.Span, panel.Response.Values.Span);
        return scaled;
    }

    public static Fit RequireVariation(Fit fit)
    {
        RequireVariation(fit.Panel.Layout.Units - fit.Excluded.Length, fit.Omissions);
        return fit;
    }

    private static PanelInput Lengthen(Series matrix, Levels units, Levels periods)
    {
        ReadOnlySpan<double> values = matrix.Values.Span;
        Budget.Require(32.0 * values.Length, "A residual matrix with gaps");
        int[] unitOf = new int[values.Length],
            periodOf = new int[values.Length];
        for (int cell = 0; cell < values.Length; cell++)
        {
            Progress.Poll(cell);
            (int outer, int inner) = Math.DivRem(cell, matrix.ByPeriod ? units.Count : periods.Count);
            (unitOf[cell], periodOf[cell]) = matrix.ByPeriod ? (inner, outer) : (outer, inner);
            if (double.IsInfinity(values[cell]))
            {
                throw new PanelException(
                    $"The residual of unit {units.Show(unitOf[cell])} in period {periods.Show(periodOf[cell])} is "
                        + "infinite."
                );
            }
        }

        return new(Column.Of("unit", unitOf), Column.Of("time", periodOf), Column.Of("residual", matrix.Values), []);
    }
}
