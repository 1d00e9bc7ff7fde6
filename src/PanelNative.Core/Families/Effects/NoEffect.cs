using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The hypotheses of the tests for effects.</summary>
internal static class NoEffect
{
    public static Hypothesis Individual { get; } =
        new("no individual effects", "individual effects", Settings.Of(("sigma_mu", 0)));

    public static Hypothesis Time { get; } = new("no time effects", "time effects", Settings.Of(("sigma_eta", 0)));

    public static Hypothesis Either { get; } =
        new("no individual or time effects", "individual or time effects", Individual.NullDesign.Over(Time.NullDesign));
}
