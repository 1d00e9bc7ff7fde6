using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// One model: how it transforms the data, how it is fitted, and what it declares about itself. Nothing else asks which
/// model it has, so a new one is a file in Definitions and a line in <see cref="ModelCatalogue"/>.
/// </summary>
internal abstract class Model
{
    public abstract string Name { get; }

    /// <summary>The fixed effects that it takes out.</summary>
    public abstract EffectSet Effects { get; }

    /// <summary>It takes out something common to the units, which correlates their residuals.</summary>
    public virtual bool RemovesTimeEffects => Effects.HasPeriods;

    /// <summary>Its first coefficient is an intercept.</summary>
    public virtual bool HasIntercept => Effects == EffectSet.None;

    /// <summary>Further effects take the intercept's place.</summary>
    public bool HasInterceptOn(Panel panel) => HasIntercept && panel.Absorbed.Length == 0;

    public virtual bool HasUnitSlopes => false;

    /// <summary>Its usual standard errors come from the spread of the units' own slopes.</summary>
    public virtual bool AveragesUnitSlopes => HasUnitSlopes;

    /// <summary>False where the residuals were made elsewhere.</summary>
    public virtual bool HasData => true;

    public virtual bool CanBeSharded => false;

    /// <summary>It is least squares on the data as given, after its <see cref="Effects"/> and nothing else.</summary>
    public virtual bool FitsEffectsAlone => false;

    /// <summary>The nearest model that also takes out what is common to the units; null if this one does.</summary>
    public virtual Model? WithTimeEffects => RemovesTimeEffects ? null : ModelCatalogue.TwoWays;

    /// <summary>The rows and columns that it regresses. There is one residual for each of these rows.</summary>
    public virtual Panel Transform(Panel data) => data;

    /// <summary>Fits the transformed panel.</summary>
    public abstract Estimate Fit(Panel panel, Memory<double> residuals);

    /// <summary>A transformed panel whose response was replaced, with whatever depends on the response made afresh.</summary>
    public virtual Panel WithNewResponse(Panel panel) => panel;

    /// <summary>The terms that it takes out of each unit on its own, if any.</summary>
    public virtual Panel? OwnRegressors(Panel panel) => null;

    /// <summary>If it regresses each unit on period means: these units' coefficients on each of the first few.</summary>
    public virtual double[][] Loadings(Fit fit, int[] units) => [];
}
