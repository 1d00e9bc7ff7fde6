namespace PanelNative.Testing;

/// <summary>What each warning is about, as a noun phrase, for where its message has no room.</summary>
internal static class WarningWords
{
    /// <summary>The codes that are not plain words already.</summary>
    private static readonly Dictionary<string, string> Subjects = new()
    {
        ["absorbed_effects"] = "the further effects",
        ["absorbed_regressors"] = "regressors that the effects absorb",
        ["aggregates"] = "units that look like aggregates",
        ["biased_slopes"] = "slopes that the lagged response biases",
        ["collinear_instruments"] = "collinear instruments left out",
        ["collinear_regressors"] = "collinear regressors left out",
        ["constant_units"] = "units left out for having no variation",
        ["dependence"] = "cross-sectional dependence",
        ["dependent_scores"] = "shocks common to errors and regressors",
        ["dynamic_bias"] = "a biased coefficient on the lag",
        ["dynamic_model"] = "a lagged response among the regressors",
        ["dynamic_serial"] = "serial correlation that biases this dynamic fit",
        ["empty_units"] = "units with no usable row",
        ["error_cells"] = "cells with spreadsheet errors",
        ["few_units"] = "the small number of units",
        ["filled_down"] = "blank cells filled from above",
        ["freedom_bound"] = "an upper bound on the number of effects",
        ["further_effects"] = "the further effects",
        ["hidden_rows"] = "hidden rows that were read",
        ["labelled_codes"] = "labelled codes read as numbers",
        ["labelled_periods"] = "period codes out of time order",
        ["labelled_values"] = "labelled values read as numbers",
        ["member_assumed"] = "a choice among the archive's files",
        ["misaligned_periods"] = "dates that do not line up",
        ["missing_rows"] = "rows left out for missing values",
        ["n_too_large"] = "too many units for the periods",
        ["negative_variance"] = "a negative variance of the effects",
        ["no_lag"] = "rows left out for having no lag",
        ["nonstationary"] = "a lag coefficient outside -1 to 1",
        ["not_measured"] = "a kind of fit on which it is untried",
        ["not_positive_definite"] = "a covariance that is not positive definite",
        ["own_regressors"] = "the terms fitted for each unit",
        ["period_order"] = "periods put in alphabetical order",
        ["refitted"] = "a stored fit that was fitted again",
        ["row_names_assumed"] = "a first field taken for row names",
        ["serial_untested"] = "untested serial correlation",
        ["sheet_assumed"] = "a choice among the sheets",
        ["short_panel"] = "the small number of periods",
        ["short_units"] = "units left out as too short",
        ["similar_labels"] = "categories that may be spelled two ways",
        ["similar_units"] = "units that may be spelled two ways",
        ["singletons"] = "singleton rows left out",
        ["skipped_cells"] = "numbers beyond the last column",
        ["skipped_lines"] = "lines read as notes",
        ["skipped_totals"] = "totals left out",
        ["slopes_too_alike"] = "slopes more alike than chance allows",
        ["staggered_treatment"] = "staggered adoption, which can bias a treatment's coefficient",
        ["sticky_response"] = "a response that seldom changes",
        ["swapped_keys"] = "units and periods that may be swapped",
        ["thousands_assumed"] = "commas read as thousands separators",
        ["time_heteroskedasticity"] = "a variance that changes over time",
        ["totals_kept"] = "a unit named like a total",
        ["unconfirmed"] = "a further check that does not confirm it",
        ["uneven_periods"] = "unevenly spaced periods",
        ["uneven_weights"] = "very unequal weights",
        ["zero_weights"] = "rows left out for a weight of 0",
    };

    public static string Subject(PanelWarning warning) =>
        Subjects.GetValueOrDefault(warning.Code) ?? warning.Code.Replace('_', ' ');
}
