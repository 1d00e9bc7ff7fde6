using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace PanelNative.Tests;

/// <summary>The core's parts are its folders, and each of the types that stand outside them.</summary>
public partial class LayerTests
{
    private const string Root = "PanelNative";

    private static readonly string[] Layers =
    [
        "Numerics",
        "Panels",
        "Models",
        "Residuals",
        "Inference",
        "Testing",
        "Families",
        "Diagnostics",
        "Simulation",
        "Storage",
        "Reports",
    ];

    [Fact]
    public void FoldersUseOnlyThoseBeforeThemAndNoPartsFormACycle()
    {
        using ModuleDefinition core = ReadCore();
        string[] faults = [.. Faults(core)];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData("field")]
    [InlineData("parameter")]
    [InlineData("generic argument")]
    [InlineData("body")]
    [InlineData("nested type")]
    public void AUseOfALaterFolderIsFound(string place)
    {
        using ModuleDefinition core = ReadCore();
        TypeDefinition matrix = core.GetType("PanelNative.Numerics.Matrix");
        TypeDefinition report = core.GetType("PanelNative.Reports.Report");
        var method = new MethodDefinition("Added", MethodAttributes.Static, core.TypeSystem.Void);
        matrix.Methods.Add(method);
        switch (place)
        {
            case "field":
                AddField(matrix, new ArrayType(report));
                break;
            case "parameter":
                method.Parameters.Add(new(report));
                break;
            case "generic argument":
                TypeReference list = core.ImportReference(typeof(List<>));
                AddField(matrix, new GenericInstanceType(list) { GenericArguments = { report } });
                break;
            case "body":
                method.Body.Instructions.Add(Instruction.Create(OpCodes.Call, report.Methods[0]));
                break;
            default:
                matrix.NestedTypes.Add(new("", "Closure", TypeAttributes.NestedPrivate, report));
                break;
        }

        Assert.Contains("Numerics may not use Reports: Matrix uses Report", Faults(core));
    }

    [Fact]
    public void ACycleThroughATopLevelTypeIsFound()
    {
        using ModuleDefinition core = ReadCore();
        AddField(core.GetType("PanelNative.Reports.Report"), core.GetType("PanelNative.FittedPanel"));
        Assert.Contains("Reports is in a cycle: Report uses FittedPanel, FittedPanel uses FitSummary", Faults(core));
    }

    /// <summary>Compiled types show a namespace and no folder, and a constant leaves no trace of its owner.</summary>
    [Fact]
    public void EachFileIsInItsFoldersNamespaceAndImportsNoLaterOne()
    {
        foreach (string folder in Layers.Append("Csv"))
        {
            string path = Path.Combine(Here(), "../../src/PanelNative.Core", folder);
            string[] files = Directory.GetFiles(path, "*.cs", SearchOption.AllDirectories);
            Assert.NotEmpty(files);
            foreach (string source in files.Select(File.ReadAllText))
            {
                Assert.Contains($"namespace {Root}.{folder};", source, StringComparison.Ordinal);
                Assert.All(Using().Matches(source), use => Assert.Contains(use.Groups[1].Value, Allowed(folder)));
            }
        }
    }

    private static ModuleDefinition ReadCore() => ModuleDefinition.ReadModule(typeof(PanelFit).Assembly.Location);

    private static void AddField(TypeDefinition owner, TypeReference type) =>
        owner.Fields.Add(new("added", FieldAttributes.Private, type));

    /// <summary>A folder that is not listed may use no other.</summary>
    private static string[] Allowed(string folder) =>
        folder == "Csv" ? Layers[..2] : Layers[..Math.Max(0, Array.IndexOf(Layers, folder))];

    private static bool IsOurs(TypeReference type) => type.Namespace.Split('.')[0] == Root;

    private static string PartOf(TypeReference type) =>
        type.Namespace == Root ? type.Name : type.Namespace.Split('.')[1];

    private static IEnumerable<string> Faults(ModuleDefinition core)
    {
        TypeDefinition[] types = [.. core.Types.Where(IsOurs)];
        HashSet<string> folders = [.. types.Where(type => type.Namespace != Root).Select(PartOf)];
        ILookup<string, Use> uses = types
            .SelectMany(user => TypeUses.Of(user).Where(IsOurs), (user, used) => new Use(user, used))
            .DistinctBy(use => (PartOf(use.User), PartOf(use.Used)))
            .Where(use => PartOf(use.User) != PartOf(use.Used))
            .ToLookup(use => PartOf(use.User));
        foreach (string part in uses.Select(group => group.Key))
        {
            foreach ((string reached, Use[] route) in Routes(part, uses))
            {
                string steps = string.Join(", ", route.Select(use => $"{use.User.Name} uses {use.Used.Name}"));
                if (reached == part)
                {
                    yield return $"{part} is in a cycle: {steps}";
                }
                else if (folders.Contains(part) && folders.Contains(reached) && !Allowed(part).Contains(reached))
                {
                    yield return $"{part} may not use {reached}: {steps}";
                }
            }
        }
    }

    /// <summary>A shortest route to each part that this one uses, directly or not.</summary>
    private static Dictionary<string, Use[]> Routes(string start, ILookup<string, Use> uses)
    {
        Dictionary<string, Use[]> routes = [];
        Queue<Use[]> open = new(uses[start].Select(use => new[] { use }));
        while (open.TryDequeue(out Use[]? route))
        {
            string part = PartOf(route[^1].Used);
            if (routes.TryAdd(part, route))
            {
                foreach (Use next in uses[part])
                {
                    open.Enqueue([.. route, next]);
                }
            }
        }

        return routes;
    }

    private static string Here([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;

    [GeneratedRegex(@"using PanelNative\.(\w+);")]
    private static partial Regex Using();

    private sealed record Use(TypeReference User, TypeReference Used);
}
