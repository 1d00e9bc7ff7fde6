using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>What donors add to a clustered covariance.</summary>
/// <param name="Covariance">Of the hidden clusters' totals.</param>
/// <param name="Wholes">For each term, the Σa² that this covers.</param>
/// <param name="Squares">Half the variance of that estimate, for white errors.</param>
internal sealed record Loan(Matrix Covariance, double[] Wholes, double[] Squares);

/// <summary>
/// The variance of a hidden cluster's total, as when one state has a law. Each other cluster gives the total that it would
/// have had with the same weights over time (Conley and Taber 2011). That assumes that the clusters are alike, so the
/// variance is raised, and never lowered, where the hidden one is smaller or noisier than they are.
/// </summary>
internal sealed class Donors
{
    private const int FirstTried = 5,
        FewestDrawn = 50,
        MostDrawn = 2000;

    /// <summary>The products and the cells that the donors may take.</summary>
    private const double Affordable = 2e9,
        MostCells = 1 << 23;

    /// <summary>A donor must have periods for this share of the profile's squares.</summary>
    private const double SmallestOverlap = 0.5;

    private const double Rounding = 1e-9;

    private readonly Sandwich sandwich;
    private readonly ClusterPath[] paths;
    private readonly DonorCells? cells;

    private Donors(Sandwich sandwich, Grouping grouping, ClusterPath[] paths)
    {
        (this.sandwich, this.paths) = (sandwich, paths);
        cells = sandwich.Regression is { Absorber: not null, HasIntercept: false } ? new(sandwich, grouping) : null;
    }

    public static Loan Lend(
        Sandwich sandwich,
        Grouping grouping,
        ClusterSums sums,
        Scaling[] scalings,
        Func<int, double> finer
    )
    {
        var loan = new Loan(
            new(sandwich.Terms, sandwich.Terms),
            new double[sandwich.Terms],
            new double[sandwich.Terms]
        );
        int[] needy = Array.FindAll(sandwich.AllTerms, term => scalings[term].Hidden.Length > 0);
        if (needy.Length == 0 || !grouping.HoldsUnits)
        {
            return loan;
        }

        Dictionary<long, Carrier> hidden = needy
            .SelectMany(term => scalings[term].Hidden)
            .Distinct()
            .ToDictionary(place => sums.Carriers[place].Key, place => sums.Carriers[place]);
        HashSet<long>[] hiddenFrom = Array.ConvertAll(
            needy,
            term => scalings[term].Hidden.Select(place => sums.Carriers[place].Key).ToHashSet()
        );
        var donors = new Donors(sandwich, grouping, Draw(sandwich, grouping, hiddenFrom.Sum(keys => keys.Count)));
        int[] own =
        [
            .. Clusters(sandwich, grouping).Where(cluster => hidden.ContainsKey(sandwich.Layout.Peers.Key(cluster))),
        ];
        double[] fewest = [.. sandwich.Wholes.Select(_ => double.PositiveInfinity)];
        foreach (ClusterPath borrower in ClusterPath.Of(sandwich, grouping, own, needy, int.MaxValue))
        {
            List<(int Term, double[] Totals)> lent = [];
            foreach ((int place, int term) in needy.Index().Where(one => hiddenFrom[one.Index].Contains(borrower.Key)))
            {
                Progress.Poll();
                double[] profile = borrower.Profile(place);
                if (donors.Totals(borrower, profile, hiddenFrom[place]) is not { } found)
                {
                    continue;
                }

                // What varies among the cluster's units is not in its profile, and counts as if they were the clusters.
                double whole = hidden[borrower.Key].Wholes[term],
                    within = Math.Max(0, whole - donors.WholeOf(profile, borrower));
                loan.Covariance[term, term] +=
                    grouping == Grouping.Unit ? 0 : within / sandwich.Wholes[term] * finer(term);
                loan.Wholes[term] += whole;
                fewest[term] = Math.Min(fewest[term], found.Donors);
                lent.Add((term, found.Totals));
            }

            foreach (
                ((int a, double[] first), (int b, double[] second)) in lent.SelectMany(_ => lent, (a, b) => (a, b))
            )
            {
                loan.Covariance[a, b] += Vectors.Dot(first, second);
            }
        }

        return loan with
        {
            Squares = [.. loan.Wholes.Select((whole, term) => whole * whole / (fewest[term] - 1))],
        };
    }

    private static IEnumerable<int> Clusters(Sandwich sandwich, Grouping grouping) =>
        grouping == Grouping.Unit
            ? Enumerable.Range(0, sandwich.Layout.Units).Where(sandwich.Counts)
            : Enumerable.Range(0, grouping.Count(sandwich.Layout));

