using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The regressors that a unit has to itself, or shares with few others: its own regression, or a trend of its own among
/// the common regressors or the absorbed effects. Each takes a direction out of that unit's residuals, which
/// correlates them over time and changes their variances, and the units add that up.
/// </summary>
internal sealed class OwnTerms
{
    /// <summary>A bias of this many standard deviations takes a two-sided 5% test to 7%.</summary>
    public const double HarmfulShift = 0.4;

    /// <summary>A common regressor that gives a unit less of its bias than this is not worth one of its periods.</summary>
    private const double SmallestShare = 0.02;

    /// <summary>One that gives it this much is the unit's own, however little bias is left.</summary>
    private const double LargeShare = 0.2;

    private readonly FitAnalysis analysis;
    private readonly Panel? own;
    private readonly ReadOnlyMemory<double>[] absorbed;
    private readonly ILookup<int, int> confined;

    private OwnTerms(FitAnalysis analysis)
    {
        this.analysis = analysis;
        own = analysis.OwnRegressors;
        absorbed = FurtherTerms.Of(analysis).UnitSlopes;
        int everyUnits = (own?.Terms ?? 0) + absorbed.Length;
        PanelShape shape = analysis.Shape;
        double deviation = Math.Sqrt(shape.Rows - shape.Units);
        bool enoughToMatter = !shape.Model.HasUnitSlopes && analysis.Fit.Estimate.Rank > HarmfulShift * deviation;
        (double bias, List<Share> shares) = enoughToMatter ? Shares() : (0, []);
        List<Share> taken = Math.Abs(bias) > HarmfulShift * deviation ? Largest(shares, bias, deviation) : [];
        confined = taken.ToLookup(share => share.Unit, share => share.Column);
        Most = everyUnits + confined.Select(columns => columns.Count()).DefaultIfEmpty().Max();
        Shift = (Math.Abs(bias) + (everyUnits * shape.Units)) / deviation;
        RemainingShift = Math.Abs(bias - taken.Sum(share => share.Bias)) / deviation;
    }

    /// <summary>The most terms that a unit has.</summary>
    public int Most { get; }

    /// <summary>About how many standard deviations the regressors can move a test of first-order autocorrelation.</summary>
    public double Shift { get; }

    /// <summary>The same, once these terms are allowed for.</summary>
    public double RemainingShift { get; }

    public bool Matter => Most > 0 && Shift > HarmfulShift;

    public static OwnTerms Of(FitAnalysis analysis) => analysis.Shared(() => new OwnTerms(analysis));

    /// <summary>Builds the basis of a usable unit's terms less their means, on some of its rows.</summary>
    public void Build(UnitBasis basis, int unit, Range rows, Span<double> scratch)
    {
        int place = analysis.PanelUnit(unit);
        basis.Reset(rows.GetOffsetAndLength(analysis.Residuals.Layout.Length(unit)).Length);
        for (int term = 0; own is not null && term < own.Terms; term++)
        {
            Add(basis, own.Term(term, place, scratch)[rows]);
        }

        foreach (ReadOnlyMemory<double> slope in absorbed)
        {
            Layout layout = analysis.Fit.Panel.Layout;
            Add(basis, slope.Span.Slice(layout.Start(place), layout.Length(place))[rows]);
        }

        foreach (int column in confined[unit])
        {
            Add(basis, analysis.Fit.Panel.Values(column, place)[rows]);
        }
    }

    private static void Add(UnitBasis basis, ReadOnlySpan<double> values)
    {
        if (basis.Rank < values.Length - 1)
        {
            double mean = Vectors.Centre(values, basis.Candidate);
            basis.Accept(basis.Rank, mean * mean * values.Length);
        }
    }

    /// <summary>Those that it takes to leave half of a harmful bias.</summary>
    private static List<Share> Largest(List<Share> shares, double bias, double deviation)
    {
        List<Share> taken = [];
        double left = Math.Abs(bias);
        foreach (Share share in shares.Where(share => share.Bias * bias > 0).OrderByDescending(share => share.Size))
        {
            if (left < HarmfulShift * deviation / 2 && share.Size < LargeShare)
            {
                break;
            }

            taken.Add(share);
            left -= share.Size;
        }

        return taken;
    }

    /// <summary>A common slope takes from the sum of neighbours' products its regressor's autocorrelation, in variances.</summary>
    private (double Bias, List<Share> Shares) Shares()
    {
        (Panel panel, Layout layout) = (analysis.Fit.Panel, analysis.Residuals.Layout);
        List<Share> shares = [];
        double bias = 0;
        double[] scratch = new double[layout.Longest],
            products = new double[layout.Units];
        for (int column = 0; column < panel.Regressors; column++)
        {
            Progress.Poll();
            if (analysis.Fit.Estimate.Slope(panel, analysis.Fit.Model, column, 0) == 0)
            {
                continue;
            }

            double squares = 0;
            for (int unit = 0; unit < layout.Units; unit++)
            {
                Span<double> x = scratch.AsSpan(0, layout.Length(unit));
                Vectors.Centre(panel.Values(column, analysis.PanelUnit(unit)), x);
                squares += Vectors.SumOfSquares(x);
                products[unit] = Vectors.Dot(x[1..], x) + (Vectors.SumOfSquares(x) / x.Length);
            }

            for (int unit = 0; squares > 0 && unit < layout.Units; unit++)
            {
                bias += products[unit] / squares;
                if (Math.Abs(products[unit]) >= SmallestShare * squares)
                {
                    shares.Add(new(unit, column, products[unit] / squares));
                }
            }
        }

        return (bias, shares);
    }

    /// <summary>One unit's part in one regressor's bias.</summary>
    private sealed record Share(int Unit, int Column, double Bias)
    {
        public double Size => Math.Abs(Bias);
    }
}
