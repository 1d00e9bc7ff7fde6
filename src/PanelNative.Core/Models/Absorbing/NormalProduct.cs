using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Sc = D'MDc from one pass over the rows, for a c in each lane. The parts keep their sums from call to call.</summary>
internal sealed class NormalProduct(Absorber absorber)
{
    private const int MostParts = 8,
        RowsAhead = 48;

    /// <summary>With more groups than this, a term's multiples and totals do not stay in the cache.</summary>
    private const int CachedGroups = 4096;

    private readonly Vector<double>[][] sums =
    [
        .. Enumerable
            .Range(0, absorber.Parts(4L * absorber.Shared.Width, MostParts))
            .Select(_ => new Vector<double>[absorber.Shared.Width]),
    ];

    /// <summary>Valid until the next call.</summary>
    public Vector<double>[] Times(Vector<double>[] multiples)
    {
        long units = absorber.Layout.Units;
        Work.For(
            sums.Length,
            part =>
                AddUnits(
                    (int)(units * part / sums.Length),
                    (int)(units * (part + 1) / sums.Length),
                    multiples,
                    sums[part]
                )
        );
        foreach (Vector<double>[] part in sums.AsSpan(1))
        {
            for (int column = 0; column < part.Length; column++)
            {
                sums[0][column] += part[column];
            }
        }

        return sums[0];
    }

    private void AddUnits(int first, int end, Vector<double>[] multiples, Vector<double>[] totals)
    {
        Layout layout = absorber.Layout;
        var scratch = new Vector<double>[layout.Longest];
        Array.Clear(totals);
        for (int unit = first; unit < end; unit++)
        {
            Span<Vector<double>> rows = scratch.AsSpan(0, layout.Length(unit));
            rows.Clear();
            foreach (SharedTerm term in absorber.Shared.All)
            {
                FetchAhead(term, layout.Start(unit), rows.Length, multiples, totals);
                Gather(term, layout.Start(unit), multiples.AsSpan(term.First), rows);
            }

            for (int own = 0; own < absorber.Units.Count; own++)
            {
                Remove(absorber.Units.Column(own, unit), absorber.Units.Scale(own, unit), rows);
            }

            foreach (SharedTerm term in absorber.Shared.All)
            {
                Scatter(term, layout.Start(unit), rows, totals.AsSpan(term.First));
            }
        }
    }

    private static void FetchAhead(
        SharedTerm term,
        int start,
        int count,
        Vector<double>[] multiples,
        Vector<double>[] totals
    )
    {
        if (term.Groups <= CachedGroups || start > term.Codes.Length - count - RowsAhead)
        {
            return;
        }

        foreach (int code in term.Codes.AsSpan(start + RowsAhead, count))
        {
            Prefetch.At<Vector<double>>(multiples, term.First + code);
            Prefetch.At<Vector<double>>(totals, term.First + code);
        }
    }

    private static void Gather(
        SharedTerm term,
        int start,
        ReadOnlySpan<Vector<double>> multiples,
        Span<Vector<double>> rows
    )
    {
        ReadOnlySpan<int> codes = term.Codes.AsSpan(start, rows.Length);
        ReadOnlySpan<double> values = term.Values.AsSpan(start, rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = Vectors.MultiplyAdd(new(values[k]), multiples[codes[k]], rows[k]);
        }
    }

    private static void Remove(ReadOnlySpan<double> direction, double scale, Span<Vector<double>> rows)
    {
        Vector<double> along = default;
        for (int k = 0; k < rows.Length; k++)
        {
            along = Vectors.MultiplyAdd(new(direction[k]), rows[k], along);
        }

        along *= -scale * scale;
        for (int k = 0; k < rows.Length; k++)
        {
            rows[k] = Vectors.MultiplyAdd(new(direction[k]), along, rows[k]);
        }
    }

    private static void Scatter(
        SharedTerm term,
        int start,
        ReadOnlySpan<Vector<double>> rows,
        Span<Vector<double>> totals
    )
    {
        ReadOnlySpan<int> codes = term.Codes.AsSpan(start, rows.Length);
        ReadOnlySpan<double> values = term.Values.AsSpan(start, rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            totals[codes[k]] = Vectors.MultiplyAdd(new(values[k]), rows[k], totals[codes[k]]);
        }
    }
}