    /// <summary>All clusters if that is affordable. Units are drawn by their keys, so that shards draw the same ones.</summary>
    private static ClusterPath[] Draw(Sandwich sandwich, Grouping grouping, int loans)
    {
        double size = sandwich.Projection.Regressors + 2,
            periods = sandwich.Layout.Periods;
        int most = (int)
            Math.Clamp(
                Math.Min(Affordable / (loans * size * (size + periods)), MostCells / (size * periods)),
                FewestDrawn,
                MostDrawn
            );
        int[] drawn =
            grouping == Grouping.Unit
                ? [.. Clusters(sandwich, grouping).OrderBy(sandwich.Regression.Panel.KeyOf).Take(most).Order()]
                : RandomSource.Sample(grouping.Count(sandwich.Layout), most);
        return Array.FindAll(
            ClusterPath.Of(sandwich, grouping, drawn, [], most),
            path => path.Rows.ContainsAnyExcept(0)
        );
    }

    /// <summary>One for each path, scaled so that their squares add up to the variance. Null if too few can show it.</summary>
    private (double[] Totals, int Donors)? Totals(ClusterPath borrower, double[] profile, HashSet<long> hidden)
    {
        double[] totals = new double[paths.Length];
        double squares = Vectors.SumOfSquares(profile),
            shown = 0,
            noise = 0,
            roughness = 0;
        int donors = 0;
        foreach ((int k, ClusterPath donor) in paths.Index())
        {
            double[] probe = OnPeriodsOf(donor, profile);
            double overlap = Vectors.SumOfSquares(probe) / squares;
            if (hidden.Contains(donor.Key) || !(overlap >= SmallestOverlap))
            {
                continue;
            }

            // A mean of more units is quieter. Gaps cost a persistent error's total as much as they cost the profile.
            double smaller = Math.Max(1, donor.Size / borrower.Size);
            totals[k] = Vectors.Dot(probe, donor.Residuals) * Math.Sqrt(smaller) / overlap;
            shown += ShareShown(probe, donor);
            noise += smaller * donor.Noise(probe);
            roughness += smaller * donor.Roughness;
            donors++;

            // A term that every cluster has for itself is hidden in them all, which the first few show.
            if (donors == FirstTried && shown < CorrectedClusters.SmallestShare * donors)
            {
                return null;
            }
        }

        if (donors < 2 || shown < CorrectedClusters.SmallestShare * donors)
        {
            return null;
        }

        // If the fit leaves the borrower nothing but the profile, as with two periods, its noise cannot be compared.
        double levels = noise > Rounding * roughness ? borrower.Noise() / noise : 0,
            changes = roughness > 0 ? borrower.Roughness / roughness : 0,
            noisier = Math.Max(1, donors * Math.Max(levels, changes));

        // The donors' residuals are measured from their own mean, which costs one of them.
        Vectors.Scale(totals, Math.Sqrt(noisier / Math.Min(shown, donors - 1)));
        return (totals, donors);
    }

    /// <summary>The profile in the periods that a donor has, less its mean there if the fit takes that out.</summary>
    private double[] OnPeriodsOf(ClusterPath donor, double[] profile)
    {
        double[] present = Array.ConvertAll(donor.Rows.ToArray(), rows => rows > 0 ? 1.0 : 0),
            probe = [.. profile];
        Vectors.Multiply(probe, present);
        if (sandwich.Regression.Effects.HasUnits)
        {
            Vectors.AddScaled(probe, present, -Vectors.Sum(probe) / Vectors.Sum(present));
        }

        return probe;
    }

    /// <summary>Σa² if each period's total is shared equally among the cluster's rows.</summary>
    private double WholeOf(double[] profile, ClusterPath path)
    {
        double whole = 0;
        for (int t = 0; t < sandwich.Layout.Periods; t++)
        {
            whole += path.Rows[t] > 0 ? profile[t] * profile[t] / path.Rows[t] : 0;
        }

        return whole;
    }

    /// <summary>Of the variance of a donor's total, what the fit leaves. It leaves none if each has such a term of its own.</summary>
    private double ShareShown(double[] probe, ClusterPath donor)
    {
        Projection projection = sandwich.Projection;
        double[] sums = new double[projection.Regressors + projection.Periods];
        for (int k = 0; k < projection.Regressors; k++)
        {
            sums[k] = Vectors.Dot(probe, donor.Regressor(k));
        }

        probe.AsSpan(0, projection.Periods).CopyTo(sums.AsSpan(projection.Regressors));
        projection.ToCoordinates(sums);
        double hidden = Vectors.SumOfSquares(sums) + (cells?.Hidden(probe, donor) ?? 0);
        return Math.Max(0, 1 - (hidden / WholeOf(probe, donor)));
    }
}
