using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>Where a cell lies in some text.</summary>
internal readonly record struct Cell(int Start, int Length)
{
    public ReadOnlySpan<byte> In(ReadOnlySpan<byte> text) => text.Slice(Start, Length);
}

/// <summary>
/// <see cref="NumberText.Of(ReadOnlySpan{byte})"/> for many cells of a sign, digits and one mark in up to 15 bytes. A loop over
/// the digits would mispredict signs and lengths, so each cell is one vector; and each step runs over all the cells,
/// because one cell's steps must wait for each other.
/// </summary>
internal static unsafe class ShortNumbers
{
    public const int MostCells = 256;

    private const int Lanes = 16;

    /// <summary>The vector at place k has its last k lanes set.</summary>
    private static ReadOnlySpan<sbyte> LastLanes =>
        [
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
            -1,
        ];

    /// <summary>The cells must lie in the text. Any other kind gets the form Text, as does one too near the start of the text to read back from.</summary>
    [SkipLocalsInit]
    public static void Read(ReadOnlySpan<byte> text, ReadOnlySpan<Cell> cells, Span<double> values, Span<Form> forms)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(cells.Length, MostCells);
        Vector128<byte>* digits = stackalloc Vector128<byte>[MostCells];
        double* divisors = stackalloc double[MostCells];
        values = values[..cells.Length];
        fixed (byte* bytes = text)
        fixed (Cell* first = cells)
        fixed (Form* written = forms[..cells.Length])
        {
            Align(bytes, first, first + cells.Length, digits, divisors, written);
        }

        for (int k = 0; k < values.Length; k++)
        {
            // Neighbours join by one multiplication: digits into pairs, those into fours, and those into eights.
            const ulong JoinFours = (10_000UL << 32) + 1;
            Vector128<ushort> pairs = (digits[k].AsUInt16() * ((10 << 8) + 1)) >> 8;
            Vector128<ulong> fours = ((pairs.AsUInt32() * ((100 << 16) + 1)) >> 16).AsUInt64();
            values[k] = (long)((((fours[0] * JoinFours) >> 32) * 100_000_000) + ((fours[1] * JoinFours) >> 32));
            if (Vector128.GreaterThanAny(digits[k], Vector128.Create((byte)9)))
            {
                forms[k] = Form.Text;
            }
        }

        int next = 0;
        for (; next + Vectors.Width <= values.Length; next += Vectors.Width)
        {
            (new Vector<double>(values[next..]) / Vector.Load(divisors + next)).CopyTo(values[next..]);
        }

        for (; next < values.Length; next++)
        {
            values[next] /= divisors[next];
        }
    }

    /// <summary>Puts each cell's digits at the end of a vector, without the mark. The divisor carries the sign.</summary>
    private static void Align(
        byte* text,
        Cell* next,
        Cell* stop,
        Vector128<byte>* digits,
        double* divisors,
        Form* forms
    )
    {
        fixed (sbyte* last = LastLanes)
        fixed (double* powers = NumberText.PowersOfTen)
        {
            for (; next < stop; next++, digits++, divisors++, forms++)
            {
                (nint start, nint length) = (next->Start, next->Length);
                if (start <= Lanes || (nuint)(length - 1) >= Lanes - 1)
                {
                    *forms = Form.Text;
                    continue;
                }

                byte* first = text + start,
                    end = first + length;
                nint sign = *first == '-' ? 1 : 0,
                    size = length - sign,
                    decimals = 0;
                Vector128<byte> cell = Vector128.Load(end - Lanes);

                // A comma differs from a point in one bit.
                uint marks = Vector128
                    .Equals(cell | Vector128.Create((byte)2), Vector128.Create((byte)'.'))
                    .ExtractMostSignificantBits();
                Form form;
                first += sign;
                if (marks >> (int)(Lanes - size) == 0)
                {
                    form = length > 1 && *first == '0' ? Form.Code : Form.Integer;
                }
                else
                {
                    decimals = BitOperations.LeadingZeroCount(marks) - Lanes;
                    cell = Vector128.ConditionalSelect(
                        Vector128.Load((byte*)last + decimals),
                        cell,
                        Vector128.Load(end - Lanes - 1)
                    );
                    form = end[-1 - decimals] == '.' ? Form.Point : Form.Comma;
                    size--;
                    if (decimals == 3 && size is >= 4 and <= 6 && *first != '0')
                    {
                        (form, decimals) = (form == Form.Point ? Form.PointOrThousands : Form.CommaOrThousands, 0);
                    }
                }

                *digits = (cell - Vector128.Create((byte)'0')) & Vector128.Load((byte*)last + size);
                *(long*)divisors = ((long*)powers)[decimals] | ((long)sign << 63);
                *forms = size == 0 ? Form.Text : form;
            }
        }
    }
}
