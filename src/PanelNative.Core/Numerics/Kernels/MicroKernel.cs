using System.Numerics;
using System.Runtime.CompilerServices;

namespace PanelNative.Numerics;

/// <summary>
/// c[i, j] (+)= Σₖ a[k, i]·b[k, j] for one block held in registers: 8 rows by 3 vectors with
/// AVX-512's 32 registers, 4 rows by 3 vectors elsewhere. The compiler folds every size test away.
/// </summary>
internal static unsafe class MicroKernel
{
    public const int MostVectors = 3;

    private interface ICount
    {
        static abstract int Value { get; }
    }

    public static int Rows => Vector<double>.Count == 8 ? 8 : 4;

    /// <summary>
    /// Covers <paramref name="rows"/> rounded up to 2, 4 or 8, at most <see cref="Rows"/>. Each step prefetches a
    /// line of <paramref name="upcoming"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run(
        int rows,
        int vectors,
        int depth,
        double* a,
        int aStride,
        double* b,
        int bStride,
        double* c,
        int cStride,
        bool add,
        double* upcoming
    )
    {
        if (Rows == 8 && rows > 4)
        {
            Run<Eight>(vectors, depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
        else if (rows > 2)
        {
            Run<Four>(vectors, depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
        else
        {
            Run<Two>(vectors, depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<TRows>(
        int vectors,
        int depth,
        double* a,
        int aStride,
        double* b,
        int bStride,
        double* c,
        int cStride,
        bool add,
        double* upcoming
    )
        where TRows : struct, ICount
    {
        if (vectors >= MostVectors)
        {
            Block<TRows, Three>(depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
        else if (vectors == 2)
        {
            Block<TRows, Two>(depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
        else
        {
            Block<TRows, One>(depth, a, aStride, b, bStride, c, cStride, add, upcoming);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Block<TRows, TVectors>(
        int depth,
        double* a,
        nint aStride,
        double* b,
        nint bStride,
        double* c,
        nint cStride,
        bool add,
        double* upcoming
    )
        where TRows : struct, ICount
        where TVectors : struct, ICount
    {
        Vector<double> p0 = default,
            p1 = default,
            p2 = default,
            p3 = default,
            p4 = default,
            p5 = default,
            p6 = default,
            p7 = default;
        Vector<double> q0 = default,
            q1 = default,
            q2 = default,
            q3 = default,
            q4 = default,
            q5 = default,
            q6 = default,
            q7 = default;
        Vector<double> r0 = default,
            r1 = default,
            r2 = default,
            r3 = default,
            r4 = default,
            r5 = default,
            r6 = default,
            r7 = default;
        for (int row = 0; row < TRows.Value; row++)
        {
            Prefetch.Line(c + (row * cStride));
            Prefetch.Line(c + (row * cStride) + Vector<double>.Count);
            Prefetch.Line(c + (row * cStride) + (2 * Vector<double>.Count));
        }

        for (; depth > 0; depth--, a += aStride, b += bStride, upcoming += Matrix.Line)
        {
            Prefetch.Line(upcoming);
            Vector<double> x = Vector.Load(b);
            Vector<double> y = TVectors.Value > 1 ? Vector.Load(b + Vector<double>.Count) : default;
            Vector<double> z = TVectors.Value > 2 ? Vector.Load(b + (2 * Vector<double>.Count)) : default;
            Update<TVectors>(a[0], x, y, z, ref p0, ref q0, ref r0);
            Update<TVectors>(a[1], x, y, z, ref p1, ref q1, ref r1);
            if (TRows.Value > 2)
            {
                Update<TVectors>(a[2], x, y, z, ref p2, ref q2, ref r2);
                Update<TVectors>(a[3], x, y, z, ref p3, ref q3, ref r3);
            }

            if (TRows.Value > 4)
            {
                Update<TVectors>(a[4], x, y, z, ref p4, ref q4, ref r4);
                Update<TVectors>(a[5], x, y, z, ref p5, ref q5, ref r5);
                Update<TVectors>(a[6], x, y, z, ref p6, ref q6, ref r6);
                Update<TVectors>(a[7], x, y, z, ref p7, ref q7, ref r7);
            }
        }

        Write<TVectors>(c, p0, q0, r0, add);
        Write<TVectors>(c + cStride, p1, q1, r1, add);
        if (TRows.Value > 2)
        {
            Write<TVectors>(c + (2 * cStride), p2, q2, r2, add);
            Write<TVectors>(c + (3 * cStride), p3, q3, r3, add);
        }

        if (TRows.Value > 4)
        {
            Write<TVectors>(c + (4 * cStride), p4, q4, r4, add);
            Write<TVectors>(c + (5 * cStride), p5, q5, r5, add);
            Write<TVectors>(c + (6 * cStride), p6, q6, r6, add);
            Write<TVectors>(c + (7 * cStride), p7, q7, r7, add);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Update<TVectors>(
        double a,
        Vector<double> x,
        Vector<double> y,
        Vector<double> z,
        ref Vector<double> p,
        ref Vector<double> q,
        ref Vector<double> r
    )
        where TVectors : struct, ICount
    {
        var factor = new Vector<double>(a);
        p = Vector.MultiplyAddEstimate(factor, x, p);
        if (TVectors.Value > 1)
        {
            q = Vector.MultiplyAddEstimate(factor, y, q);
        }

        if (TVectors.Value > 2)
        {
            r = Vector.MultiplyAddEstimate(factor, z, r);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write<TVectors>(double* c, Vector<double> p, Vector<double> q, Vector<double> r, bool add)
        where TVectors : struct, ICount
    {
        (add ? p + Vector.Load(c) : p).Store(c);
        if (TVectors.Value > 1)
        {
            c += Vector<double>.Count;
            (add ? q + Vector.Load(c) : q).Store(c);
        }

        if (TVectors.Value > 2)
        {
            c += Vector<double>.Count;
            (add ? r + Vector.Load(c) : r).Store(c);
        }
    }

    private struct One : ICount
    {
        public static int Value => 1;
    }

    private struct Two : ICount
    {
        public static int Value => 2;
    }

    private struct Three : ICount
    {
        public static int Value => 3;
    }

    private struct Four : ICount
    {
        public static int Value => 4;
    }

    private struct Eight : ICount
    {
        public static int Value => 8;
    }
}
