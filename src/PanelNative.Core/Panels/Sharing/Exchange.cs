namespace PanelNative.Panels;

/// <summary>Stops a shard's pass at a figure that needs the other shards.</summary>
internal sealed class AwaitingPeersException : Exception;

/// <summary>
/// One shard's pass over a computation that all shards share. Each pass starts from the beginning, is given what
/// earlier ones merged, and stops at the first figure that is not merged yet. So a worker holds no state, and may die.
/// </summary>
internal sealed class Exchange(IReadOnlyDictionary<string, Message> merged)
{
    private readonly Dictionary<string, int> turns = [];

    /// <summary>This shard's part of what the next pass needs.</summary>
    public Dictionary<string, Message> Pending { get; } = [];

    /// <summary>Runs work that nothing else in this pass waits for, and gives null if it must wait itself.</summary>
    public static T? Aside<T>(Func<T> work)
        where T : class
    {
        try
        {
            return work();
        }
        catch (AwaitingPeersException)
        {
            return null;
        }
    }

    /// <summary>A name with the number of times that it has been asked for.</summary>
    public string Turn(string name) => $"{name} {turns[name] = turns.GetValueOrDefault(name) + 1}";

    /// <summary>All shards' messages of this name and turn, merged; null if they have yet to be.</summary>
    public Message? Swap(string name, Func<Message> own)
    {
        string turn = Turn(name);
        if (!merged.TryGetValue(turn, out Message? all))
        {
            Pending[turn] = own();
        }

        return all;
    }
}
