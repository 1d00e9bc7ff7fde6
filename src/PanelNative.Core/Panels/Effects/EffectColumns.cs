namespace PanelNative.Panels;

/// <summary>The columns of the user's table that the effects name: as codes for the factors, and as numbers for the slopes.</summary>
internal sealed class EffectColumns
{
    private readonly PanelInput input;

    public EffectColumns(PanelInput input, KeyCodes periods)
    {
        this.input = input;
        IEnumerable<string> factors = input.Effects.SelectMany(effect => effect.Factors).Distinct();
        Factors =
        [
            .. factors.Except([input.Unit.Name, input.Time.Name]).Select(name => KeyCodes.OfUnits(Find(name), input)),
        ];
        Array.ForEach(Factors, RequireGroups);
        IEnumerable<string> slopes = input.Effects.SelectMany(effect => effect.Slopes).Distinct();
        Slopes = [.. slopes.Select(name => Variable.Of(Numbers(Find(name), periods), input))];
    }

    /// <summary>Without the unit and the time.</summary>
    public KeyCodes[] Factors { get; }

    public Variable[] Slopes { get; }

    /// <summary><paramref name="group"/> makes a factor's grouping of the layout's rows.</summary>
    public AbsorbedEffect[] On(Layout layout, Func<KeyCodes, Grouping> group)
    {
        Dictionary<string, Grouping> known = Factors.ToDictionary(key => key.Levels.Name, group);
        known[input.Unit.Name] = Grouping.Unit;
        known[input.Time.Name] = Grouping.Period;
        return
        [
            .. input.Effects.Select(effect => new AbsorbedEffect(
                effect.Text,
                [.. effect.Factors.Distinct().Select(name => known[name])],
                effect.Slopes,
                effect.HasIntercepts,
                layout
            )),
        ];
    }

    /// <summary>Other programs take instruments after the bar, and those must not be absorbed as effects.</summary>
    private static void RequireGroups(KeyCodes factor)
    {
        if (factor.Levels.Type == ColumnType.Float64 && factor.Levels.Count > factor.Codes.Length / 2)
        {
            string name = Phrase.Clip(factor.Levels.Name);
            throw new PanelException(
                $"After | a formula names effects, and {Phrase.Quote(name)} holds measurements, not groups. For an instrument, write | d ~ {name}, with d the endogenous regressor."
            )
            {
                Columns = [factor.Levels.Name],
            };
        }
    }

    private Column Find(string name) =>
        input.EffectColumns.Prepend(input.Time).Prepend(input.Unit).FirstOrDefault(column => column.Name == name)
        ?? throw new PanelException($"An effect names the column {Phrase.Quote(name)}, which was not given.")
        {
            Columns = [name],
        };

    /// <summary>Periods that are no numbers count by their place on the time line, where intercepts make its origin immaterial.</summary>
    private Column Numbers(Column column, KeyCodes periods)
    {
        bool needsOrigin = input.Effects.Any(effect => !effect.HasIntercepts && effect.Slopes.Contains(column.Name));
        if (column.Name != input.Time.Name || column.Type <= ColumnType.Int32 || needsOrigin)
        {
            return column;
        }

        return Column.Of(
            column.Name,
            Array.ConvertAll(periods.Codes, code => code < 0 ? double.NaN : periods.Positions[code])
        );
    }
}
