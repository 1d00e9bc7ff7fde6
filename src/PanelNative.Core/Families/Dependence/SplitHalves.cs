using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Prepares units for <see cref="SplitLm"/>. A unit becomes one row of four segments: the first half's
/// quasi-differenced, refitted and standardised residuals a, the second half's b, and then the coordinates
/// of a and of b in the directions where serial correlation across the cut would show.
/// </summary>
internal sealed class SplitHalves
{
    public const int FewestPeriods = 7;

    private const int LongestMemory = 64;

    private readonly long firstEnd,
        secondStart;
    private readonly long[] positions;
    private readonly double[] carry = new double[LongestMemory],
        scale = new double[LongestMemory],
        intercept = new double[LongestMemory];
    private readonly UnitBasis[] directions;
    private readonly Panel? ownRegressors;

    public SplitHalves(Layout layout, double autoregression, Panel? ownRegressors, int gap)
    {
        this.ownRegressors = ownRegressors;
        positions = layout.Positions.ToArray();

        // The first period only starts the differences. The cut halves the other rows, and the gap's periods after
        // it are left out.
        int[] counts = layout.UnitsPerPeriod();
        int cut = 1;
        for (long before = 0; 2 * (before + counts[cut]) <= layout.Rows - counts[0] && cut < layout.Periods - 1; cut++)
        {
            before += counts[cut];
        }

        cut = Math.Clamp(cut, 4, layout.Periods - 3 - gap);
        (firstEnd, secondStart) = (positions[cut], positions[cut + gap]);
        directions = [Directions(positions[1..cut], firstEnd - 1), Directions(positions[(cut + gap)..], secondStart)];
        int[] lengths = [cut - 1, layout.Periods - cut - gap, directions[0].Rank - 1, directions[1].Rank - 1];
        Segments = [.. lengths.Select((length, k) => new Range(lengths[..k].Sum(), lengths[..k].Sum() + length))];

        // Across g periods an AR(1) carries φᵍ of its value, with innovations of variance Σφ²ᵏ.
        double variance = 0,
            level = 0;
        carry[0] = 1;
        for (int g = 1; g < LongestMemory; g++)
        {
            (variance, level) = (variance + (carry[g - 1] * carry[g - 1]), level + carry[g - 1]);
            (carry[g], scale[g], intercept[g]) = (
                carry[g - 1] * autoregression,
                1 / Math.Sqrt(variance),
                level / Math.Sqrt(variance)
            );
        }
    }

    public Range[] Segments { get; }

    public int Width => Segments[^1].End.Value;

    public int FewestDirections => directions.Min(side => side.Rank) - 1;

    /// <summary>Whether the unit has two differenced rows in each half.</summary>
    public bool Spans(Layout layout, int unit) =>
        layout.PeriodsOf(unit) is { Length: >= 5 } periods
        && layout.Positions.Span[periods[2]] < firstEnd
        && layout.Positions.Span[periods[^2]] >= secondStart;

    private int[] Places(Layout part) =>
        [.. part.Positions.ToArray().Select(time => Array.BinarySearch(positions, time))];

    private static UnitBasis Directions(long[] times, long cut)
    {
        double[] decays = Tuning.SplitDecays.Last(choice => times.Length >= choice.FewestPeriods).Decays;
        var basis = new UnitBasis(decays.Length, times.Length);
        basis.Reset(times.Length);
        foreach (double decay in decays.Prepend(1))
        {
            times.Select(time => Math.Pow(decay, Math.Abs(time - cut))).ToArray().CopyTo(basis.Candidate);
            basis.Accept(0, 0);
        }

        return basis;
    }

