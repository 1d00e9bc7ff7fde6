using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The <see cref="CarrierProducts"/> of a fit with an <see cref="Absorber"/>: under any weights and effects.</summary>
internal sealed class AbsorbedProducts : IRowSums<AbsorbedProducts>
{
    private readonly Sandwich sandwich;
    private readonly Absorber absorber;
    private readonly Grouping grouping;
    private readonly int[] carrierOf,
        scratch;
    private readonly Term[] terms;

    /// <summary>The slots of the carriers in one unit, and the weights of one of them in its rows.</summary>
    private readonly List<int> present = [];
    private readonly int[] slotOfRow;
    private readonly double[] part;

    /// <summary>The products of those carriers' weights with each of the unit's own terms.</summary>
    private readonly Matrix along;

    public AbsorbedProducts(Sandwich sandwich, Grouping grouping, int[] carrierOf, int allCarriers, int[][] carriers)
    {
        (this.sandwich, absorber, this.grouping, this.carrierOf) = (
            sandwich,
            sandwich.Regression.Absorber!,
            grouping,
            carrierOf
        );
        int longest = sandwich.Layout.Longest;
        (scratch, slotOfRow, part) = (new int[longest], new int[longest], new double[longest]);
        along = new(absorber.Units.Count, longest);
        terms = Array.ConvertAll(
            carriers,
            own => new Term(
                CarrierProducts.SlotsOf(own, allCarriers),
                new(own.Length, sandwich.Projection.Size),
                new(SplitsUnits ? own.Length : 0, SplitsUnits ? own.Length : 0)
            )
        );
    }

    private bool SplitsUnits => absorber.Units.Count > 0 && !grouping.HoldsUnits;

    public void Add(WeightedRows rows)
    {
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            if (grouping.HoldsUnits && carrierOf[grouping.OfUnit(unit)] < 0)
            {
                continue;
            }

            ReadOnlySpan<int> groups = grouping.OfRows(sandwich.Layout, unit, scratch);
            for (int term = 0; term < terms.Length; term++)
            {
                FindCarriers(terms[term], groups);
                for (int k = 0; k < present.Count; k++)
                {
                    AddPart(rows, unit, term, k);
                }

                AddUnitTerms(terms[term].OfUnitTerms);
            }
        }
    }

    public AbsorbedProducts Absorb(AbsorbedProducts other)
    {
        foreach ((Term own, Term more) in terms.Zip(other.terms))
        {
            own.Products.Add(more.Products);
            own.OfUnitTerms.Add(more.OfUnitTerms);
        }

        return this;
    }

    public AbsorbedProducts Finish()
    {
        sandwich.Layout.Peers.Total(
            $"products by {grouping.Name}",
            [.. terms.SelectMany(term => new[] { term.Products.Storage, term.OfUnitTerms.Storage })]
        );
        return this;
    }

    /// <summary>a_g'(I − M)a_h for the carriers of one term, whose Σa² is <paramref name="whole"/>.</summary>
    public Matrix Hidden(int term, double whole)
    {
        (Projection projection, Matrix products) = (sandwich.Projection, terms[term].Products);
        double[][] sums = [.. Enumerable.Range(0, products.Rows).Select(slot => products.Row(slot).ToArray())];
        double[][] multiples = projection.Multiples(sums, whole);
        Matrix left = new(Math.Max(1, projection.Size), sums.Length),
            right = new(left.Rows, sums.Length),
            hidden = new(sums.Length, sums.Length);
        for (int slot = 0; slot < sums.Length; slot++)
        {
            left.SetColumn(slot, sums[slot]);
            right.SetColumn(slot, multiples[slot]);
        }

        Products.Cross(left, right, hidden);
        return SplitsUnits ? hidden.Mirror().Add(terms[term].OfUnitTerms) : hidden.Mirror();
    }

    private void FindCarriers(Term term, ReadOnlySpan<int> groups)
    {
        present.Clear();
        for (int row = 0; row < groups.Length; row++)
        {
            int carrier = carrierOf[groups[row]];
            slotOfRow[row] = carrier < 0 ? -1 : term.Slots[carrier];
            bool isNew = slotOfRow[row] >= 0 && (row == 0 || slotOfRow[row] != slotOfRow[row - 1]);
            if (isNew && !present.Contains(slotOfRow[row]))
            {
                present.Add(slotOfRow[row]);
            }
        }
    }

    /// <summary>Adds what the k-th of the carriers that are present has in one unit.</summary>
    private void AddPart(WeightedRows rows, int unit, int term, int k)
    {
        Range own = rows.Of(unit);
        ReadOnlySpan<double> weights = rows.Weights(term, own);
        Span<double> vector = part.AsSpan(0, weights.Length),
            sums = terms[term].Products.Row(present[k]);
        for (int row = 0; row < vector.Length; row++)
        {
            vector[row] = slotOfRow[row] == present[k] ? weights[row] : 0;
        }

        int regressors = sandwich.Projection.Regressors;
        for (int column = 0; column < regressors; column++)
        {
            sums[column] += Vectors.Dot(vector, rows.Regressor(column, own));
        }

        // A whole unit's weights have no part along its own terms.
        if (SplitsUnits)
        {
            for (int ownTerm = 0; ownTerm < along.Rows; ownTerm++)
            {
                along[ownTerm, k] =
                    absorber.Units.Scale(ownTerm, unit) * Vectors.Dot(vector, absorber.Units.Column(ownTerm, unit));
            }

            absorber.Units.Remove(unit, vector);
        }

        if (sums.Length > regressors)
        {
            absorber.Shared.AddTotals(sandwich.Layout.Start(unit), vector, sums[regressors..]);
        }
    }

    private void AddUnitTerms(Matrix gram)
    {
        for (int ownTerm = 0; ownTerm < along.Rows && SplitsUnits; ownTerm++)
        {
            ReadOnlySpan<double> products = along.Row(ownTerm);
            for (int a = 0; a < present.Count; a++)
            {
                Span<double> row = gram.Row(present[a]);
                for (int b = 0; b < present.Count; b++)
                {
                    row[present[b]] += products[a] * products[b];
                }
            }
        }
    }

    /// <param name="Slots">Each carrier's row in the matrices, or −1.</param>
    /// <param name="Products">A carrier's products with the regressors, and then with the shared effects' columns.</param>
    /// <param name="OfUnitTerms">What the units' own terms hide of each two carriers, if the clusters cut through units.</param>
    private sealed record Term(int[] Slots, Matrix Products, Matrix OfUnitTerms);
}
