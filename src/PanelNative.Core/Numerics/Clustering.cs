namespace PanelNative.Numerics;

internal static class Clustering
{
    /// <summary>
    /// The leaves of an average-linkage tree, with each join turned so that its most similar ends meet. Cubic in the
    /// count.
    /// </summary>
    public static int[] Order(int count, Func<int, int, double> similarity)
    {
        List<int[]> clusters = [.. Enumerable.Range(0, count).Select(item => new[] { item })];
        while (clusters.Count > 1)
        {
            (int[] a, int[] b) = clusters
                .SelectMany((first, k) => clusters.Take(k), (first, second) => (second, first))
                .MaxBy(pair =>
                    pair.first.Sum(i => pair.second.Sum(j => similarity(i, j)))
                    / (pair.first.Length * pair.second.Length)
                );
            (int[] left, int[] right) = new[] { a, [.. Enumerable.Reverse(a)] }
                .SelectMany(_ => new[] { b, [.. Enumerable.Reverse(b)] }, (x, y) => (x, y))
                .MaxBy(ends => similarity(ends.x[^1], ends.y[0]));
            clusters[clusters.IndexOf(a)] = [.. left, .. right];
            clusters.Remove(b);
        }

        return clusters[0];
    }
}
