using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>What can be said against the user's table before any of its values is read.</summary>
internal static class InputChecks
{
    public static void Validate(PanelInput input)
    {
        string[] regressors = [.. input.Regressors.Concat(input.Endogenous).SelectMany(Factors.Names)],
            instruments = [.. input.Instruments.SelectMany(Factors.Names)];
        if (regressors.Length + instruments.Length > Budget.MostRegressors)
        {
            throw new PanelException(
                $"There are {Phrase.Whole(regressors.Length + instruments.Length)} regressors{(instruments.Length > 0 ? " and instruments" : "")}; the limit is "
                    + $"{Phrase.Whole(Budget.MostRegressors)}."
            );
        }

        Column[] keys = [input.Unit, input.Time, .. input.Groups, .. input.EffectColumns],
            numbers = [input.Response, .. input.Regressors, .. input.Endogenous, .. input.Instruments];
        RequireLengths(input, keys.Concat(numbers).Append(input.Weights).OfType<Column>());
        if (keys.Any(column => column.Type == ColumnType.Dummies))
        {
            throw new PanelException("Only a regressor can stand for dummies, not the unit, the time or a group.");
        }

        if (input.Endogenous.Length == 0 && input.Instruments.Length > 0)
        {
            throw new PanelException("There are instruments, but no regressor for them to stand in for.");
        }

        RequireDistinct(input, regressors, instruments);
        Budget.Require(input.Unit.Length * (16.0 + (8 * numbers.Length)), "The fit");
    }

    public static void RequireLengths(PanelInput input, IEnumerable<Column> columns)
    {
        if (columns.FirstOrDefault(column => column.Length != input.Unit.Length) is { } odd)
        {
            throw Fault(
                odd.Name,
                $"Column {Phrase.Quote(odd.Name)} has {Phrase.Count(odd.Length, "row")}, but "
                    + $"{Phrase.Quote(input.Unit.Name)} has {Phrase.Whole(input.Unit.Length)}."
            );
        }
    }

    private static void RequireDistinct(PanelInput input, string[] regressors, string[] instruments)
    {
        (string unit, string response) = (input.Unit.Name, input.Response.Name);
        if (unit == input.Time.Name)
        {
            throw Fault(unit, $"Column {Phrase.Quote(unit)} cannot be both the unit and the time.");
        }

        if (regressors.Contains(response) || instruments.Contains(response))
        {
            string other = regressors.Contains(response) ? "a regressor" : "an instrument";
            throw Fault(response, $"Column {Phrase.Quote(response)} cannot be both the response and {other}.");
        }

        if (regressors.Intersect(instruments).FirstOrDefault() is { } both)
        {
            throw Fault(
                both,
                $"Column {Phrase.Quote(both)} is both a regressor and an instrument. An exogenous regressor is its own instrument: name it once, before the first |."
            );
        }

        RequireOnce("Regressor", regressors);
        RequireOnce("Instrument", instruments);
        RequireOnce("Group", input.Groups.Select(column => column.Name));
        RequireOnce("Column", input.EffectColumns.Select(column => column.Name));
    }

    public static void RequireOnce(string noun, IEnumerable<string> names)
    {
        if (names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw Fault(twice, $"{noun} {Phrase.Quote(twice)} is given twice.");
        }
    }

    private static PanelException Fault(string column, string message) => new(message) { Columns = [column] };
}
