using System.Text.Json;
using System.Text.Json.Nodes;
using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>Carries the conclusions' details to and from their families' own fields in a report's JSON.</summary>
internal static class FamilyFields
{
    /// <summary>The whole report, with those fields before the conclusions.</summary>
    public static void Write(Utf8JsonWriter writer, Report report)
    {
        if (report.Answers.All(answer => answer.Detail is null))
        {
            JsonSerializer.Serialize(writer, report, ReportJson.Default.Report);
            return;
        }

        JsonObject json = JsonSerializer.SerializeToNode(report, ReportJson.Default.Report)!.AsObject();
        foreach (Conclusion answer in report.Answers)
        {
            if (answer.Detail is not null && Catalogue.FamilyOf(answer.Family)?.Field is { } field)
            {
                JsonNode? detail = JsonSerializer.SerializeToNode(answer.Detail, field.Type);
                json.Insert(json.IndexOf("conclusions"), field.Name, detail);
            }
        }

        json.WriteTo(writer);
    }

    /// <summary>The details that a report's JSON holds, by the family's id.</summary>
    public static Dictionary<string, object> Read(JsonElement json)
    {
        Dictionary<string, object> details = [];
        foreach (Family family in Catalogue.Families)
        {
            if (
                family.Field is { } field
                && json.TryGetProperty(field.Name, out JsonElement stored)
                && stored.Deserialize(field.Type) is { } detail
            )
            {
                details[family.Id] = detail;
            }
        }

        return details;
    }
}
