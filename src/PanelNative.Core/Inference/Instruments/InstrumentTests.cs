using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>A Wald test that some instruments have no effect, under the covariance of a table of estimates.</summary>
/// <param name="Term">The endogenous regressor of a first stage; null for the test of overidentification.</param>
/// <param name="Statistic">The Wald statistic over <paramref name="Df"/>. Null where the covariance cannot give it.</param>
/// <param name="Df">How many instruments are tested.</param>
/// <param name="Pvalue">As <see cref="WaldTest"/> gives it, which allows for the noise in the covariance.</param>
internal sealed record InstrumentTest(string? Term, double? Statistic, int Df, double? Pvalue)
{
    /// <summary>
    /// Of a first stage: the effective F (Montiel Olea and Pflueger 2013), of what the other endogenous regressors leave
    /// of this one (Sanderson and Windmeijer 2016).
    /// </summary>
    public double? EffectiveF { get; init; }
}

/// <summary>The first stages and the test of overidentification. <paramref name="tabulate"/> gives a regression's table.</summary>
internal sealed class InstrumentTests(TwoStage stages, Func<Regression, Estimates> tabulate)
{
    public const string WeakCode = "weak_instruments";

    /// <summary>The rule of Staiger and Stock (1997).</summary>
    private const double Weak = 10;

    private static readonly PanelWarning SingularWarning = new(
        "untested_instruments",
        "A joint test of the instruments has no statistic, since these standard errors rest on too few clusters or periods for so many instruments.",
        "Use fewer instruments, or finer clusters."
    );

    private int Excess => stages.Instruments.Length - stages.Endogenous.Length;

    public Estimates AddTo(Estimates table)
    {
        List<PanelWarning> warnings = [];
        InstrumentTest[] first = Array.ConvertAll(stages.Endogenous, regressor => FirstStage(regressor, warnings));
        InstrumentTest? excess = Excess > 0 && first.Length > 0 ? Overidentification() : null;
        if (first.Append(excess).Any(test => test is { Statistic: null, Pvalue: not null }))
        {
            warnings.Add(SingularWarning);
        }

        return table with
        {
            FirstStage = first,
            Overidentification = excess,
            Warnings = [.. table.Warnings, .. warnings],
        };
    }

    /// <summary>A table's name for a column, which no hypothesis can misread.</summary>
    public static string NameOf(int column) => $"c{column}";

    private static PanelWarning WeakWarning(string term, double? strength) =>
        new(
            WeakCode,
            strength is { } figure
                ? $"The instruments are weak for {Phrase.Quote(term)}: the first stage's effective F is {Phrase.Number(figure)}, under {Weak}. The estimates may be biased, and the intervals too narrow."
                : $"These standard errors cannot show whether the instruments are strong enough for {Phrase.Quote(term)}.",
            "Find stronger instruments, or report the regression of the response on the instruments, whose test holds however weak they are."
        );

    private InstrumentTest FirstStage(int regressor, List<PanelWarning> warnings)
    {
        string name = stages.Second.Panel.Names[regressor];
        int count = stages.Instruments.Length;
        Regression first = stages.FirstStage(regressor);
        Tested? tested = Tested.Of(first, count, tabulate),
            conditional = stages.Endogenous.Length == 1
                ? tested
                : Tested.Of(stages.ConditionalStage(regressor), count, tabulate);
        double? strength = conditional?.EffectiveF() * count / (Excess + 1);
        bool isExact = first is { Freedom: > 0, Solution.FitsPerfectly: true } && stages.Endogenous.Length == 1;
        if (!isExact && !(strength >= Weak))
        {
            warnings.Add(WeakWarning(name, strength));
        }

        return new(name, tested?.Wald(), count, tested?.PValue()) { EffectiveF = strength };
    }

    private InstrumentTest Overidentification()
    {
        Tested? tested = Tested.Of(stages.OfResiduals(), Excess, tabulate);
        return new(null, tested?.Wald(), Excess, tested?.PValue());
    }

    /// <summary>The last <paramref name="count"/> of a regression's kept terms.</summary>
    private sealed class Tested(Regression regression, Estimates table, int count)
    {
        private readonly int[] columns = regression.Solution.Kept[^count..];

        private double[] Slopes => Array.ConvertAll(columns, column => regression.Solution.Slopes[column]);

        /// <summary>Null if any of them has no standard error.</summary>
        public static Tested? Of(Regression regression, int count, Func<Regression, Estimates> tabulate)
        {
            if (regression.Freedom < 1 || regression.Solution.FitsPerfectly || regression.Solution.Kept.Length < count)
            {
                return null;
            }

            Estimates table = tabulate(regression);
            return regression.Solution.Kept[^count..].All(column => table.Terms[column].Se > 0)
                ? new(regression, table, count)
                : null;
        }

        public double? Wald()
        {
            double[] ratios = Array.ConvertAll(columns, column => table.Terms[column].T.GetValueOrDefault());
            Triangle factor = Cholesky.Of(
                Matrix.Of(count, (a, b) => Covariance(a, b) / Math.Sqrt(Covariance(a, a) * Covariance(b, b)))
            );
            factor.SolveTransposed(ratios);
            bool definite = Enumerable.Range(0, count).All(k => Math.Pow(factor.Column(k)[k], 2) > WaldTest.Singular);
            return definite ? Vectors.SumOfSquares(ratios) / count : null;
        }

        public double PValue() => WaldTest.Of(table, Array.ConvertAll(columns, NameOf)).Pvalue;

        /// <summary>π'Qπ/tr(VQ), with Q the cross products of what the other terms leave of these.</summary>
        public double? EffectiveF()
        {
            (Triangle factor, int kept) = (regression.Solution.Factor, regression.Solution.Kept.Length);
            (double explained, double noise, double[] slopes) = (0, 0, Slopes);
            Range own = (kept - count)..kept;
            for (int a = 0; a < count; a++)
            {
                for (int b = 0; b < count; b++)
                {
                    double product = Vectors.Dot(
                        factor.Column(kept - count + a)[own],
                        factor.Column(kept - count + b)[own]
                    );
                    explained += slopes[a] * product * slopes[b];
                    noise += Covariance(a, b) * product;
                }
            }

            return noise > 0 ? explained / noise : null;
        }

        private double Covariance(int a, int b) => table.Covariance[columns[a]][columns[b]].GetValueOrDefault();
    }
}
