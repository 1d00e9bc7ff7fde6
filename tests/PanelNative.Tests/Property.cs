using CsCheck;

namespace PanelNative.Tests;

internal static class Property
{
    /// <summary>
    /// CsCheck's own seed fixes only its first case, so every case is drawn here from one seeded stream.
    /// </summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        var random = new PCG(1, 2026);
        for (int k = 0; k < cases; k++)
        {
            T value = generator.Generate(random, null, out _);
            try
            {
                check(value);
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Case {k} failed: {Check.Print(value)}", error);
            }
        }
    }

    public static void Near(double expected, double actual, double tolerance = 1e-10) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * (1 + Math.Abs(expected)),
            $"Expected {expected}, got {actual}."
        );
}
