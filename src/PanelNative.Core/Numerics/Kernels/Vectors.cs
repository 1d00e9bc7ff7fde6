using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PanelNative.Numerics;

/// <summary>
/// Vector loops tuned for the short rows of a panel, where a call's overhead is most of its cost.
/// A row's tail is one last, overlapping vector with the repeated lanes masked off.
/// </summary>
internal static class Vectors
{
    public static int Width => Vector<double>.Count;

    /// <summary>The name of the code path this build runs on.</summary>
    public static string Path =>
        Width switch
        {
            8 => "avx512",
            4 => "avx2",
            _ => "portable",
        };

    public static Span<Vector<double>> Lanes(Span<double> padded) => MemoryMarshal.Cast<double, Vector<double>>(padded);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> c) =>
        Vector.MultiplyAddEstimate(a, b, c);

    /// <summary>The value in the lanes where the condition is above a bound, and 0 in the others, even for NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Where(Vector<double> condition, double above, Vector<double> value) =>
        value & Vector.AsVectorDouble(Vector.GreaterThan(condition, new Vector<double>(above)));

    public static double SumOfSquares(ReadOnlySpan<double> x) => Dot(x, x);

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        y = y[..x.Length];
        int last = x.Length - Width;
        if (last < 0)
        {
            double total = 0;
            for (int k = 0; k < x.Length; k++)
            {
                total += x[k] * y[k];
            }

            return total;
        }

        Vector<double> a = (Load(x, last) & Tail(x.Length)) * Load(y, last),
            b = default,
            c = default,
            d = default;
        int i = 0;
        for (; i + (3 * Width) < last; i += 4 * Width)
        {
            a = MultiplyAdd(Load(x, i), Load(y, i), a);
            b = MultiplyAdd(Load(x, i + Width), Load(y, i + Width), b);
            c = MultiplyAdd(Load(x, i + (2 * Width)), Load(y, i + (2 * Width)), c);
            d = MultiplyAdd(Load(x, i + (3 * Width)), Load(y, i + (3 * Width)), d);
        }

        for (; i < last; i += Width)
        {
            b = MultiplyAdd(Load(x, i), Load(y, i), b);
        }

        return LaneSums.Of(a + b + (c + d));
    }

    public static void Cube(ReadOnlySpan<double> x, Span<double> target)
    {
        target = target[..x.Length];
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Store(Load(x, i) * Load(x, i) * Load(x, i), target, i);
        }

        for (; i < x.Length; i++)
        {
            target[i] = x[i] * x[i] * x[i];
        }
    }

    public static double SumOfFourthPowers(ReadOnlySpan<double> x)
    {
        Vector<double> lanes = default;
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Vector<double> square = Load(x, i) * Load(x, i);
            lanes = MultiplyAdd(square, square, lanes);
        }

        double total = LaneSums.Of(lanes);
        for (; i < x.Length; i++)
        {
            total += x[i] * x[i] * x[i] * x[i];
        }

        return total;
    }

    public static double Sum(ReadOnlySpan<double> x) => SumAbout(x, 0);

    /// <summary>The largest magnitude; NaN if any value is NaN.</summary>
    public static double Magnitude(ReadOnlySpan<double> x)
    {
        // Doubles without their sign order as integers do, with NaN on top.
        Vector<long> lanes = default;
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            lanes = Vector.Max(lanes, Vector.AsVectorInt64(Vector.Abs(Load(x, i))));
        }

        long top = 0;
        for (int lane = 0; lane < Width; lane++)
        {
            top = Math.Max(top, lanes[lane]);
        }

        for (; i < x.Length; i++)
        {
            top = Math.Max(top, BitConverter.DoubleToInt64Bits(Math.Abs(x[i])));
        }

        return BitConverter.Int64BitsToDouble(top);
    }

    /// <summary>target += factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, ReadOnlySpan<double> x, double factor)
    {
        // A scalar tail: the target is often read again at once, and an overlapping store would stall that read.
        x = x[..target.Length];
        var scale = new Vector<double>(factor);
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Store(MultiplyAdd(scale, Load(x, i), Load(target, i)), target, i);
        }

        for (; i < x.Length; i++)
        {
            target[i] = double.MultiplyAddEstimate(factor, x[i], target[i]);
        }
    }

    /// <summary>Adds x into target, and returns target.</summary>
    public static void AddProducts(Span<double> target, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Span<Vector<double>> sums = Lanes(target);
        for (int k = 0; k < sums.Length; k++)
        {
            sums[k] = MultiplyAdd(new(x[(k * Width)..]), new(y[(k * Width)..]), sums[k]);
        }

        for (int k = sums.Length * Width; k < target.Length; k++)
        {
            target[k] += x[k] * y[k];
        }
    }

    public static double[] Add(double[] target, double[] x)
    {
        AddScaled(target, x, 1);
        return target;
    }

    /// <summary>target *= x, term by term.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> x)
    {
        x = x[..target.Length];
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Store(Load(x, i) * Load(target, i), target, i);
        }

        for (; i < x.Length; i++)
        {
            target[i] *= x[i];
        }
    }

    public static void SquareRoot(ReadOnlySpan<double> x, Span<double> target)
    {
        target = target[..x.Length];
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Store(Vector.SquareRoot(Load(x, i)), target, i);
        }

        for (; i < x.Length; i++)
        {
            target[i] = Math.Sqrt(x[i]);
        }
    }

    public static void Scale(Span<double> x, double factor) => Affine(x, x, 0, 0, factor);

    /// <summary>Writes x less its mean, and returns the mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Centre(ReadOnlySpan<double> x, Span<double> target)
    {
        // Measuring from the first value keeps a large level from costing digits, and makes a constant exactly 0.
        double origin = x[0],
            offset = SumAbout(x, origin) / x.Length;
        Affine(x, target, origin, offset, 1);
        return origin + offset;
    }

    /// <summary>
    /// Writes x centred and scaled to length 1 (zeros if it is constant), and returns its centred sum of squares.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Standardise(ReadOnlySpan<double> x, Span<double> target)
    {
        double origin = x[0];
        (double offset, double squares) = Spread(x);
        Affine(x, target, origin, offset, squares > 0 ? 1 / Math.Sqrt(squares) : 0);
        return squares;
    }

    /// <summary>The mean less the first value, and the sum of squares about the mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Offset, double Squares) Spread(ReadOnlySpan<double> x)
    {
        // About one of the values, Σd² is at most T times the centred sum, so one pass loses no more than log T digits.
        double origin = x[0],
            sum = 0,
            squares = 0;
        int last = x.Length - Width;
        if (last < 0)
        {
            foreach (double value in x)
            {
                sum += value - origin;
                squares += (value - origin) * (value - origin);
            }
        }
        else
        {
            var from = new Vector<double>(origin);
            Vector<double> first = (Load(x, last) - from) & Tail(x.Length),
                second = first * first;
            for (int i = 0; i < last; i += Width)
            {
                Vector<double> d = Load(x, i) - from;
                first += d;
                second = MultiplyAdd(d, d, second);
            }

            (sum, squares) = (LaneSums.Of(first), LaneSums.Of(second));
        }

        double offset = sum / x.Length;
        return (offset, squares - (sum * offset));
    }

    /// <summary>target = (x − origin − offset) · factor; the two may be the same span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Affine(ReadOnlySpan<double> x, Span<double> target, double origin, double offset, double factor)
    {
        target = target[..x.Length];
        int last = x.Length - Width;
        if (last < 0)
        {
            for (int k = 0; k < x.Length; k++)
            {
                target[k] = (x[k] - origin - offset) * factor;
            }

            return;
        }

        Vector<double> from = new(origin),
            shift = new(offset),
            scale = new(factor);
        Vector<double> tail = (Load(x, last) - from - shift) * scale;
        for (int i = 0; i < last; i += Width)
        {
            Store((Load(x, i) - from - shift) * scale, target, i);
        }

        Store(tail, target, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SumAbout(ReadOnlySpan<double> x, double origin)
    {
        int last = x.Length - Width;
        if (last < 0)
        {
            double total = 0;
            foreach (double value in x)
            {
                total += value - origin;
            }

            return total;
        }

        var from = new Vector<double>(origin);
        Vector<double> lanes = (Load(x, last) - from) & Tail(x.Length);
        for (int i = 0; i < last; i += Width)
        {
            lanes += Load(x, i) - from;
        }

        return LaneSums.Of(lanes);
    }

    /// <summary>The lanes of the last vector that the loop before it does not cover.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Tail(int length) =>
        Vector.AsVectorDouble(Vector.GreaterThanOrEqual(Vector<long>.Indices, new Vector<long>(-length & (Width - 1))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ReadOnlySpan<double> x, int at) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(x), (nuint)at);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> value, Span<double> x, int at) =>
        value.StoreUnsafe(ref MemoryMarshal.GetReference(x), (nuint)at);
}
