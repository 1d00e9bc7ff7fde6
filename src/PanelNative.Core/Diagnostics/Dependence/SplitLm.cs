using System.Numerics;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Diagnostics;

/// <summary>
/// True dependence shows in both halves of the sample, and chance correlation does not. The statistic is
/// Σw/√Σw² with wᵢⱼ = ρᵢⱼ(first half)·ρᵢⱼ(second half), less the part of that product which serial
/// correlation across the cut could explain. docs/methods.md has the steps and their reasons.
/// </summary>
internal static class SplitLm
{
    /// <summary>Up to this many units every pair is visited; beyond, Σw² comes from this many.</summary>
    public const int SampledUnits = 8 * Products.Tile;

    private const int FewestUnits = 4;

    /// <summary>A cautious bound on the share of serial correlation's effect that the projection misses.</summary>
    private const double Leak = 0.03;

    public static TestDefinition Definition { get; } = new("lm_split", "Split-sample LM test", "PanelNative's own; simulation supports it, and there is no published proof", Run)
    {
        Assumptions = "Serial correlation that fades with the lag; dependence that lasts through the sample. Allows shared volatility, time effects, gaps and any n.",
        FewestUnits = FewestUnits,
        FewestPeriods = SplitHalves.FewestPeriods,
    };

    private static Outcome Run(Evidence evidence, TestOptions options)
    {
        Series residuals = evidence.Residuals;
        double autoregression = Math.Max(-0.95, evidence.Checks.Autocorrelation);
        var halves = new SplitHalves(residuals.Layout, autoregression, evidence.Outline.Model == Model.Heterogeneous ? evidence.Data : null);
        int[] spanning = [.. Enumerable.Range(0, residuals.Layout.Units).Where(unit => halves.Spans(residuals.Layout, unit))];
        RequireUnits(spanning.Length);

        // Estimated time effects correlate the units that share them, so two groups estimate their own and only pairs across groups count.
        int groups = evidence.Outline.TimeEffectsRemoved ? 2 : 1;
        bool sampled = spanning.Length > SampledUnits;
        Group[] sides = [.. Enumerable.Range(0, groups).Select(group =>
            Group.Of(evidence, halves, [.. spanning.Where((_, k) => k % groups == group)], groups == 2, sampled ? SampledUnits / groups : int.MaxValue))];
        Group left = sides[0], right = sides[^1];
        RequireUnits(sides.Sum(side => side.Units));

        (double products, double serial, double squares) = SumOverSample(left, right);
        double pairs = PairCount(left.Units, right.Units, groups), samplePairs = PairCount(left.SampleUnits, right.SampleUnits, groups);
        if (sampled)
        {
            (products, serial) = (left.SumWith(right, halves.Segments[0], halves.Segments[1], left.Units), left.SumWith(right, halves.Segments[2], halves.Segments[3], left.OwnSerial));
            squares *= pairs / samplePairs;
        }

        if (!(squares > 1e-20 * pairs))
        {
            throw new NotApplicableException("needs pairs of units with periods in common in both halves of the sample, and there are none");
        }

        // A quadratic form in d dimensions is skewed like χ²(d), and mean w² is 1/d. Products across two groups are symmetric.
        double ratio = (products - serial) / Math.Sqrt(squares), n = left.Units;
        double skewness = groups == 2 ? 0 : Math.Sqrt(8 * squares / pairs) * (n - 2) / n, leak = Leak * serial / Math.Sqrt(squares);
        int used = sides.Sum(side => side.Units);
        return new(Normalise(ratio, skewness))
        {
            Details = new() { ["autoregression"] = autoregression, ["ratio"] = ratio, ["units_used"] = used },
            Warnings = [.. Warnings(residuals.Layout.Units - used, leak > 2 * ResidualWarnings.HarmfulShift && ratio > 1 && leak > ratio / 4)],
        };
    }

    private static IEnumerable<PanelWarning> Warnings(int leftOut, bool leaks)
    {
        if (leftOut > 0)
        {
            yield return new(
                "units_not_split", $"lm_split left out {Phrase.Count(leftOut, "unit")} with too few rows, or no variation, in one half of the sample.", "Nothing; it uses the other units.");
        }

        if (leaks)
        {
            yield return new(
                "serial_correlation",
                "With this many units, the serial correlation left after filtering could by itself explain lm_split's statistic.",
                "Model the dynamics, or test a random sample of the units.");
        }
    }

    private static void RequireUnits(int count)
    {
        if (count < FewestUnits)
        {
            throw new NotApplicableException($"needs at least {FewestUnits} units with enough periods to fit the model in each half of the sample, and {count} have them");
        }
    }

