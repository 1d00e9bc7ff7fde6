using PanelNative.Models;

namespace PanelNative.Residuals;

/// <summary>The shape of the residuals that the tests use.</summary>
/// <param name="Model">What was fitted.</param>
/// <param name="Units">Without those that were left out.</param>
/// <param name="Periods">That any of them has.</param>
/// <param name="Rows">In all.</param>
/// <param name="Regressors">Kept by the fit, without the intercept.</param>
/// <param name="TimeEffectsRemoved">By the model, or evidently by whoever made the residuals.</param>
internal sealed record PanelShape(
    Model Model,
    double Units,
    int Periods,
    double Rows,
    int Regressors,
    bool TimeEffectsRemoved
)
{
    /// <summary>How many regressors were taken out of each unit on its own.</summary>
    public int OwnRegressors { get; init; }

    public bool Balanced => Rows == Units * Periods;

    public double Pairs => Units * (Units - 1) / 2;

    public double MeanLength => Rows / Units;
}
