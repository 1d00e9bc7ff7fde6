using System.Numerics;
using System.Runtime.CompilerServices;

namespace PanelNative.Numerics;

/// <summary>One unit's values x, at the periods that it has, against four vectors in a row for each period.</summary>
internal static unsafe class OverlapKernel
{
    /// <summary>Writes four vectors of Σ mask·x, and then four of Σ mask·x².</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Moments(double* x, int[] periods, Vector<double>* masks, nint stride, Vector<double>* target)
    {
        Vector<double> a = default,
            b = default,
            c = default,
            d = default,
            p = default,
            q = default,
            r = default,
            s = default;
        foreach (int period in periods)
        {
            Vector<double>* mask = masks + (period * stride);
            Vector<double> value = new(*x++),
                square = value * value;
            a = Vectors.MultiplyAdd(value, mask[0], a);
            b = Vectors.MultiplyAdd(value, mask[1], b);
            c = Vectors.MultiplyAdd(value, mask[2], c);
            d = Vectors.MultiplyAdd(value, mask[3], d);
            p = Vectors.MultiplyAdd(square, mask[0], p);
            q = Vectors.MultiplyAdd(square, mask[1], q);
            r = Vectors.MultiplyAdd(square, mask[2], r);
            s = Vectors.MultiplyAdd(square, mask[3], s);
        }

        (target[0], target[1], target[2], target[3]) = (a, b, c, d);
        (target[4], target[5], target[6], target[7]) = (p, q, r, s);
    }

    /// <summary>Adds x times four vectors of scales to each period's row.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void AddScaled(double* x, int[] periods, Vector<double>* scales, Vector<double>* rows, nint stride)
    {
        Vector<double> a = scales[0],
            b = scales[1],
            c = scales[2],
            d = scales[3];
        foreach (int period in periods)
        {
            Vector<double>* row = rows + (period * stride);
            Vector<double> value = new(*x++);
            row[0] = Vectors.MultiplyAdd(value, a, row[0]);
            row[1] = Vectors.MultiplyAdd(value, b, row[1]);
            row[2] = Vectors.MultiplyAdd(value, c, row[2]);
            row[3] = Vectors.MultiplyAdd(value, d, row[3]);
        }
    }
}
