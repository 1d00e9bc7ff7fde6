using PanelNative.Models;

namespace PanelNative.Reports;

/// <summary>Puts the user's labels in place of names, and remembers which names it was asked for.</summary>
internal sealed class Labeller(ComparedFit[] fits, TableStyle style)
{
    private readonly Dictionary<string, string> labels = style.Labels;
    private readonly HashSet<string> asked = [];

    public TermReader Reader { get; } = new(fits, style.Factors);

    /// <summary>Every name by which the user may know a term, such as "event = 2".</summary>
    public string[] Spellings(string term)
    {
        static string Plain(TermPart part) =>
            part is { Level: not null, IsGuess: false } ? $"{part.Variable} = {part.Level}" : part.Text;
        string plain = string.Join(PaperTable.Times, Reader.Parts(term).Select(Plain));
        return [term, plain, PaperTable.InAscii(plain), term == Estimate.Intercept ? $"({term})" : term];
    }

    public string Of(string name) => Find(name) ?? name;

    public string OfProduct(IEnumerable<string> names) => string.Join(PaperTable.Times, names.Select(Of));

    public string OfCluster(string name) => OfProduct(name.Split('^', StringSplitOptions.TrimEntries));

    /// <summary>The label that was given to the term as a whole, if one was.</summary>
    public string? OwnLabel(string term) =>
        labels.Count == 0 ? null : Array.ConvertAll(Spellings(term), Find).OfType<string>().FirstOrDefault();

    public string OfTerm(string term)
    {
        string byParts = string.Join(PaperTable.Times, Reader.Parts(term).Select(OfPart));
        return OwnLabel(term) ?? byParts;
    }

    /// <summary>About those of these names that nothing has asked for.</summary>
    public PanelWarning[] Unused(IEnumerable<string> names)
    {
        string[] unused = [.. names.Where(name => !asked.Contains(name)).Select(Phrase.Quote)];
        string message = $"Nothing is named {Phrase.Some(unused, unused.Length)}, so no label is shown for it.";
        return unused.Length == 0 ? [] : [new("unused_label", message, "Spell the name as the table shows it.")];
    }

    private string OfPart(TermPart part)
    {
        (string? whole, string? variable) = (Find(part.Text), Find(part.Variable));
        bool isDummy = part.Level is not null && (variable is not null || !part.IsGuess);
        return whole ?? (isDummy ? $"{variable ?? part.Variable} = {part.Level}" : part.Text);
    }

    private string? Find(string name)
    {
        asked.Add(name);
        return labels.GetValueOrDefault(name);
    }
}
