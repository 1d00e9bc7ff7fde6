using System.Numerics;
using System.Runtime.CompilerServices;

namespace PanelNative.Numerics;

/// <summary>
/// One seeded stream: xoshiro256++ with ziggurat normals. Seeds are part of the public interface,
/// so the algorithms are fixed here and not left to a dependency's next version.
/// </summary>
internal sealed class RandomSource
{
    private const int Layers = 256;
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.004928673233974658;

    private static readonly double[] Edges = BuildEdges();
    private static readonly double[] Heights = [.. Edges.Select(Bell)];

    private State state;

    public RandomSource(long seed, long stream, Purpose purpose)
    {
        ulong key = Mix(Mix(Mix((ulong)seed) ^ (ulong)stream) ^ (ulong)purpose);
        state = new State
        {
            A = Mix(key + 1),
            B = Mix(key + 2),
            C = Mix(key + 3),
            D = Mix(key + 4),
        };
    }

    /// <summary>Keeps two uses of one seed independent.</summary>
    public enum Purpose
    {
        Signs = 1,
        Sample,
        Resample,
        Start,
        Regressors,
        Errors,
        Dependence,
        Effects,
        Gaps,
        Patterns,
        Walks,
    }

    /// <summary>
    /// A fixed choice of at most <paramref name="most"/> of 0 … count − 1, ascending and evenly spread.
    /// </summary>
    public static int[] Sample(int count, int most, long seed = Settings.DefaultSeed)
    {
        int size = Math.Min(count, most);
        var random = new RandomSource(seed, 0, Purpose.Sample);
        int Edge(int stratum) => (int)((long)count * stratum / size);
        return [.. Enumerable.Range(0, size).Select(k => Edge(k) + random.Below(Edge(k + 1) - Edge(k)))];
    }

    public static double SignOf(long seed, int index) =>
        (Mix(Mix((ulong)seed ^ ((ulong)Purpose.Signs << 56)) + (ulong)index) >> 63) == 0 ? 1 : -1;

    /// <summary>Uniform on (0, 1).</summary>
    public double Uniform() => ((long)(state.Next() >> 12) + 0.5) / (1L << 52);

    public double Uniform(double low, double high) => low + ((high - low) * Uniform());

    public int Below(int bound) => (int)Math.BigMul(state.Next(), (ulong)bound, out _);

    public long NextSeed() => (long)(state.Next() >> 1);

    public double Normal()
    {
        double value = 0;
        FillNormal(new Span<double>(ref value));
        return value;
    }

    public void FillNormal(Span<double> values)
    {
        State local = state;
        double[] edges = Edges;
        for (int i = 0; i < values.Length;)
        {
            ulong bits = local.Next();
            int layer = (int)(bits & (Layers - 1));
            double x = ((long)bits >> 11) * (1.0 / (1L << 52)) * edges[layer];
            if (Math.Abs(x) >= edges[layer + 1])
            {
                state = local;
                x = OutsideCore(layer, x);
                local = state;
                if (double.IsNaN(x))
                {
                    continue;
                }
            }

            values[i++] = x;
        }

        state = local;
    }

    /// <summary>Gamma with scale 1, by Marsaglia and Tsang's squeeze.</summary>
    public double Gamma(double shape)
    {
        if (shape < 1)
        {
            return shape == 0.5 ? Math.Pow(Normal(), 2) / 2 : Gamma(shape + 1) * Math.Pow(Uniform(), 1 / shape);
        }

        double d = shape - (1.0 / 3),
            c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double z = Normal(),
                root = 1 + (c * z),
                v = root * root * root,
                u = Uniform();
            if (
                root > 0
                && (u < 1 - (0.0331 * z * z * z * z) || Math.Log(u) < (z * z / 2) + (d * (1 - v + Math.Log(v))))
            )
            {
                return d * v;
            }
        }
    }

    public double ChiSquared(double df) => 2 * Gamma(df / 2);

    public void Shuffle(Span<double> values)
    {
        for (int i = values.Length - 1; i > 0; i--)
        {
            int j = Below(i + 1);
            (values[i], values[j]) = (values[j], values[i]);
        }
    }

    private static double Bell(double x) => Math.Exp(-x * x / 2);

    private static double[] BuildEdges()
    {
        double[] edges = new double[Layers + 1];
        (edges[0], edges[1]) = (LayerArea / Bell(TailStart), TailStart);
        for (int layer = 2; layer < Layers; layer++)
        {
            edges[layer] = Math.Sqrt(-2 * Math.Log((LayerArea / edges[layer - 1]) + Bell(edges[layer - 1])));
        }

        return edges;
    }

    /// <summary>SplitMix64's output function.</summary>
    private static ulong Mix(ulong z)
    {
        z = (z + 1) * 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>The tail and the wedges; NaN rejects the draw.</summary>
    private double OutsideCore(int layer, double x)
    {
        if (layer > 0)
        {
            return Uniform(Heights[layer], Heights[layer + 1]) < Bell(x) ? x : double.NaN;
        }

        double beyond;
        do
        {
            beyond = -Math.Log(Uniform()) / TailStart;
        } while (-2 * Math.Log(Uniform()) < beyond * beyond);
        return Math.CopySign(TailStart + beyond, x);
    }

    private struct State
    {
        public ulong A,
            B,
            C,
            D;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Next()
        {
            ulong result = BitOperations.RotateLeft(A + D, 23) + A,
                shifted = B << 17;
            C ^= A;
            D ^= B;
            B ^= C;
            A ^= D;
            C ^= shifted;
            D = BitOperations.RotateLeft(D, 45);
            return result;
        }
    }
}