    private static double PairCount(double left, double right, int groups) => groups == 2 ? left * right : left * (left - 1) / 2;

    /// <summary>Wilson and Hilferty's cube root, which makes a standardised χ² of this skewness normal.</summary>
    private static double Normalise(double z, double skewness) =>
        skewness == 0 ? z : (6 / skewness * (Math.Cbrt(1 + (z * skewness / 2)) - 1)) + (skewness / 6);

    private static (double Products, double Serial, double Squares) SumOverSample(Group left, Group right)
    {
        int width = left.Tiles[0][0].Columns;
        return Work.Reduce(left.Tiles.Length, left.Tiles.Length, (row, _) =>
        {
            Matrix[] c = [.. Enumerable.Range(0, 4).Select(_ => new Matrix(width, right.Tiles[0][0].Columns))];
            Span<Vector<double>> a = Vectors.Lanes(c[0].Cells), b = Vectors.Lanes(c[1].Cells), p = Vectors.Lanes(c[2].Cells), q = Vectors.Lanes(c[3].Cells);
            Vector<double> products = default, serial = default, squares = default;
            for (int column = 0; column < (left == right ? row + 1 : right.Tiles.Length); column++)
            {
                for (int k = 0; k < c.Length; k++)
                {
                    Products.Cross(left.Tiles[row][k], right.Tiles[column][k], c[k]);
                    for (int i = 0; i < width && left == right && column == row; i++)
                    {
                        c[k].Row(i)[i..].Clear();
                    }
                }

                for (int k = 0; k < a.Length; k++)
                {
                    Vector<double> whole = a[k] * b[k], explained = p[k] * q[k];
                    (products, serial, squares) = (products + whole, serial + explained, Vectors.MultiplyAdd(whole - explained, whole - explained, squares));
                }
            }

            return (Vector.Sum(products), Vector.Sum(serial), Vector.Sum(squares));
        }, (x, y) => (x.Item1 + y.Item1, x.Item2 + y.Item2, x.Item3 + y.Item3));
    }

    /// <summary>A sample of a group's rows, in tiles for each segment; and, if that is not all of them, the Gram matrix of all.</summary>
    private sealed record Group(int Units, int SampleUnits, Matrix[][] Tiles, Matrix? Gram = null, double OwnSerial = 0)
    {
        public static Group Of(Evidence evidence, SplitHalves halves, int[] units, bool refitTimeEffects, int sampleSize)
        {
            Series series = evidence.Residuals;
            if (refitTimeEffects)
            {
                series = series.Select(units);
                series = CommonSlopes.WithoutEffects(series.Layout, series.Values);
            }

            bool Write(ref SplitHalves.Writer writer, int k, Span<double> row) => writer.Write(refitTimeEffects ? k : units[k], evidence.PanelUnit(units[k]), row);

            int[] sample = RandomSource.Sample(units.Length, sampleSize);
            int width = Math.Min(Products.Tile, Matrix.Pad(sample.Length)), sampleUnits = 0;
            Matrix[][] tiles = [.. sample.Chunk(width).Select(_ => halves.Segments.Select(s => new Matrix(Math.Max(1, s.End.Value - s.Start.Value), width)).ToArray())];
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

            return sampleSize == int.MaxValue ? new(sampleUnits, sampleUnits, tiles) : Work.Reduce(units.Length, GramSum.Parts(units.Length, halves.Width), (first, end) =>
            {
                var writer = new SplitHalves.Writer(halves, series);
                var gram = new GramSum(halves.Width, end - first);
                (int count, double ownSerial) = (0, 0);
                for (int k = first; k < end; k++)
                {
                    Watch.Poll(k * 16);
                    Span<double> row = gram.Next();
                    count += Write(ref writer, k, row) ? 1 : 0;
                    ownSerial += Vectors.SumOfSquares(row[halves.Segments[2]]) * Vectors.SumOfSquares(row[halves.Segments[3]]);
                }

                return new Group(count, sampleUnits, tiles, gram.Finish(), ownSerial);
            }, (a, b) => new(a.Units + b.Units, sampleUnits, tiles, a.Gram!.Add(b.Gram!), a.OwnSerial + b.OwnSerial));
        }

        /// <summary>Σ (xᵢ·xⱼ)(yᵢ·yⱼ) over pairs, through Σ xy'. Within one group, <paramref name="own"/> is the i = j part.</summary>
        public double SumWith(Group other, Range x, Range y, double own)
        {
            double sum = 0;
            for (int row = x.Start.Value; row < x.End.Value; row++)
            {
                sum += Vectors.Dot(Gram!.Row(row)[y], other.Gram!.Row(row)[y]);
            }

            return ReferenceEquals(this, other) ? (sum - own) / 2 : sum;
        }
    }
}