    /// <summary>For one thread. The series may lack some of the whole panel's periods.</summary>
    internal ref struct Writer(SplitHalves halves, Series series)
    {
        private readonly Layout layout = series.Layout;
        private readonly UnitBasis basis = new((halves.ownRegressors?.Terms ?? 0) + 1, series.Layout.Longest);
        private readonly long[] times = series.Layout.Positions.ToArray();
        private readonly int[] places = halves.Places(series.Layout);
        private readonly double[] term = new double[halves.ownRegressors?.Layout.Longest ?? 0];
        private readonly int[] gaps = new int[series.Layout.Longest];
        private readonly double[] half = new double[series.Layout.Longest],
            coordinates = new double[(halves.ownRegressors?.Terms ?? 0) + 2];
        private readonly bool regular =
            halves.ownRegressors is null
            && series.Layout.Balanced
            && series.Layout.Periods == halves.positions.Length
            && halves.positions[^1] - halves.positions[0] == halves.positions.Length - 1;
        private Series.Reader reader = series.Open();

        /// <summary>False, with a row of zeros, if either half has no variation left.</summary>
        public bool Write(int unit, int panelUnit, Span<double> row)
        {
            ReadOnlySpan<double> values = reader[unit];
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            if (regular)
            {
                return WriteRegular(values, row) && Project(row);
            }

            int firstEnd = 1,
                secondStart = 1;
            for (int k = 1; k < periods.Length; k++)
            {
                long time = times[periods[k]];
                gaps[k] = (int)Math.Min(LongestMemory - 1, time - times[periods[k - 1]]);
                firstEnd += time < halves.firstEnd ? 1 : 0;
                secondStart += time < halves.secondStart ? 1 : 0;
            }

            row.Clear();
            int secondOrigin = halves.positions.Length - row[halves.Segments[1]].Length;
            if (
                !WriteHalf(values, periods, panelUnit, 1, firstEnd, row[halves.Segments[0]], 1)
                || !WriteHalf(
                    values,
                    periods,
                    panelUnit,
                    secondStart,
                    periods.Length,
                    row[halves.Segments[1]],
                    secondOrigin
                )
            )
            {
                row.Clear();
                return false;
            }

            return Project(row);
        }

        /// <summary>With no gaps and no regressors of a unit's own, refitting a half is just centring it.</summary>
        private readonly bool WriteRegular(ReadOnlySpan<double> values, Span<double> row)
        {
            for (int side = 0; side < 2; side++)
            {
                Span<double> own = row[halves.Segments[side]];
                int first = side == 0 ? 1 : values.Length - own.Length;
                (double origin, double root, double sum, double squares) = (values[first], halves.carry[1], 0, 0);
                for (int k = 0; k < own.Length; k++)
                {
                    sum += own[k] = values[first + k] - origin - (root * (values[first + k - 1] - origin));
                }

                double mean = sum / own.Length;
                foreach (ref double value in own)
                {
                    value -= mean;
                    squares += value * value;
                }

                if (LeastSquares.IsNegligible(squares, sum * mean, origin * origin * own.Length))
                {
                    row.Clear();
                    return false;
                }

                Vectors.Scale(own, 1 / Math.Sqrt(squares));
            }

            return true;
        }

        private readonly bool Project(Span<double> row)
        {
            for (int side = 0; side < 2; side++)
            {
                Span<double> projected = row[halves.Segments[side + 2]];
                for (int k = 0; k < projected.Length; k++)
                {
                    projected[k] = Vectors.Dot(row[halves.Segments[side]], halves.directions[side][k + 1]);
                }
            }

            return true;
        }

        private readonly bool WriteHalf(
            ReadOnlySpan<double> values,
            ReadOnlySpan<int> periods,
            int panelUnit,
            int first,
            int end,
            Span<double> segment,
            int origin
        )
        {
            Span<double> own = half.AsSpan(0, end - first);
            basis.Reset(own.Length);
            Span<double> constant = basis.Candidate;
            for (int k = 0; k < constant.Length; k++)
            {
                constant[k] = halves.intercept[gaps[first + k]];
            }

            basis.Accept(0, 0);
            for (int column = 0; column < halves.ownRegressors?.Terms && basis.Rank < own.Length; column++)
            {
                basis.Accept(
                    0,
                    Difference(halves.ownRegressors!.Term(column, panelUnit, term), first, basis.Candidate)
                );
            }

            double removed = Difference(values, first, own);
            basis.Project(own, coordinates);
            double squares = Vectors.SumOfSquares(own);
            if (
                basis.Rank >= own.Length
                || LeastSquares.IsNegligible(squares, Vectors.SumOfSquares(coordinates.AsSpan(0, basis.Rank)), removed)
            )
            {
                return false;
            }

            double length = 1 / Math.Sqrt(squares);
            for (int k = 0; k < own.Length; k++)
            {
                segment[places[periods[first + k]] - origin] = own[k] * length;
            }

            return true;
        }

        /// <summary>
        /// Measures from one of the values, which the intercept absorbs, and returns the squares so removed.
        /// </summary>
        private readonly double Difference(ReadOnlySpan<double> values, int first, Span<double> target)
        {
            double origin = values[first];
            for (int k = 0; k < target.Length; k++)
            {
                int gap = gaps[first + k];
                target[k] =
                    (values[first + k] - origin - (halves.carry[gap] * (values[first + k - 1] - origin)))
                    * halves.scale[gap];
            }

            return origin * origin * target.Length;
        }
    }
}
