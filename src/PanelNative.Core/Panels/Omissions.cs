using System.Text.Json.Serialization;

namespace PanelNative.Panels;

/// <summary>A count, and the names of the first few.</summary>
internal sealed record Tally(long Count, string[] First)
{
    public static Tally None { get; } = new(0, []);

    public Tally Plus(Tally other) => new(Count + other.Count, [.. First.Concat(other.First).Take(Phrase.NamesShown)]);

    public override string ToString() => Phrase.Some(First, Count);
}

/// <summary>Everything that a fit left out or had to guess. Shards add theirs up.</summary>
internal sealed record Omissions
{
    public Tally MissingRows { get; set; } = Tally.None;

    public string[] MissingColumns { get; set; } = [];

    /// <summary>The missing rows are the units' first, as after a lag that the user made.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool OnlyFirstRowsMissing { get; set; }

    /// <summary>The rows that a formula's lag, lead or diff could not reach, with the names of those terms.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Tally? RowsWithoutShift { get; set; }

    /// <summary>Null in a fit stored without them, as are the singletons.</summary>
    public Tally? ZeroWeights { get; set; }

    public Tally? Singletons { get; set; }

    /// <summary>The units all of whose rows were singletons.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long SingletonUnits { get; set; }

    public Tally EmptyUnits { get; set; } = Tally.None;

    public long RowsWithoutLag { get; set; }

    public bool PeriodOrderGuessed { get; set; }

    public Tally SimilarUnits { get; set; } = Tally.None;

    /// <summary>Null in a fit stored without them.</summary>
    public PanelWarning[]? KeyDoubts { get; set; }

    public Tally ShortUnits { get; set; } = Tally.None;

    public Tally FlatUnits { get; set; } = Tally.None;

    public Omissions Plus(Omissions other) =>
        new()
        {
            MissingRows = MissingRows.Plus(other.MissingRows),
            MissingColumns = [.. MissingColumns.Union(other.MissingColumns)],
            OnlyFirstRowsMissing =
                (OnlyFirstRowsMissing || MissingRows.Count == 0)
                && (other.OnlyFirstRowsMissing || other.MissingRows.Count == 0)
                && MissingRows.Count + other.MissingRows.Count > 0,
            RowsWithoutShift =
                RowsWithoutShift is { } own && other.RowsWithoutShift is { } theirs
                    ? new(own.Count + theirs.Count, [.. own.First.Union(theirs.First)])
                    : RowsWithoutShift ?? other.RowsWithoutShift,
            ZeroWeights = ZeroWeights?.Plus(other.ZeroWeights ?? Tally.None) ?? other.ZeroWeights,
            EmptyUnits = EmptyUnits.Plus(other.EmptyUnits),
            RowsWithoutLag = RowsWithoutLag + other.RowsWithoutLag,
            PeriodOrderGuessed = PeriodOrderGuessed || other.PeriodOrderGuessed,
            KeyDoubts = [.. (KeyDoubts ?? []).Union(other.KeyDoubts ?? []).Where(doubt => doubt.Code == "aggregates")],
            ShortUnits = ShortUnits.Plus(other.ShortUnits),
            FlatUnits = FlatUnits.Plus(other.FlatUnits),
        };

    /// <summary>An error's <paramref name="cause"/>, then what was left out, and the way round any uneven spacing.</summary>
    public PanelException Explain(string cause) =>
        new(
            string.Join(
                ' ',
                OfData()
                    .Select(warning =>
                        warning.Code is Spacing.Code or KeyChecks.MisalignedCode
                            ? $"{warning.Message} {warning.Remedy}"
                            : warning.Message
                    )
                    .Prepend(cause)
            )
        );

    /// <summary>For a step that takes lags, whose failure uneven spacing may explain.</summary>
    public T NamingSpacing<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (PanelException error) when (OfData().Any(warning => warning.Code == Spacing.Code))
        {
            throw Explain(error.Message);
        }
    }

    /// <summary>What was left out before any model was fitted.</summary>
    public IEnumerable<PanelWarning> OfData()
    {
        if (MissingRows.Count > 0)
        {
            yield return new(
                "missing_rows",
                $"Left out {Phrase.Count(MissingRows.Count, "row")} with missing values in "
                    + $"{Phrase.Some(MissingColumns.Select(Phrase.Quote), MissingColumns.Length)}"
                    + (MissingRows.First.Length > 0 ? $": {MissingRows}." : "."),
                OnlyFirstRowsMissing
                    ? "Nothing, if that is a lag or a change: these are the units' first rows."
                    : "Fill them in if they should count."
            );
        }

        if (RowsWithoutShift is { } unreached)
        {
            yield return new(
                "no_lag",
                $"Left out {Phrase.Count(unreached.Count, "row")} where "
                    + $"{Phrase.Some(unreached.First.Select(Phrase.Quote), unreached.First.Length)} would reach beyond "
                    + "the unit's periods, or into a gap.",
                "Nothing, unless the gaps are unexpected."
            );
        }

        if (ZeroWeights is { Count: > 0 })
        {
            yield return new(
                "zero_weights",
                $"Left out {Phrase.Count(ZeroWeights.Count, "row")} with a weight of 0"
                    + (ZeroWeights.First.Length > 0 ? $": {ZeroWeights}." : "."),
                "Nothing, if they should not count."
            );
        }

        if (Singletons is { Count: > 0 })
        {
            yield return new(
                "singletons",
                $"Left out {Phrase.Count(Singletons.Count, "row")} that an effect would fit exactly, being alone in its group: {Singletons}."
                    + (SingletonUnits > 0 ? $" That leaves out {Phrase.Count(SingletonUnits, "whole unit")}." : ""),
                "Nothing; the coefficients are the same."
            );
        }

        if (RowsWithoutLag > 0)
        {
            yield return new(
                "no_lag",
                $"Left out {Phrase.Count(RowsWithoutLag, "row")} with no lag: each unit's first, and any that follows "
                    + "a gap.",
                "Nothing, unless the gaps are unexpected."
            );
        }

        if (EmptyUnits.Count > 0)
        {
            yield return new(
                "empty_units",
                $"Left out {Phrase.Count(EmptyUnits.Count, "unit")} with no usable row: {EmptyUnits}.",
                "Check their data."
            );
        }

        if (SimilarUnits.Count > 0)
        {
            yield return new(
                "similar_units",
                $"Kept apart, although each pair may be one unit spelled two ways: {SimilarUnits}.",
                "If so, spell it one way."
            );
        }

        foreach (PanelWarning doubt in KeyDoubts ?? [])
        {
            yield return doubt;
        }

        if (PeriodOrderGuessed)
        {
            yield return new(
                "period_order",
                "The periods are text of no known form, so they were put in alphabetical order.",
                "Give them as numbers, dates or an ordered categorical; lags and the checks for serial correlation "
                    + "need their order."
            );
        }
    }

    public IEnumerable<PanelWarning> OfResiduals()
    {
        if (ShortUnits.Count > 0)
        {
            yield return new(
                "short_units",
                $"Left out {Phrase.Count(ShortUnits.Count, "unit")} too short for a regression of their own: "
                    + $"{ShortUnits}.",
                "Use fewer regressors or the within model to keep them."
            );
        }

        if (FlatUnits.Count > 0)
        {
            yield return new(
                "constant_units",
                $"Left out {Phrase.Count(FlatUnits.Count, "unit")} whose residuals have no variation: {FlatUnits}.",
                "Check whether they have a single row, constant data or a perfect fit."
            );
        }
    }
}
