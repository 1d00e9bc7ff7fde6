namespace PanelNative.Testing;

internal static class Doubt
{
    /// <summary>Whether a test's own warning doubts an assumption, and does not just say what was left out.</summary>
    public static bool Is(PanelWarning warning) =>
        warning.Code
            is not (
                "pairs_left_out"
                or "units_not_split"
                or "units_not_filtered"
                or "rows_not_filtered"
                or "dominant_units"
                or "absorbed_regressors"
                or "collinear_regressors"
            );
}
