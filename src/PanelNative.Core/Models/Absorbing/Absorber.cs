using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Solves Sc = t, where S = D'MD and M takes out the units' own terms. S is singular, as a rule.</summary>
internal interface IEffectSolver
{
    /// <summary>Of S, or a number that is no less.</summary>
    long Rank { get; }

    bool RankIsExact { get; }

    /// <summary>About how many multiplications one solution takes.</summary>
    double Cost { get; }

    /// <summary>Turns each t = D'Mv into a c. Its error is judged beside the <paramref name="squares"/> of that Mv.</summary>
    void Solve(double[][] totals, double[] squares);
}

/// <summary>
/// Takes any effects out of vectors, under any weights. Every vector here has its rows multiplied by the roots of the
/// weights, which makes weighted least squares ordinary. The units' own terms are eliminated exactly, and the
/// multiples of the others' columns D come from one system of equations.
/// </summary>
internal sealed class Absorber
{
    /// <summary>A factor is preferred to iterations up to this many multiplications, or this many for each row and term.</summary>
    private const double CheapFactor = 3e8,
        CheapForEachRow = 200;

    /// <summary>Several seconds.</summary>
    private const double DearestFactor = 2e10;

    /// <summary><paramref name="own"/> are the model's effects.</summary>
    public Absorber(Panel panel, EffectSet own)
    {
        (Layout, Roots, Terms) = (panel.Layout, panel.Roots(), GroupTerms.Of(panel, own));
        Units = new(Layout, Roots, Array.Find(Terms, terms => terms.Grouping == Grouping.Unit));
        Shared = new(Layout, Roots, Terms.Where(terms => terms.Grouping != Grouping.Unit));
    }

    public Layout Layout { get; }

    /// <summary>Of each row's weight; ones if there are none.</summary>
    public double[] Roots { get; }

    /// <summary>Every effect, the model's own among them.</summary>
    public GroupTerms[] Terms { get; }

    public UnitTerms Units { get; }

    public SharedTerms Shared { get; }

    /// <summary>The effects take out a constant.</summary>
    public bool HasIntercepts => Terms.Any(terms => terms.HasIntercepts);

    /// <summary>Shards cannot iterate, since each step would be a pass.</summary>
    public IEffectSolver Solver =>
        field ??=
            Layout.Peers.Exist
            || Blocks.Cost <= Math.Max(CheapFactor, CheapForEachRow * Layout.Rows * Shared.All.Length)
                ? new BlockFactor(Blocks)
                : new ConjugateGradients(this);

    /// <summary>For what needs very many solutions. Null if it is too dear.</summary>
    public BlockFactor? Factor =>
        field ??= Solver as BlockFactor ?? (Blocks.Cost <= DearestFactor ? new BlockFactor(Blocks) : null);

    /// <summary>The degrees of freedom that the effects use.</summary>
    public long Rank => Units.Rank + Solver.Rank;

    private NormalBlocks Blocks => field ??= new(this);

    /// <summary>How many parts a pass is cut into, if each needs sums of this many numbers.</summary>
    public int Parts(long cells, int most = 16) =>
        Work.Parts(Layout.Units, Layout.Rows, (int)Math.Clamp(Layout.Rows / (2 * cells + 1), 1, most));

    /// <summary>Takes the units' own terms out of a vector on the rows of the units [first, end).</summary>
    public void RemoveUnitTerms(int first, int end, Span<double> vector)
    {
        for (int unit = first, origin = Layout.Start(first); unit < end && Units.Count > 0; unit++)
        {
            Units.Remove(unit, vector.Slice(Layout.Start(unit) - origin, Layout.Length(unit)));
        }
    }
}
