using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>One shard's rows as a panel.</summary>
internal static class ShardPanel
{
    /// <summary>On its own periods. Their labels may mean little until all shards' are read together, so they are not read.</summary>
    public static (Panel Panel, Omissions Omissions) Alone(PanelInput input)
    {
        (Panel panel, Omissions omissions) = PanelBuilder.Build(
            input.Time.HasLabels ? input with { Time = input.Time with { Type = ColumnType.Ordered } } : input,
            false,
            "",
            new(),
            1
        );
        panel = WithWeightsAsGiven(panel);
        return panel.Variables.Any(column => column.Scale != 1)
            ? throw new PanelException(
                "Shards need each column's largest value to lie between 1e-30 and 1e30. Rescale the data."
            )
            : (
                panel,
                omissions with
                {
                    MissingRows = omissions.MissingRows with { First = [] },
                    ZeroWeights = omissions.ZeroWeights is { } zeros ? zeros with { First = [] } : null,
                    KeyDoubts = [.. (omissions.KeyDoubts ?? []).Where(doubt => doubt.Code == "aggregates")],
                }
            );
    }

    /// <summary>On the periods of the <paramref name="whole"/>, among its peers. With no input, it has no units.</summary>
    public static (Panel Panel, bool OrderGuessed) Among(Shard whole, PanelInput? input, Exchange exchange)
    {
        (KeyCodes periods, Dictionary<string, int> places) = whole.ReadPeriods();
        int[] used = [.. whole.Periods.Select(label => places[label]).Distinct().Order()];
        if (used.Length < whole.Periods.Length)
        {
            throw new PanelException(
                $"The shards write one period of {Phrase.Quote(whole.Time)} in two ways. Write it one way."
            )
            {
                Columns = [whole.Time],
            };
        }

        KeyChecks.RequireSharedPeriods(used.Length, whole.Rows, whole.Units, whole.Time);
        Panel own = input is null ? Empty(whole) : Alone(InOrder(input, periods.Levels, places)).Panel;
        whole.RequireLike(whole.Model, own.Names, own.Weights?.Name);
        int[] periodOf =
        [
            .. Enumerable
                .Range(0, own.Layout.Periods)
                .Select(t =>
                    Array.BinarySearch(used, places.GetValueOrDefault(own.Periods.Label(own.PeriodLevel(t)), -1))
                ),
        ];
        if (
            periodOf.Any(period => period < 0)
            || (whole.Balanced && own.Layout.Rows != (long)own.Layout.Units * used.Length)
        )
        {
            throw Changed();
        }

        long[] positions = Array.ConvertAll(used, level => periods.Positions[level]);
        var peers = new Peers(exchange, "", own.KeyOf, unit => own.Units.Label(own.UnitLevel(unit)));
        Layout layout = whole.Balanced
            ? new Layout(own.Layout.Units, positions).Among(peers, Census.Complete(whole.Units, used.Length))
            : WithGaps(own.Layout, positions, periodOf).Among(peers);
        return (own with { Layout = layout, Periods = periods.Levels, PeriodLevels = used }, periods.OrderGuessed);
    }

    private static Panel Empty(Shard whole)
    {
        var panel = new Panel(Layout.Complete(0, 0), whole.Names, []);
        return whole.Weights is null
            ? panel
            : panel with
            {
                Variables = [.. panel.Variables, new(whole.Weights, Role.Weight)],
            };
    }

    /// <summary>Each shard would scale its weights by its own largest.</summary>
    private static Panel WithWeightsAsGiven(Panel panel)
    {
        if (panel.Weights is not { } weights || !Variable.IsPlain(weights.Scale))
        {
            return panel;
        }

        double[] values = weights.Values.ToArray();
        Vectors.Scale(values, weights.Scale);
        return panel with { Variables = [.. panel.Regressed, weights with { Values = values, Scale = 1 }] };
    }

    private static PanelException Changed() =>
        new("This shard's rows are not those of the first pass. Every pass must be given the same data.");

    private static PanelInput InOrder(PanelInput input, Levels periods, Dictionary<string, int> places)
    {
        Column time = input.Time;
        if (!time.HasLabels)
        {
            return input;
        }

        int[] rank = [.. time.Labels.Select(label => places.GetValueOrDefault(label, -1))];
        return KeyCodes.UsedLabels(time, input).Any(code => rank[code] < 0)
            ? throw Changed()
            : input with
            {
                Time = time with
                {
                    Ints = Ranks.Recode(time.Ints.ToArray(), rank),
                    Labels = [.. Enumerable.Range(0, periods.Count).Select(periods.Label)],
                },
            };
    }

    private static Layout WithGaps(Layout own, long[] positions, int[] periodOf)
    {
        int[] starts = new int[own.Units + 1],
            periods = new int[own.Rows];
        for (int unit = 0; unit < own.Units; unit++)
        {
            own.PeriodsOf(unit).CopyTo(periods.AsSpan(starts[unit]));
            starts[unit + 1] = starts[unit] + own.Length(unit);
        }

        return new(own.Units, positions, starts, Ranks.Recode(periods, periodOf));
    }
}
