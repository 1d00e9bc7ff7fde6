using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>Sums over groups of numbers, with M a group's members, Z their total and S their squares.</summary>
internal readonly record struct GroupTotals(double M, double MM, double Z, double ZZ, double ZM, double S, double SM)
{
    /// <summary>The sum of <see cref="WithinGroups"/>. Residuals have lost their mean, so their own squares count M/(M − 1) times.</summary>
    public double Excess
    {
        get
        {
            double mean = Z / M,
                all = ZZ - (2 * mean * ZM) + (mean * mean * MM),
                own = S - (2 * SM / M) + (S * MM / (M * M));
            return M < 2 ? 0 : all - (own * M / (M - 1));
        }
    }

    public static GroupTotals Of(double m, double z, double s) => new(m, m * m, z, z * z, z * m, s, s * m);

    public GroupTotals Plus(GroupTotals other) =>
        new(M + other.M, MM + other.MM, Z + other.Z, ZZ + other.ZZ, ZM + other.ZM, S + other.S, SM + other.SM);
}

/// <summary>A test of the pairs within groups.</summary>
/// <param name="PValue">Of the upper tail.</param>
/// <param name="Noise">The standard error of the share that the pairs add to a total's variance.</param>
internal sealed record PairTest(double PValue, double Noise);

/// <summary>
/// The law of Σc·(vᵢ·vⱼ) over pairs of independent vectors. With p a group's share of the members, c is 1 within a group
/// and 0 between groups, less pᵢ + pⱼ − Σp² for the overall mean. It follows from the lengths L = ‖v‖².
/// </summary>
internal sealed class WithinGroups
{
    private readonly List<Group> groups = [];

    /// <summary>Takes in one group. <paramref name="overlap"/> is the mean of (vᵢ·vⱼ)²/(LᵢLⱼ), which is 1 for numbers.</summary>
    public void Add(ReadOnlySpan<double> lengths, double overlap)
    {
        (double sum, double pairs, double triples) = (0, 0, 0);
        foreach (double length in lengths)
        {
            triples += pairs * length;
            pairs += sum * length;
            sum += length;
        }

        groups.Add(new(lengths.Length, sum, pairs, triples, overlap));
    }

    public WithinGroups Absorb(WithinGroups other)
    {
        groups.AddRange(other.groups);
        return this;
    }

    /// <summary>Of the sum, counting each pair twice. Null if no group has a pair.</summary>
    public PairTest? Test(double excess)
    {
        double members = groups.Sum(group => (double)group.Members),
            concentration = groups.Sum(group => Math.Pow(group.Members / members, 2));
        (double within, double third, double pairs, double overlap) = (0, 0, 0, 0);
        (double lengths, double first, double second, double own) = (0, 0, 0, 0);
        foreach (Group group in groups)
        {
            // c is 1 − 2q within the group, and −(q + q') between it and another.
            double q = (group.Members / members) - (concentration / 2),
                c = 1 - (2 * q);
            within += 4 * c * c * group.Overlap * group.Pairs;
            third += 48 * c * c * c * group.Overlap * group.Overlap * group.Triples;
            pairs += group.Pairs;
            overlap += group.Overlap * group.Pairs;
            lengths += group.Sum;
            first += q * group.Sum;
            second += q * q * group.Sum;
            own += q * q * group.Sum * group.Sum;
        }

        if (!(within > 1e-18 * lengths * lengths))
        {
            return null;
        }

        double between = 4 * overlap / pairs * ((lengths * second) + (first * first) - (2 * own)),
            deviation = Math.Sqrt(within + between);
        return new(
            Tails.Normal(Tails.Deskew(excess / deviation, third * deviation / (within * within))),
            deviation / lengths
        );
    }

    /// <summary>With the sums of its members' L, and of the products of two and of three different ones.</summary>
    private readonly record struct Group(int Members, double Sum, double Pairs, double Triples, double Overlap);
}
