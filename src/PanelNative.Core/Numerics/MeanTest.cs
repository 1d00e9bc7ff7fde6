namespace PanelNative.Numerics;

/// <summary>Whether vectors, one from each independent unit, have mean zero.</summary>
internal sealed class MeanTest
{
    public delegate bool Contribution(int unit, Span<double> vector, Span<double> scratch);

    /// <summary>Regresses 1 on the vectors. A unit that returns false is left out.</summary>
    public MeanTest(int units, int size, int longest, Func<Contribution> open)
    {
        // Merging two parts costs about as much as taking in as many units as the vectors are long.
        (Triangle whole, Count) = Work.Reduce(
            units,
            Work.Parts(units / (4 * (size + 1)), (long)units * size * longest),
            (first, end) =>
            {
                (Triangle own, Matrix block, Contribution contribute) = (
                    new(size + 1),
                    new(size + 1, end - first),
                    open()
                );
                double[] vector = new double[size + 1],
                    scratch = new double[longest];
                int count = 0;
                for (int unit = first; unit < end; unit++)
                {
                    Progress.Poll(unit);
                    Array.Clear(vector);
                    vector[size] = 1;
                    if (contribute(unit, vector.AsSpan(0, size), scratch))
                    {
                        block.SetColumn(count++, vector);
                    }
                }

                return (Factor: own.Absorb(block, count), Count: count);
            },
            (a, b) => (a.Factor.Absorb(b.Factor), a.Count + b.Count)
        );

        (Triangle factor, _) = whole.Without((k, left) => left <= 1e-20 * Vectors.SumOfSquares(whole.Column(k)));
        Rank = factor.Size - 1;
        if (Rank == 0 || Count <= Rank + 1)
        {
            throw new NotApplicableException(
                $"needs at least {Math.Max(1, Rank) + 2} units whose residuals vary over enough consecutive periods, and there are {(Rank == 0 ? 0 : Count)}"
            );
        }

        Score = Vectors.SumOfSquares(factor.Column(Rank)[..Rank]);
        Wald = Score * Count / Math.Pow(factor.Column(Rank)[Rank], 2);
        Sign = Math.Sign(factor.Column(0)[0] * factor.Column(Rank)[0]);
    }

    public int Count { get; }
    public int Rank { get; }

    /// <summary>(Σv)'(Σvv')⁻¹(Σv).</summary>
    public double Score { get; }

    /// <summary>The same, with the vectors centred in the middle term.</summary>
    public double Wald { get; }

    /// <summary>Of the first element's sum.</summary>
    public int Sign { get; }

    /// <summary>Hotelling's, which is exact for normal vectors.</summary>
    public double PValue => Tails.F(Wald * (Count - Rank) / ((double)Count * Rank), Rank, Count - Rank);
}
