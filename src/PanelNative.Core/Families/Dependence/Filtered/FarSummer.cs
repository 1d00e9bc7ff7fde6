using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Sums v, the projection of uu' + QQ'/m, over units. Q is the basis of a unit's own regressors, if it has any, and m its
/// degrees of freedom. The projection is linear and depends only on a unit's gaps, so units that share their gaps are
/// summed first and projected once. An instance serves one thread.
/// </summary>
internal sealed class FarSummer
{
    /// <summary>On fewer periods the projection leaves nothing.</summary>
    private const int FewestPeriods = 4;

    /// <summary>Σ‖v‖² is a small correction, so in a larger group it is estimated from this many units.</summary>
    private const int MostMeasured = 512;

    private const int NotSampled = -1;

    private readonly FarWindow window;
    private readonly UnitRegressions regressions;
    private readonly bool hasRegressors;
    private readonly int[] sampleColumnOf;
    private readonly Matrix sample;
    private readonly FarProjection projection;
    private readonly UnitBasis basis;
    private readonly double[] unitCells,
        groupCells,
        groupRegressorCells,
        scratch;

    private FarSummer(FarWindow window, int[] sampleColumnOf, Matrix sample)
    {
        this.window = window;
        this.sampleColumnOf = sampleColumnOf;
        this.sample = sample;
        regressions = window.Rows.Regressions;
        hasRegressors = regressions.Regressors > 0;
        projection = new(window.Width, window.Band);
        unitCells = new double[window.Cells];
        groupCells = new double[window.Cells];
        groupRegressorCells = new double[window.Cells];

        // These are as long as a whole row, and a long panel has many windows.
        basis = hasRegressors ? regressions.NewBasis() : new(0, 0);
        scratch = new double[hasRegressors ? window.Layout.Longest : 0];
    }

    /// <summary>Also writes the v of each unit in <paramref name="sampled"/> to its column of <paramref name="sample"/>.</summary>
    public static Sums Sum(FarWindow window, int[] units, int[] sampled, Matrix sample)
    {
        int[] sampleColumnOf = new int[window.Layout.Units];
        Array.Fill(sampleColumnOf, NotSampled);
        foreach ((int column, int unit) in sampled.Index())
        {
            sampleColumnOf[unit] = column;
        }

        int[] order = window.OrderByGaps(units);
        return Work.Reduce(
            order.Length,
            Work.Parts(order.Length / 16, (long)order.Length * window.Cells / 8, window.Layout.Balanced ? 8 : 64),
            (first, end) => new FarSummer(window, sampleColumnOf, sample).Sum(order.AsSpan(first..end)),
            (a, b) => a.Add(b),
            "far products"
        );
    }

    private Sums Sum(ReadOnlySpan<int> units)
    {
        double[] total = new double[window.Cells],
            regressors = new double[window.Cells];
        double lengths = 0;
        while (!units.IsEmpty)
        {
            Progress.Poll();
            int alike = window.CountAlike(units);
            lengths += AddGroup(units[..alike], total, regressors);
            units = units[alike..];
        }

        return new(total, regressors, lengths);
    }

    /// <summary>Adds units that have the same periods, and returns their Σ‖v‖².</summary>
    private double AddGroup(ReadOnlySpan<int> group, double[] allTotal, double[] allRegressors)
    {
        ReadOnlySpan<int> periods = window.PeriodsOf(group[0]);
        if (periods.Length < FewestPeriods)
        {
            return 0;
        }

        projection.Prepare(periods, window.Layout.Positions.Span, window.Rows.Scales);
        if (projection.Dimensions == 0)
        {
            return 0;
        }

        int cells = FarProjection.Cells(periods.Length);
        Span<double> total = groupCells.AsSpan(0, cells),
            regressors = groupRegressorCells.AsSpan(0, cells);
        double lengths;
        if (group.Length <= MostMeasured)
        {
            lengths = SumOneByOne(group, periods, total, regressors);
        }
        else
        {
            lengths = MeasureSome(group, periods);
            SumInBulk(group, periods.Length, total, regressors);
        }

        ProjectInto(total, periods, allTotal, stride: 1);
        if (hasRegressors)
        {
            ProjectInto(regressors, periods, allRegressors, stride: 1);
        }

        // A lone unit's v is the group's total, so it was not measured.
        return group.Length == 1 ? Vectors.SumOfSquares(total) : lengths;
    }

