using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The vectors v of one <see cref="FarWindow"/>, as their sums over every shard's units and a sample. Directions in
/// which independent units could agree are taken out of them, one at a time.
/// </summary>
internal sealed class FarVectors
{
    /// <summary>A direction is new if more than these of its squares, as a sum and as a share, lie outside the earlier ones.</summary>
    private const double NegligibleSquares = 1e-20,
        NegligibleShare = 1e-10;

    private readonly double[] total;
    private readonly List<double[]> takenOut = [];

    private FarVectors(double[] total, double lengths, Gathered sample)
    {
        this.total = total;
        Lengths = lengths;
        Sample = sample.Columns;
        Keys = sample.Keys;
    }

    /// <summary>‖Σv‖².</summary>
    public double SquaredTotal => Vectors.SumOfSquares(total);

    /// <summary>Σ‖v‖².</summary>
    public double Lengths { get; private set; }

    /// <summary>The sample's v, as columns.</summary>
    public Matrix Sample { get; }

    /// <summary>Of the sample's units.</summary>
    public long[] Keys { get; }

    /// <summary>
    /// Over some of this shard's <paramref name="units"/>, and free of what their own regressions leave.
    /// <paramref name="sample"/> has a column of zeros for each unit in <paramref name="sampled"/>, and is overwritten.
    /// </summary>
    public static FarVectors Of(FarWindow window, int[] units, int[] sampled, Matrix sample, Peers peers)
    {
        FarSummer.Sums sums = FarSummer.Sum(window, units, sampled, sample);
        double[] lengths = [sums.Lengths];
        peers.Post("far sums", sums.Total, sums.Regressors, lengths);
        Gathered gathered = peers.Gather("far", sampled, sample, PairedSum.SampledUnits);
        var vectors = new FarVectors(sums.Total, lengths[0], gathered);

        // QQ'/m undoes a unit's own regression exactly only for white errors; what is left lies along ΣQQ', and
        // along what that regression makes of serial correlation.
        vectors.TakeOut(sums.Regressors);
        foreach (double[] direction in FarDirections.OfMemories(window))
        {
            vectors.TakeOut(direction);
        }

        return vectors;
    }

    /// <summary>Takes a direction out of every v, and returns what that takes from Σw. Overwrites the direction.</summary>
    public double TakeOut(double[] direction)
    {
        if (!TryOrthonormalise(direction))
        {
            return 0;
        }

        takenOut.Add(direction);
        double totalAlong = Vectors.Dot(total, direction);
        Vectors.AddScaled(total, direction, -totalAlong);

        // All units are taken to lose the share of their length that the sample loses.
        double sampleLoss = TakeOutOfSample(direction);
        double loss = Lengths * sampleLoss / Math.Max(1e-300, sampleLoss + Sample.SumOfSquares());
        Lengths -= loss;
        return ((totalAlong * totalAlong) - loss) / 2;
    }

    /// <summary>Gram–Schmidt against the directions taken out so far; false if they span this one.</summary>
    private bool TryOrthonormalise(double[] direction)
    {
        double before = Vectors.SumOfSquares(direction);
        foreach (double[] earlier in takenOut)
        {
            Vectors.AddScaled(direction, earlier, -Vectors.Dot(direction, earlier));
        }

        double after = Vectors.SumOfSquares(direction);
        if (after <= NegligibleSquares + (NegligibleShare * before))
        {
            return false;
        }

        Vectors.Scale(direction, 1 / Math.Sqrt(after));
        return true;
    }

    /// <summary>Returns the sum of squares that the sample loses.</summary>
    private double TakeOutOfSample(double[] direction)
    {
        double[] along = new double[Sample.Columns];
        for (int cell = 0; cell < direction.Length; cell++)
        {
            Vectors.AddScaled(along, Sample.Row(cell), direction[cell]);
        }

        for (int cell = 0; cell < direction.Length; cell++)
        {
            Vectors.AddScaled(Sample.Row(cell), along, -direction[cell]);
        }

        return Vectors.SumOfSquares(along);
    }
}
