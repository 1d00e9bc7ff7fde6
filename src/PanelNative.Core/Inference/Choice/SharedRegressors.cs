using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Finds the regressors whose whole path many units share exactly, as counties share a state's law. Such a regressor was
/// probably set for groups of units, which is then the level to cluster at (Abadie, Athey, Imbens and Wooldridge 2023).
/// </summary>
internal static class SharedRegressors
{
    private const int SampledUnits = 600,
        MostRegressors = 50;

    /// <summary>Beside the commonest path, which is as a rule that of the untreated, so many units must share paths of this mean size.</summary>
    private const int FewestSharing = 6,
        UnitsToAPath = 3;

    /// <summary>The names of those among the first of these regressors.</summary>
    public static string[] Among(Panel panel, IEnumerable<int> regressors)
    {
        Layout layout = panel.Layout;
        int[] columns = [.. regressors.Take(MostRegressors)];

        // By their keys, so that shards take the same units.
        ulong stride = (ulong)Math.Ceiling((double)layout.Whole.Units / SampledUnits);
        int[] sample = [.. Enumerable.Range(0, layout.Units).Where(unit => (ulong)panel.KeyOf(unit) % stride == 0)];
        var paths = new Matrix(columns.Length * layout.Periods, sample.Length);
        paths.Cells.Fill(double.NaN);
        foreach ((int place, int unit) in sample.Index())
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int k = 0; k < columns.Length; k++)
            {
                ReadOnlySpan<double> values = panel.Values(columns[k], unit);
                for (int row = 0; row < values.Length; row++)
                {
                    paths[(k * layout.Periods) + periods[row], place] = values[row];
                }
            }
        }

        Matrix all = layout.Peers.Gather("regressors' paths", sample, paths, int.MaxValue).Columns;
        return
        [
            .. columns
                .Where((_, k) => IsShared(all, k * layout.Periods, layout.Periods))
                .Select(column => panel.Names[column]),
        ];
    }

    private static bool IsShared(Matrix paths, int top, int periods)
    {
        List<double[]> known = [];
        List<int> sizes = [];
        for (int unit = 0; unit < paths.Columns && known.Count <= 1 + (paths.Columns / UnitsToAPath); unit++)
        {
            double[] path = new double[periods];
            for (int t = 0; t < periods; t++)
            {
                path[t] = paths[top + t, unit];
            }

            int match = known.FindIndex(other => Agree(path, other));
            if (match < 0)
            {
                known.Add(path);
                sizes.Add(1);
                continue;
            }

            sizes[match]++;
            for (int t = 0; t < periods; t++)
            {
                known[match][t] = double.IsNaN(path[t]) ? known[match][t] : path[t];
            }
        }

        int others = sizes.Sum() - sizes.DefaultIfEmpty().Max();
        return others >= FewestSharing && others >= UnitsToAPath * (known.Count - 1);
    }

    /// <summary>In the periods that both have, of which there must be one.</summary>
    private static bool Agree(double[] first, double[] second)
    {
        bool overlap = false;
        for (int t = 0; t < first.Length; t++)
        {
            if (first[t] < second[t] || first[t] > second[t])
            {
                return false;
            }

            overlap |= first[t] == second[t];
        }

        return overlap;
    }
}
