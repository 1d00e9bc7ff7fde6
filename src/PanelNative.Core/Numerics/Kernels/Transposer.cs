using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace PanelNative.Numerics;

internal static unsafe class Transposer
{
    /// <summary>
    /// target[k·columns + t] = source[t·stride + k], for the first <paramref name="rows"/> values of each column.
    /// </summary>
    public static void Copy(ReadOnlySpan<double> source, int stride, int rows, int columns, Span<double> target)
    {
        fixed (
            double* from = source[..(((columns - 1) * stride) + rows)],
                to = target[..(rows * columns)]
        )
        {
            int blocked = Avx.IsSupported && columns >= 4 ? rows & -4 : 0;
            for (int next = 0; next < columns && blocked > 0; next += 4)
            {
                // The last four columns may overlap the ones before.
                int t = Math.Min(next, columns - 4);
                double* a = from + ((long)t * stride),
                    b = a + stride,
                    c = b + stride,
                    d = c + stride,
                    cell = to + t;
                for (int k = 0; k < blocked; k += 4, cell += 4 * columns)
                {
                    Prefetch.Line(((k & 4) == 0 ? a : c) + (4L * stride) + k);
                    Prefetch.Line(((k & 4) == 0 ? b : d) + (4L * stride) + k);
                    Vector256<double> w = Vector256.Load(a + k),
                        x = Vector256.Load(b + k),
                        y = Vector256.Load(c + k),
                        z = Vector256.Load(d + k);
                    (w, x, y, z) = (
                        Avx.UnpackLow(w, x),
                        Avx.UnpackHigh(w, x),
                        Avx.UnpackLow(y, z),
                        Avx.UnpackHigh(y, z)
                    );
                    Avx.Permute2x128(w, y, 0x20).Store(cell);
                    Avx.Permute2x128(x, z, 0x20).Store(cell + columns);
                    Avx.Permute2x128(w, y, 0x31).Store(cell + (2 * columns));
                    Avx.Permute2x128(x, z, 0x31).Store(cell + (3 * columns));
                }
            }

            for (int t = 0; t < columns; t++)
            {
                for (int k = blocked; k < rows; k++)
                {
                    to[(k * columns) + t] = from[((long)t * stride) + k];
                }
            }
        }
    }
}
