using System.Text;
using PanelNative.Inference;
using PanelNative.Models;

namespace PanelNative.Reports;

/// <summary>
/// A report as people read it: its terms in the formula's order, and the level 1950.0 as 1950. Programs get the fitted
/// order and the full names, in JSON and in data frames.
/// </summary>
internal sealed class TermDisplay(Report report)
{
    /// <summary>Such as [T.1950.0]. A factor that has both the words 1 and 1.0 keeps them apart.</summary>
    private readonly HashSet<string> longLevels = LongLevels(
        [.. (report.Comparison ?? []).Select(one => one.Fit).Append(report.Fit).OfType<FitSummary>()]
    );

    public Report Shown()
    {
        Report ordered = InOrder(report);

        // Warnings, notes and a table's style name the terms too.
        return longLevels.Count == 0 ? ordered : Report.Parse(Shorten(Encoding.UTF8.GetString(ordered.ToJson())));
    }

    /// <summary>Settings that name terms in either way, for use on <see cref="Shown"/>.</summary>
    public Settings Of(Settings settings) =>
        new([.. settings.Entries.Select(entry => KeyValuePair.Create(entry.Key, Shorten(entry.Value)))]);

    /// <summary>The place of each name to show in turn. One that <paramref name="order"/> lacks stays where it is.</summary>
    public static int[] Places(string[] names, string[]? order)
    {
        Dictionary<string, int> ranks = (order ?? [])
            .Distinct()
            .Index()
            .ToDictionary(one => one.Item, one => one.Index);
        int[] places = [.. Enumerable.Range(0, names.Length)];
        int[] moved = Array.FindAll(places, place => ranks.ContainsKey(names[place]));
        foreach ((int slot, int place) in moved.Zip(moved.OrderBy(place => ranks[names[place]])))
        {
            places[slot] = place;
        }

        return places;
    }

    private string Shorten(string text) =>
        LevelNames
            .LongLevel()
            .Replace(text, level => longLevels.Contains(level.Value) ? LevelNames.Short(level.Value) : level.Value);

    private static HashSet<string> LongLevels(FitSummary[] fits)
    {
        static IEnumerable<string> Levels(string name) =>
            LevelNames.LongLevel().Matches(name).Select(level => level.Value);
        static IEnumerable<string> Ambiguous(FitSummary fit) =>
            fit
                .Regressors.Distinct()
                .GroupBy(LevelNames.Short)
                .Where(alike => alike.Count() > 1)
                .SelectMany(alike => alike);
        IEnumerable<string> names = fits.SelectMany(fit => fit.Regressors.Concat(fit.Instruments ?? []));
        return [.. names.SelectMany(Levels).Except(fits.SelectMany(Ambiguous).SelectMany(Levels))];
    }

    private static Report InOrder(Report report)
    {
        if (report.Comparison is { } fits)
        {
            return report with { Comparison = Array.ConvertAll(fits, InOrder) };
        }

        if (report.Fit is not { TermOrder: { } order } fit)
        {
            return report;
        }

        return report with
        {
            Fit = InOrder(fit),
            Coefficients = report.Coefficients is { } all ? InOrder(all, one => one.Name, order) : null,
            Variables = report.Variables is { } variables ? InOrder(variables, one => one.Name, order) : null,
            Estimates = report.Estimates is { } estimates ? InOrder(estimates, order) : null,
            NextStep = report.NextStep is { } step
                ? step with
                {
                    Intervals = InOrder(step.Intervals, one => one.Term.Name, order),
                }
                : null,
        };
    }

    private static ComparedFit InOrder(ComparedFit one) =>
        one.Fit.TermOrder is { } order
            ? one with
            {
                Fit = InOrder(one.Fit),
                Estimates = InOrder(one.Estimates, order),
            }
            : one;

    private static FitSummary InOrder(FitSummary fit) =>
        fit with
        {
            Regressors = InOrder(fit.Regressors, name => name, fit.TermOrder),
        };

    private static Estimates InOrder(Estimates estimates, string[] order)
    {
        int[] places = Places(Array.ConvertAll(estimates.Terms, term => term.Name), order);
        double?[][]? Moved(double?[][]? cells) =>
            cells is null ? null : Array.ConvertAll(places, row => Take(cells[row], places));
        return estimates with
        {
            Terms = Take(estimates.Terms, places),
            Covariance = Moved(estimates.Covariance)!,
            ClusteredCovariance = Moved(estimates.ClusteredCovariance),
            CosineCovariance = Moved(estimates.CosineCovariance),
        };
    }

    private static T[] InOrder<T>(T[] items, Converter<T, string> name, string[]? order) =>
        Take(items, Places(Array.ConvertAll(items, name), order));

    private static T[] Take<T>(T[] items, int[] places) => Array.ConvertAll(places, place => items[place]);
}
