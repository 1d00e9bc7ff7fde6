using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// A sample of a group's rows, in tiles for each segment; and, if that is not all of them, the Gram matrix of all.
/// </summary>
internal sealed record SplitGroup(
    int Units,
    int SampleUnits,
    Matrix[][] Tiles,
    double Inflation,
    Matrix? Gram = null,
    double OwnSerial = 0
)
{
    public static SplitGroup Of(
        FitAnalysis analysis,
        SplitHalves halves,
        int[] units,
        bool refitTimeEffects,
        int sampleSize
    )
    {
        Series series = analysis.Residuals;
        if (refitTimeEffects)
        {
            series = series.Select(units);
            series = Sweep.WithoutEffects(series.Layout, series.Values);
        }

        double inflation = refitTimeEffects ? InflationBy(series) : 1;
        bool Write(ref SplitHalves.Writer writer, int k, Span<double> row) =>
            writer.Write(refitTimeEffects ? k : units[k], analysis.PanelUnit(units[k]), row);

        int[] sample = RandomSource.Sample(units.Length, sampleSize);
        int width = Math.Min(Products.Tile, Matrix.Pad(sample.Length)),
            sampleUnits = 0;
        Matrix[][] tiles =
        [
            .. sample
                .Chunk(width)
                .Select(_ =>
                    halves.Segments.Select(s => new Matrix(Math.Max(1, s.End.Value - s.Start.Value), width)).ToArray()
                ),
        ];
        var sampler = new SplitHalves.Writer(halves, series);
        double[] scratch = new double[halves.Width];
        for (int k = 0; k < sample.Length; k++)
        {
            sampleUnits += Write(ref sampler, sample[k], scratch) ? 1 : 0;
            for (int segment = 0; segment < halves.Segments.Length; segment++)
            {
                tiles[k / width][segment].SetColumn(k % width, scratch.AsSpan(halves.Segments[segment]));
            }
        }

        return sampleSize == int.MaxValue
            ? new(sampleUnits, sampleUnits, tiles, inflation)
            : Work.Reduce(
                units.Length,
                GramSum.Parts(units.Length, halves.Width),
                (first, end) =>
                {
                    var writer = new SplitHalves.Writer(halves, series);
                    var gram = new GramSum(halves.Width);
                    var blocks = new RowBlocks(halves.Width, RowBlocks.RowsFor(halves.Width, end - first), gram.Add);
                    (int count, double ownSerial) = (0, 0);
                    for (int k = first; k < end; k++)
                    {
                        Span<double> row = blocks.Next();
                        count += Write(ref writer, k, row) ? 1 : 0;
                        ownSerial +=
                            Vectors.SumOfSquares(row[halves.Segments[2]])
                            * Vectors.SumOfSquares(row[halves.Segments[3]]);
                    }

                    blocks.Flush();
                    return new SplitGroup(count, sampleUnits, tiles, inflation, gram.Finish(), ownSerial);
                },
                (a, b) =>
                    new(
                        a.Units + b.Units,
                        sampleUnits,
                        tiles,
                        inflation,
                        a.Gram!.Add(b.Gram!),
                        a.OwnSerial + b.OwnSerial
                    )
            );
    }

    /// <summary>
    /// Σ (xᵢ·xⱼ)(yᵢ·yⱼ) over pairs, through Σ xy'. Within one group, <paramref name="own"/> is the i = j part.
    /// </summary>
    public double SumWith(SplitGroup other, Range x, Range y, double own)
    {
        double sum = 0;
        for (int row = x.Start.Value; row < x.End.Value; row++)
        {
            sum += Vectors.Dot(Gram!.Row(row)[y], other.Gram!.Row(row)[y]);
        }

        return ReferenceEquals(this, other) ? (sum - own) / 2 : sum;
    }

    /// <summary>
    /// A group's own time effects correlate its units by −(dᵢ + dⱼ)/(sᵢsⱼ), with s² the residual variances and
    /// dᵢ = (σᵢ² − σ̄²/2)/n. That multiplies the variance of Σw by 1 + Σρ²/n over i ≠ j, for each group.
    /// </summary>
    private static double InflationBy(Series swept)
    {
        Layout layout = swept.Layout;
        double n = (double)layout.Rows / layout.Periods;
        double[] variances =
        [
            .. Enumerable
                .Range(0, layout.Units)
                .Select(unit =>
                    Vectors.SumOfSquares(swept.Values.Span.Slice(layout.Start(unit), layout.Length(unit)))
                    / (layout.Length(unit) - 1)
                ),
        ];
        double mean = variances.Average() * n / (n - 1),
            inverses = 0,
            firsts = 0,
            seconds = 0,
            own = 0;
        if (n <= 2 || mean == 0)
        {
            // Two units share one series, so each pair counts twice.
            return 2;
        }

        foreach (double observed in variances)
        {
            double variance = Math.Max(observed, mean / n),
                d = (((variance - (mean / n)) / (1 - (2 / n))) - (mean / 2)) / n;
            (inverses, firsts, seconds, own) = (
                inverses + (1 / variance),
                firsts + (d / variance),
                seconds + (d * d / variance),
                own + (4 * d * d / (variance * variance))
            );
        }

        // The inverse of a variance estimated from T periods is too large by (T − 1)/(T − 3), and each term has two.
        double length = (double)layout.Rows / layout.Units;
        return 1
            + (
                ((2 * ((seconds * inverses) + (firsts * firsts))) - own)
                * Math.Pow(n / layout.Units * (length - 3) / (length - 1), 2)
                / layout.Units
            );
    }
}