    /// <summary>Writes Σ(uu' + QQ'/m) and ΣQQ'/m, keeps the sample's v, and returns Σ‖v‖² of two or more units.</summary>
    private double SumOneByOne(
        ReadOnlySpan<int> group,
        ReadOnlySpan<int> periods,
        Span<double> total,
        Span<double> regressors
    )
    {
        total.Clear();
        regressors.Clear();
        double lengths = 0;
        foreach (int unit in group)
        {
            Span<double> products = ProductsOf(unit, periods.Length, regressors);
            Vectors.AddScaled(total, products, 1);
            lengths += group.Length > 1 ? projection.SquaresLeft(products) : 0;
            KeepIfSampled(unit, products, periods);
        }

        return lengths;
    }

    /// <summary>Keeps the sample's v, and returns Σ‖v‖² as estimated from evenly spaced units.</summary>
    private double MeasureSome(ReadOnlySpan<int> group, ReadOnlySpan<int> periods)
    {
        int step = ((group.Length - 1) / MostMeasured) + 1,
            measured = 0;
        double lengths = 0;
        for (int k = 0; k < group.Length; k++)
        {
            bool measure = k % step == 0;
            if (!measure && sampleColumnOf[group[k]] == NotSampled)
            {
                continue;
            }

            Span<double> products = ProductsOf(group[k], periods.Length, regressors: []);
            if (measure)
            {
                lengths += projection.SquaresLeft(products);
                measured++;
            }

            KeepIfSampled(group[k], products, periods);
        }

        return lengths * group.Length / measured;
    }

    /// <summary>Writes Σ(uu' + QQ'/m) and ΣQQ'/m, as matrix products.</summary>
    private void SumInBulk(ReadOnlySpan<int> group, int periods, Span<double> total, Span<double> regressors)
    {
        RowProducts.Builder ofRows = new(periods, group.Length, keepGram: true),
            ofBases = new(periods, group.Length, keepGram: true);
        foreach (int unit in group)
        {
            Range inWindow = window.RowsOf(unit);
            window.Rows[unit][inWindow].CopyTo(ofRows.Next());
            if (hasRegressors)
            {
                double scale = Math.Sqrt(1.0 / BuildBasis(unit));
                for (int k = 1; k < basis.Rank; k++)
                {
                    Vectors.Affine(basis[k][inWindow], ofBases.Next(), 0, 0, scale);
                }
            }
        }

        Matrix bases = ofBases.Finish().Gram!;
        FarProjection.Pack(bases, regressors);
        FarProjection.Pack(ofRows.Finish().Gram!.Add(bases), total);
    }

    /// <summary>One unit's uu' + QQ'/m, until the next call. Adds QQ'/m to <paramref name="regressors"/>, unless that is empty.</summary>
    private Span<double> ProductsOf(int unit, int periods, Span<double> regressors)
    {
        Range inWindow = window.RowsOf(unit);
        Span<double> products = unitCells.AsSpan(0, FarProjection.Cells(periods));
        products.Clear();
        FarProjection.AddSquare(products, window.Rows[unit][inWindow], 1);
        if (!hasRegressors)
        {
            return products;
        }

        // The basis starts with the constant, which the projection allows for.
        double share = 1.0 / BuildBasis(unit);
        for (int k = 1; k < basis.Rank; k++)
        {
            FarProjection.AddSquare(products, basis[k][inWindow], share);
            if (!regressors.IsEmpty)
            {
                FarProjection.AddSquare(regressors, basis[k][inWindow], share);
            }
        }

        return products;
    }

    /// <summary>Builds the unit's Q, and returns its m.</summary>
    private int BuildBasis(int unit)
    {
        regressions.BuildBasis(unit, basis, scratch);
        return window.Layout.Length(unit) - basis.Rank;
    }

    private void KeepIfSampled(int unit, Span<double> products, ReadOnlySpan<int> periods)
    {
        int column = sampleColumnOf[unit];
        if (column != NotSampled)
        {
            ProjectInto(products, periods, sample.Cells[column..], sample.Stride);
        }
    }

    /// <summary>Projects a matrix over a group's periods in place, and adds it into one over the window's.</summary>
    private void ProjectInto(Span<double> products, ReadOnlySpan<int> periods, Span<double> target, int stride)
    {
        projection.Apply(products);
        int first = window.First,
            cell = 0;
        for (int t = 1; t < periods.Length; t++)
        {
            int rowStart = FarProjection.Cells(periods[t] - first);
            for (int s = 0; s < t; s++)
            {
                target[(rowStart + periods[s] - first) * stride] += products[cell++];
            }
        }
    }

    /// <param name="Total">Σv.</param>
    /// <param name="Regressors">The projection of ΣQQ'/m.</param>
    /// <param name="Lengths">Σ‖v‖².</param>
    internal sealed record Sums(double[] Total, double[] Regressors, double Lengths)
    {
        public Sums Add(Sums other) =>
            new(Vectors.Add(Total, other.Total), Vectors.Add(Regressors, other.Regressors), Lengths + other.Lengths);
    }
}
