using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>What a fit gives for its own rows, in the units of the stored response.</summary>
internal static class FittedValues
{
    public static Fit RequireData(Fit fit) =>
        fit.HasData ? fit : throw new NotApplicableException("needs the data, not just residuals");

    /// <summary>The response less the residuals. The random model's are of partly demeaned rows, so it gives its line.</summary>
    public static double[] Of(Fit fit)
    {
        Panel panel = RequireData(fit).Panel;
        double[] fitted = panel.Response.Values.ToArray();
        if (fit.Model is not RandomEffectsModel)
        {
            Vectors.AddScaled(fitted, fit.UserResiduals.Values.Span, -1);
            return fitted;
        }

        Array.Fill(fitted, fit.Estimate.Coefficients.Span[0]);
        for (int column = 0; column < panel.Regressors; column++)
        {
            Vectors.AddScaled(fitted, panel.Columns[column].Span, fit.Estimate.Slope(panel, fit.Model, column, 0));
        }

        return fitted;
    }

    /// <summary>The lag's coefficient was corrected for its bias, and so is not that of least squares.</summary>
    public static bool AreCorrected(Fit fit) => fit is { Panel.Dynamic: true, Model: WithinModel or TwoWayModel };
}
