using PanelNative.Numerics;

namespace PanelNative.Models;

/// <summary>Some rows as an effect sees them: each one's group, or −1, and its values of the effect's slope columns.</summary>
internal sealed record EffectRows(int[] Groups, ReadOnlyMemory<double>[] Slopes);

/// <summary>Some rows as an <see cref="Equation"/> sees them, in the units of the stored columns.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="Term">Gives one regressor's values, which for a dummy are made when asked for.</param>
/// <param name="Units">Each row's unit, or −1. Empty if the slopes are common.</param>
/// <param name="Effects">One for each of the equation's.</param>
internal sealed record EquationRows(
    int Count,
    Func<int, ReadOnlyMemory<double>> Term,
    int[] Units,
    EffectRows[] Effects
);

/// <summary>One effect's coefficients, for each of its groups. The intercepts are empty if it has none.</summary>
internal sealed record EffectValues(double[] Intercepts, double[][] Slopes);

/// <summary>A model's right side with numbers for all its coefficients. A slope that was left out is NaN, and adds nothing.</summary>
/// <param name="Slopes">For each regressor: one slope, or one for each unit.</param>
/// <param name="Effects">The intercept is an effect with one group.</param>
internal sealed record Equation(double[][] Slopes, EffectValues[] Effects)
{
    /// <summary>NaN in a row that lacks a value or a group.</summary>
    public double[] At(EquationRows rows)
    {
        double[] values = new double[rows.Count];
        foreach ((int term, double[] slopes) in Slopes.Index())
        {
            Progress.Poll();
            if (slopes is [var common])
            {
                Vectors.AddScaled(values, rows.Term(term).Span, OrZero(common));
            }
            else
            {
                AddByGroup(values, rows.Units, slopes, rows.Term(term).Span);
            }
        }

        foreach ((EffectValues effect, EffectRows own) in Effects.Zip(rows.Effects))
        {
            for (int row = 0; row < values.Length && effect.Intercepts.Length > 0; row++)
            {
                values[row] += own.Groups[row] < 0 ? double.NaN : effect.Intercepts[own.Groups[row]];
            }

            foreach ((double[] slopes, ReadOnlyMemory<double> column) in effect.Slopes.Zip(own.Slopes))
            {
                AddByGroup(values, own.Groups, slopes, column.Span);
            }
        }

        return values;
    }

    private static double OrZero(double slope) => double.IsNaN(slope) ? 0 : slope;

    private static void AddByGroup(double[] values, int[] groups, double[] slopes, ReadOnlySpan<double> column)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] += groups[row] < 0 ? double.NaN : OrZero(slopes[groups[row]]) * column[row];
        }
    }
}
