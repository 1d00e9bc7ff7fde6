using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>A regression's coefficients and the A of every covariance ASA. An intercept comes first.</summary>
internal sealed class Sandwich
{
    /// <summary>The sample's scores must fit in memory, and dummies have none worth testing.</summary>
    private const long MostSampledCells = 1 << 23;

    private readonly Matrix bread;

    public Sandwich(Regression regression, double[] slopes)
    {
        (Regression, Slopes) = (regression, slopes);
        (int[] kept, Layout layout) = (regression.Solution.Kept, regression.Panel.Layout);
        int offset = HasIntercept ? 1 : 0;

        // Column k is how the k-th coefficient answers to each score. The intercept is ȳ − x̄'β.
        bread = new(Terms, Terms);
        for (int k = 0; k < kept.Length; k++)
        {
            Progress.Poll();
            double[] inverse = regression.Solution.InverseColumn(k);
            inverse.CopyTo(bread.Row(offset + k)[offset..]);
            if (HasIntercept)
            {
                bread[offset + k, 0] = -Vectors.Dot(
                    inverse,
                    Array.ConvertAll(kept, column => regression.Means[column])
                );
            }
        }

        ConstantSquares =
            regression.Constant?.Select((value, unit) => value * value * layout.Length(unit)).Sum()
            ?? layout.Whole.Rows;
        if (HasIntercept)
        {
            bread[0, 0] = 1 / ConstantSquares;
        }
    }

    public Regression Regression { get; }

    /// <summary>One for every regressor; 0 for those dropped.</summary>
    public double[] Slopes { get; }

    public bool HasIntercept => Regression.Means.Length > 0;

    public int Terms => Regression.Solution.Kept.Length + (HasIntercept ? 1 : 0);

    public Layout Layout => Regression.Panel.Layout;

    public Scores Scores =>
        field ??= Scores.Of(
            Regression,
            Slopes,
            (int)
                Math.Clamp(
                    MostSampledCells / Matrix.Pad(Terms) / Matrix.Pad(Layout.Periods + 8),
                    16,
                    PairedSum.SampledUnits
                )
        );

    /// <summary>X'X.</summary>
    public Matrix CrossProducts
    {
        get
        {
            int offset = HasIntercept ? 1 : 0;
            var factor = new Matrix(Terms, Terms);
            factor[0, 0] = Math.Sqrt(ConstantSquares);
            for (int k = offset; k < Terms; k++)
            {
                for (int row = offset; row < Terms; row++)
                {
                    factor[row, k] = Regression.Solution.Factor.Column(k - offset)[row - offset];
                }
            }

            return GramSum.Of(factor);
        }
    }

    private double ConstantSquares { get; }

    /// <summary>The weights on the scores that give one coefficient's error.</summary>
    public double[] Weights(int term) => [.. Enumerable.Range(0, Terms).Select(row => bread[row, term])];

    /// <summary>ASA, for a symmetric S.</summary>
    public Matrix Around(Matrix meat) => Products.Around(meat, bread);

    public Influence Influence =>
        field ??= new(
            Around(CrossProducts).Scale(ErrorVariance),
            Regression.Freedom,
            Regression.Solution.Kept.Length,
            Layout.Whole.Units,
            Layout.Whole.Rows,
            Layout.Positions.ToArray(),
            new(() => new InfluenceSums(Scores.OfRows, Scores.OfUnits, Scores.ByPeriod).Through(bread))
        );

    public double ErrorVariance => Regression.Factor.SumOfSquares(Slopes) / Regression.Freedom;
}
