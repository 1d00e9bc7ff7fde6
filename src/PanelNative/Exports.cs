using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using PanelNative.Csv;
using PanelNative.Diagnostics;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Reports;
using PanelNative.Residuals;
using PanelNative.Simulation;
using PanelNative.Storage;
using PanelNative.Testing;
using static PanelNative.Interop.Boundary;

namespace PanelNative.Interop;

/// <summary>The functions of panelnative.h. The loader forwards pn_x to the chosen engine's engine_pn_x.</summary>
internal static unsafe partial class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "engine_pn_fit")]
    private static Status Fit(Context* context, Data* data, Options* options, Buffer* fit) =>
        Guard(
            context,
            () =>
            {
                (Output output, Settings settings) = (new(fit), Inputs.Settings(options));
                ArchiveWriter writer = StoredFit.Writer(output.Allocate, ModelCatalogue.Of(settings));
                output.Length = StoredFit.Save(Estimator.Fit(Inputs.Panel(data), settings, writer), writer);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_fit_matrix")]
    private static Status FitMatrix(Context* context, HostMatrix* matrix, Buffer* fit) =>
        FitMatrix(context, matrix, null, fit);

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_fit_residuals")]
    private static Status FitResiduals(Context* context, HostMatrix* matrix, Options* options, Buffer* fit) =>
        FitMatrix(context, matrix, options, fit);

    private static Status FitMatrix(Context* context, HostMatrix* matrix, Options* options, Buffer* fit) =>
        Guard(
            context,
            () =>
            {
                (Output output, Series values, Settings settings) = (
                    new(fit),
                    Inputs.Matrix(matrix),
                    Inputs.Settings(options)
                );
                settings.AllowOnly(["time_effects", Spacing.Option]);
                ArchiveWriter writer = StoredFit.Writer(output.Allocate, ModelCatalogue.Residuals);
                HostMatrix own = Sized.Read(matrix);
                Levels units = Inputs.Levels("unit", own.UnitLabels, own.Units, own.FirstIndex);
                Levels periods = Inputs.Levels("time", own.PeriodLabels, own.Periods, own.FirstIndex);
                Fit fitted = MatrixPeriods.Apply(MatrixFit.Of(values, units, periods, writer), settings).With(settings);
                output.Length = StoredFit.Save(fitted, writer, values);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_lag_rows")]
    private static Status LagRows(Context* context, Data* data, Options* options, Buffer* rows) =>
        Guard(context, () => new Output(rows).Write<int>(ShiftedRows.Of(Inputs.Panel(data), Inputs.Settings(options))));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_is_factor")]
    private static Status IsFactor(Context* context, HostColumn* column, int* answer) =>
        Guard(
            context,
            () =>
            {
                if (column is null || answer is null)
                {
                    throw Inputs.Wrong("The pointer to the column or the answer is null.");
                }

                *answer = Variable.IsFactor(Inputs.Column(*column, 0)) ? 1 : 0;
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_code_texts")]
    private static Status CodeTexts(Context* context, byte* texts, long length, Buffer* codes, Buffer* labels) =>
        Guard(
            context,
            () =>
            {
                (Output coded, Output listed) = (new(codes), new(labels));
                (int[] each, byte[] distinct) = TextCodes.Of(
                    Inputs.View(texts, Inputs.Count(length, "bytes of text"), "the texts")
                );
                coded.Write(each);
                listed.Write(distinct);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_code_integers")]
    private static Status CodeIntegers(Context* context, long* keys, long count, Buffer* codes, Buffer* firstRows) =>
        Guard(
            context,
            () =>
            {
                (Output coded, Output listed) = (new(codes), new(firstRows));
                (int[] each, int[] first) = IntegerCodes.Of<long>(
                    Inputs.View(keys, Inputs.Count(count, "integers"), "the integers").Span
                );
                coded.Write(each);
                listed.Write(first);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_verify")]
    private static Status Verify(Context* context, Fitted* fit) =>
        Guard(context, () => StoredFit.Verify(Inputs.Archive(fit), Inputs.MatrixOf(fit)));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_describe")]
    private static Status Describe(Context* context, Fitted* fit, Buffer* report) =>
        Guard(context, () => new Output(report).Write(FitReports.OfFit(Inputs.Fit(fit))));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_fit_table")]
    private static Status FitTable(Context* context, Fitted* fit, byte* name, Buffer* description, Buffer* values) =>
        Guard(
            context,
            () =>
                new Output(description).Write(
                    FitTables.Of(Inputs.Fit(fit), Inputs.Text(name, "the table's name")),
                    new(values)
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_predict")]
    private static Status Predict(
        Context* context,
        Fitted* fit,
        Data* data,
        Options* options,
        Buffer* description,
        Buffer* values
    ) =>
        Guard(
            context,
            () =>
            {
                (Output described, Output filled) = (new(description), new(values));
                described.Write(
                    FitTables.Prediction(Inputs.Fit(fit), Inputs.NewRows(data), Inputs.Settings(options)),
                    filled
                );
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_test")]
    private static Status Test(
        Context* context,
        Fitted* fit,
        byte** ids,
        long count,
        Options* options,
        Result* results,
        Buffer* report
    ) =>
        Guard(
            context,
            () =>
            {
                (Output? output, FittedPanel opened) = (report is null ? null : new(report), Inputs.Fit(fit));
                Diagnosis diagnosis = Diagnosis.Test(
                    opened.Analysis,
                    Inputs.Ids(ids, count),
                    Inputs.Settings(options),
                    Inputs.Neighbours(options, opened)
                );
                for (int k = 0; k < count && results is not null; k++)
                {
                    TestResult test = diagnosis.Tests[k];
                    results[k] = new(
                        test.Statistic,
                        test.Pvalue ?? double.NaN,
                        test.Df.ElementAtOrDefault(0),
                        test.Df.ElementAtOrDefault(1),
                        test.Warnings.Count
                    );
                }

                output?.Write(FitReports.OfTests(opened, diagnosis));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_diagnose")]
    private static Status Diagnose(
        Context* context,
        Fitted* fit,
        byte** ids,
        long count,
        Options* options,
        Buffer* report
    ) =>
        Guard(
            context,
            () =>
            {
                (Output output, FittedPanel opened) = (new(report), Inputs.Fit(fit));
                output.Write(
                    FitReports.OfTests(
                        opened,
                        Diagnosis.Diagnose(
                            opened.Analysis,
                            Inputs.Ids(ids, count),
                            Inputs.Settings(options),
                            Inputs.Neighbours(options, opened)
                        )
                    )
                );
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_estimates")]
    private static Status Estimate(Context* context, Fitted* fit, Options* options, Buffer* report) =>
        Guard(
            context,
            () => new Output(report).Write(FitReports.OfEstimates(Inputs.Fit(fit), Inputs.Settings(options)))
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_compare")]
    private static Status Compare(Context* context, byte** reports, long count, Options* options, Buffer* report) =>
        Guard(
            context,
            () =>
                new Output(report).Write(
                    Report.OfComparison([.. Inputs.Ids(reports, count).Select(Report.Parse)], Inputs.Settings(options))
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_wald")]
    private static Status Wald(Context* context, byte* estimates, byte** hypotheses, long count, Buffer* report) =>
        Guard(
            context,
            () =>
                new Output(report).Write(
                    Report.OfWald(Report.Parse(Inputs.Text(estimates, "the estimates")), Inputs.Ids(hypotheses, count))
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_refit")]
    private static Status Refit(Context* context, Fitted* fit, Options* options, Buffer* refit) =>
        Guard(
            context,
            () =>
            {
                (Output output, Settings settings) = (new(refit), Inputs.Settings(options));
                settings.AllowOnly(["model", "absorb"]);
                Model model = ModelCatalogue.Of(settings);
                ArchiveWriter writer = StoredFit.Writer(output.Allocate, model);
                output.Length = StoredFit.Save(
                    Estimator.Refit(Inputs.Fit(fit).Rows("Refitting"), model, writer, settings.Text("absorb")),
                    writer
                );
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_variables")]
    private static Status Variables(Context* context, Fitted* fit, Options* options, Buffer* report) =>
        Guard(
            context,
            () => new Output(report).Write(FitReports.OfVariables(Inputs.Fit(fit), Inputs.Settings(options)))
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_correlations")]
    private static Status Correlations(
        Context* context,
        Fitted* fit,
        Options* options,
        Buffer* report,
        Buffer* matrix
    ) =>
        Guard(
            context,
            () =>
            {
                (Output text, Output numbers, FittedPanel opened) = (new(report), new(matrix), Inputs.Fit(fit));
                var (cells, pairs) = TestRunner.Explain(
                    "The matrix of correlations",
                    () => CorrelationMatrix.Of(opened.Analysis, Inputs.Settings(options))
                );
                text.Write(FitReports.OfCorrelations(opened, pairs));
                numbers.Write(cells);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_moments")]
    private static Status Moments(Context* context, Fitted* fit, Buffer* report) =>
        Guard(context, () => new Output(report).Write(FitReports.OfMoments(Inputs.Fit(fit))));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_plot_data")]
    private static Status Plot(Context* context, Fitted* fit, Options* options, Buffer* json) =>
        Guard(
            context,
            () =>
                new Output(json).WriteText(
                    JsonSerializer.SerializeToUtf8Bytes(
                        PlotData.Of(Inputs.Fit(fit).Analysis, Inputs.Settings(options)),
                        ReportJson.Default.PlotData
                    )
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_format")]
    private static Status Format(Context* context, byte* report, Options* options, Buffer* text) =>
        Guard(
            context,
            () =>
            {
                (Output output, Settings settings) = (new(text), Inputs.Settings(options));
                string rendered = Renderer.Render(Report.Parse(Inputs.Text(report, "the report")), settings);
                output.WriteText(Encoding.UTF8.GetBytes(OptionWording.InReport(rendered, settings)));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_shard_summarise")]
    private static Status Summarise(Context* context, Data* data, Options* options, Fitted* slopes, Buffer* summary) =>
        Guard(
            context,
            () =>
            {
                var output = new Output(summary);
                output.Length = ShardPass
                    .Run(
                        Inputs.Panel(data),
                        Inputs.Settings(options),
                        slopes is null ? null : Shard.Load(Inputs.Archive(slopes))
                    )
                    .Save(new(output.Allocate));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_shard_merge")]
    private static Status Merge(Context* context, Fitted* first, Fitted* second, Buffer* merged) =>
        Guard(
            context,
            () =>
            {
                var output = new Output(merged);
                output.Length = Shard
                    .Load(Inputs.Archive(first))
                    .Merge(Shard.Load(Inputs.Archive(second)))
                    .Save(new(output.Allocate));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_shard_finish")]
    private static Status Finish(Context* context, Fitted* merged, Buffer* fit) =>
        Guard(
            context,
            () =>
            {
                var output = new Output(fit);
                output.Length = ShardPass.Finish(Shard.Load(Inputs.Archive(merged)))?.Save(new(output.Allocate)) ?? 0;
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_simulate")]
    private static Status Simulate(
        Context* context,
        Options* options,
        Fitted* fit,
        long first,
        long count,
        Buffer* draws
    ) =>
        Guard(
            context,
            () =>
            {
                (Output output, Experiment experiment) = (new(draws), Plan(options, fit));
                int from = Inputs.Count(first, "draws to skip", experiment.Draws),
                    left = experiment.Draws - from;
                output.Write(experiment.Run(from, count == -1 ? left : Inputs.Count(count, "draws", left)));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_simulate_summary")]
    private static Status SummariseDraws(
        Context* context,
        Options* options,
        Fitted* fit,
        double* draws,
        long length,
        Buffer* report
    ) =>
        Guard(
            context,
            () =>
                new Output(report).Write(
                    Report.OfSimulation(
                        SimulationSummary.Of(
                            Plan(options, fit),
                            Inputs.View(draws, Inputs.Count(length >> 3, "numbers drawn"), "the draws")
                        )
                    )
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_simulate_panel")]
    private static Status DrawPanel(
        Context* context,
        Options* options,
        long draw,
        Buffer* description,
        Buffer* values
    ) =>
        Guard(
            context,
            () =>
                new Output(description).Write(
                    Plan(options, null).Panel(Inputs.Count(draw, "draws to skip")),
                    new(values)
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_read_csv")]
    private static Status ReadCsv(
        Context* context,
        byte* path,
        byte* content,
        long length,
        Options* options,
        Buffer* description,
        Buffer* values
    ) =>
        Guard(
            context,
            () =>
            {
                (Output described, Output filled, Settings settings) = (
                    new(description),
                    new(values),
                    Inputs.Settings(options)
                );
                if (path is null && (content is null || length < 0))
                {
                    throw Inputs.Wrong("Give a path, or content and its length.");
                }

                using UnmanagedMemoryStream? stream = path is null
                    ? new(content, Inputs.Count(length, "bytes of content", int.MaxValue))
                    : null;
                Table table = stream is null
                    ? CsvTable.Read(Inputs.Text(path, "the path"), settings)
                    : CsvTable.Read(stream, settings);
                string language = Language(context);
                PanelWarning[] warnings = [.. table.Warnings.Select(warning => OptionWording.In(language, warning))];
                described.Write(table with { Warnings = warnings }, filled);
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_catalogue")]
    private static Status Catalogue(Context* context, Buffer* report) =>
        Guard(context, () => new Output(report).Write(Report.OfCatalogue()));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_info")]
    private static Status Info(Context* context, Buffer* json) =>
        Guard(
            context,
            () =>
                new Output(json).WriteText(
                    JsonSerializer.SerializeToUtf8Bytes(
                        new(
                            Report.Library,
                            Vectors.Path,
                            Work.Threads,
                            Report.CurrentVersion,
                            ModelCatalogue.Names,
                            Presets.Names
                        ),
                        ReportJson.Default.LibraryInfo
                    )
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_set_threads")]
    private static Status SetThreads(Context* context, long threads) =>
        Guard(
            context,
            () =>
                Work.Threads = threads is >= 1 and <= Work.MostThreads
                    ? (int)threads
                    : throw new PanelException(
                        $"The number of threads must be from 1 to {Phrase.Whole(Work.MostThreads)}, not {threads}."
                    )
        );

    private static Experiment Plan(Options* options, Fitted* fit) =>
        new(Inputs.Settings(options), fit is null ? null : Inputs.Fit(fit).ToSimulate());
}
