using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>For some terms, the products of each carrier's weights a_g with all that the fit takes out.</summary>
internal sealed class CarrierProducts : IRowSums<CarrierProducts>
{
    private readonly Sandwich sandwich;
    private readonly Grouping grouping;
    private readonly Projection projection;
    private readonly int[] carrierOf,
        scratch,
        rowSlots;

    /// <summary>For each term, each carrier's row in its matrices, or −1.</summary>
    private readonly int[][] slots;

    /// <summary>For each term: a carrier's products with the regressors, and then its period totals.</summary>
    private readonly Matrix[] products;

    /// <summary>For each term, if the clusters cut through units that have terms of their own.</summary>
    private readonly SplitUnits[] splits;

    /// <summary>For each term, if the clusters are the periods: the same products with a period to a column, and last Σa.</summary>
    private readonly Matrix[] byPeriod;

    public CarrierProducts(Sandwich sandwich, Grouping grouping, int[] carrierOf, int allCarriers, int[][] carriers)
    {
        (this.sandwich, this.grouping, this.carrierOf, projection) = (
            sandwich,
            grouping,
            carrierOf,
            sandwich.Projection
        );
        (scratch, rowSlots) = (new int[sandwich.Layout.Longest], new int[sandwich.Layout.Longest]);
        slots = Array.ConvertAll(carriers, own => SlotsOf(own, allCarriers));
        products = Array.ConvertAll(carriers, own => new Matrix(own.Length, projection.Size));
        byPeriod =
            grouping == Grouping.Period
                ? Array.ConvertAll(carriers, _ => new Matrix(projection.Regressors + 1, sandwich.Layout.Periods))
                : [];
        bool split = sandwich.Regression.Effects.HasUnits && !grouping.HoldsUnits;
        splits = split ? Array.ConvertAll(carriers, own => new SplitUnits(sandwich.Regression, own.Length)) : [];
    }

    public void Add(WeightedRows rows)
    {
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            Progress.PollIfCostly((long)products.Length * projection.Regressors * sandwich.Layout.Longest);
            if (!grouping.HoldsUnits)
            {
                AddEachRow(rows, unit);
            }
            else if (carrierOf[grouping.OfUnit(unit)] >= 0)
            {
                AddWhole(rows, unit, carrierOf[grouping.OfUnit(unit)]);
            }
        }
    }

    public CarrierProducts Absorb(CarrierProducts other)
    {
        for (int term = 0; term < products.Length; term++)
        {
            products[term].Add(other.products[term]);
            byPeriod.ElementAtOrDefault(term)?.Add(other.byPeriod[term]);
            splits.ElementAtOrDefault(term)?.Absorb(other.splits[term]);
        }

        return this;
    }

    public CarrierProducts Finish()
    {
        for (int term = 0; term < byPeriod.Length; term++)
        {
            TurnPeriods(term);
        }

        sandwich.Layout.Peers.Total(
            $"products by {grouping.Name}",
            [.. products.Select(one => one.Storage), .. splits.SelectMany(split => split.Flush())]
        );
        return this;
    }

    /// <summary>a_g'(I − M)a_h for the carriers of one term. Call it once.</summary>
    public Matrix Hidden(int term)
    {
        SplitUnits? split = splits.ElementAtOrDefault(term);
        var coordinates = new Matrix(Math.Max(1, projection.Size), products[term].Rows);
        for (int slot = 0; slot < products[term].Rows; slot++)
        {
            Span<double> own = products[term].Row(slot);
            split?.CentreTotals(slot, own[projection.Regressors..]);
            projection.ToCoordinates(own);
            coordinates.SetColumn(slot, own);
        }

        Matrix hidden = GramSum.Of(coordinates);
        return split is null ? hidden : hidden.Add(split.Hidden());
    }

    public static int[] SlotsOf(int[] own, int allCarriers)
    {
        int[] slots = new int[allCarriers];
        Array.Fill(slots, -1);
        foreach ((int slot, int carrier) in own.Index())
        {
            slots[carrier] = slot;
        }

        return slots;
    }

    private void AddWhole(WeightedRows rows, int unit, int carrier)
    {
        Range own = rows.Of(unit);
        for (int term = 0; term < products.Length; term++)
        {
            if (slots[term][carrier] < 0)
            {
                continue;
            }

            ReadOnlySpan<double> weights = rows.Weights(term, own);
            Span<double> sums = products[term].Row(slots[term][carrier]);
            for (int k = 0; k < projection.Regressors; k++)
            {
                sums[k] += Vectors.Dot(weights, rows.Regressor(k, own));
            }

            if (projection.Periods > 0)
            {
                sandwich.Layout.AddByPeriod(unit, weights, sums[projection.Regressors..]);
            }
        }
    }

    private void AddEachRow(WeightedRows rows, int unit)
    {
        Range own = rows.Of(unit);
        ReadOnlySpan<int> groups = grouping.OfRows(sandwich.Layout, unit, scratch);
        for (int term = 0; term < products.Length; term++)
        {
            Span<int> slotOfRow = rowSlots.AsSpan(0, groups.Length);
            int[] ofTerm = slots[term];
            for (int row = 0; row < groups.Length; row++)
            {
                int carrier = carrierOf[groups[row]];
                slotOfRow[row] = carrier < 0 ? -1 : ofTerm[carrier];
            }

            if (!slotOfRow.ContainsAnyExcept(-1))
            {
                continue;
            }

            if (byPeriod.Length > 0)
            {
                AddByPeriod(rows, unit, term);
            }
            else
            {
                AddBySlot(rows, unit, term, slotOfRow);
            }

            if (splits.Length > 0)
            {
                splits[term].Add(unit, rows.Weights(term, own), slotOfRow);
            }
        }
    }

    private void AddByPeriod(WeightedRows rows, int unit, int term)
    {
        Range own = rows.Of(unit);
        ReadOnlySpan<double> weights = rows.Weights(term, own);
        for (int k = 0; k < projection.Regressors; k++)
        {
            sandwich.Layout.AddProductsByPeriod(unit, weights, rows.Regressor(k, own), byPeriod[term].Row(k));
        }

        sandwich.Layout.AddByPeriod(unit, weights, byPeriod[term].Row(projection.Regressors));
    }

    private void AddBySlot(WeightedRows rows, int unit, int term, ReadOnlySpan<int> slotOfRow)
    {
        Range own = rows.Of(unit);
        ReadOnlySpan<double> weights = rows.Weights(term, own);
        ReadOnlySpan<int> periods = sandwich.Layout.PeriodsOf(unit);
        for (int row = 0; row < slotOfRow.Length; row++)
        {
            if (slotOfRow[row] < 0)
            {
                continue;
            }

            Span<double> sums = products[term].Row(slotOfRow[row]);
            for (int k = 0; k < projection.Regressors; k++)
            {
                sums[k] += weights[row] * rows.Regressor(k, own)[row];
            }

            if (projection.Periods > 0)
            {
                sums[projection.Regressors + periods[row]] += weights[row];
            }
        }
    }

    /// <summary>Moves one term's sums by period into its carriers' rows.</summary>
    private void TurnPeriods(int term)
    {
        for (int t = 0; t < carrierOf.Length; t++)
        {
            int slot = carrierOf[t] < 0 ? -1 : slots[term][carrierOf[t]];
            if (slot < 0)
            {
                continue;
            }

            double[] sums = byPeriod[term].Column(t);
            sums.AsSpan(..^1).CopyTo(products[term].Row(slot));
            if (projection.Periods > 0)
            {
                products[term][slot, projection.Regressors + t] = sums[^1];
            }
        }
    }
}
