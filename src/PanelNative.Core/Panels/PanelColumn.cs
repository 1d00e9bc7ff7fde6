namespace PanelNative.Panels;

/// <summary>What a model does with a column. Stored fits name these, and one with a role that is unknown here is refused.</summary>
internal enum Role
{
    Regressor,
    Response,
    Grouping,

    /// <summary>It multiplies each row's squared residual.</summary>
    Weight,

    /// <summary>An absorbed effect gives each of its groups a slope on it.</summary>
    Slope,

    /// <summary>A regressor that the instruments stand in for.</summary>
    Endogenous,
    Instrument,
}

/// <summary>One numeric column of a <see cref="Panel"/>.</summary>
/// <param name="Name">As the user knows it.</param>
/// <param name="Role">In the model.</param>
/// <param name="Values">One for each row. Empty where only residuals are known.</param>
/// <param name="Scale">A column of extreme size is stored divided by this power of two, so that its fourth powers stay finite.</param>
internal sealed record PanelColumn(string Name, Role Role, ReadOnlyMemory<double> Values = default, double Scale = 1)
{
    public bool IsRegressor => Role is Role.Regressor or Role.Endogenous;
}
