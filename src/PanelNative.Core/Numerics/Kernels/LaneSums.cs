using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PanelNative.Numerics;

/// <summary>Sums across a vector's lanes. Vector.Sum adds them pair by pair, which costs more than a short row's loop.</summary>
internal static unsafe class LaneSums
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(Vector<double> lanes)
    {
        if (Vector<double>.Count == 8)
        {
            Vector512<double> whole = lanes.AsVector512();
            return Of(whole.GetLower() + whole.GetUpper());
        }

        return Vector<double>.Count == 4 ? Of(lanes.AsVector256()) : Vector.Sum(lanes);
    }

    /// <summary>Lane k holds the sum of vector k, for as many vectors as there are lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> OfEach(Vector<double>* vectors)
    {
        Vector<double> sums = Pairs(vectors[0], vectors[1]);
        if (Vector<double>.Count > 2)
        {
            sums = Pairs(sums, Pairs(vectors[2], vectors[3]));
        }

        if (Vector<double>.Count > 4)
        {
            sums = Pairs(sums, Pairs(Pairs(vectors[4], vectors[5]), Pairs(vectors[6], vectors[7])));
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Of(Vector256<double> lanes) => Vector128.Sum(lanes.GetLower() + lanes.GetUpper());

    /// <summary>The sums of neighbouring lanes: those of a, and then those of b. Only x86 has more than two lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Pairs(Vector<double> a, Vector<double> b)
    {
        if (Vector<double>.Count == 8)
        {
            Vector512<long> even = Vector512.Create(0L, 2, 4, 6, 8, 10, 12, 14),
                odd = Vector512.Create(1L, 3, 5, 7, 9, 11, 13, 15);
            return Avx512F.PermuteVar8x64x2(a.AsVector512(), even, b.AsVector512()).AsVector()
                + Avx512F.PermuteVar8x64x2(a.AsVector512(), odd, b.AsVector512()).AsVector();
        }

        if (Vector<double>.Count == 4)
        {
            return Avx2.Permute4x64(Avx.HorizontalAdd(a.AsVector256(), b.AsVector256()), 0b11_01_10_00).AsVector();
        }

        return Vector128.Create(Vector.Sum(a), Vector.Sum(b)).AsVector();
    }
}
