using System.Runtime.InteropServices;
using System.Text;
using PanelNative.Panels;
using static PanelNative.Interop.Boundary;

namespace PanelNative.Interop;

// The rules that a host needs while it turns its own formulas and columns into a pn_data.
internal static unsafe partial class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "engine_pn_split_formula")]
    private static Status SplitFormula(Context* context, byte* formula, Options* options, Buffer* json) =>
        Guard(
            context,
            () =>
                new Output(json).WriteText(
                    FormulaPlan.Of(Inputs.Text(formula, "the formula"), Inputs.Settings(options)).ToJson()
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_update_formula")]
    private static Status UpdateFormula(Context* context, byte* change, Options* options, Buffer* json) =>
        Guard(
            context,
            () =>
                new Output(json).WriteText(
                    FormulaUpdate.Of(Inputs.Text(change, "the formula"), Inputs.Settings(options)).ToJson()
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_lag_new_rows")]
    private static Status LagNewRows(Context* context, Fitted* fit, Data* data, Options* options, Buffer* rows) =>
        Guard(
            context,
            () =>
                new Output(rows).Write<int>(
                    FitTables.ShiftedNewRows(Inputs.Fit(fit), Inputs.NewRows(data), Inputs.Settings(options))
                )
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_code_dummies")]
    private static Status CodeDummies(Context* context, HostColumn* column, long rows, Buffer* codes, Buffer* labels) =>
        Guard(
            context,
            () =>
            {
                (Output coded, Output listed) = (new(codes), new(labels));
                Column given = Inputs.Columns(column, 1, Inputs.Count(rows, "rows"), "columns")[0];
                if (!Variable.IsFactor(given))
                {
                    coded.Length = 0;
                    listed.Length = 0;
                    return;
                }

                Column dummies = DummyCodes.Of(given);
                coded.Write(dummies.Ints);
                listed.Write(Encoding.UTF8.GetBytes(string.Join('\0', dummies.Labels) + '\0'));
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_choose_clock")]
    private static Status ChooseClock(Context* context, double* local, double* universal, long count, int* isLocal) =>
        Guard(
            context,
            () =>
            {
                if (isLocal is null)
                {
                    throw Inputs.Wrong("The pointer to the answer is null.");
                }

                int rows = Inputs.Count(count, "times");
                bool chosen = ZonedTimes.GoByLocalClock(
                    Inputs.View(local, rows, "the local times").Span,
                    Inputs.View(universal, rows, "the universal times").Span
                );
                *isLocal = chosen ? 1 : 0;
            }
        );

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_check_limit")]
    private static Status CheckLimit(Context* context, byte* kind, byte* name, long count) =>
        Guard(context, () => Limits.Require(Inputs.Text(kind, "the limit"), Inputs.Text(name, "the name"), count));

    [UnmanagedCallersOnly(EntryPoint = "engine_pn_explain_duplicates")]
    private static Status Explain(Context* context, HostColumn* columns, long count, int inFile, Buffer* text) =>
        Guard(
            context,
            () =>
            {
                string language = Language(context);
                Column[] twoRows = Inputs.Columns(columns, Inputs.Count(count, "columns"), 2, "columns");
                string explanation = OptionWording.In(language, Duplicates.Explain(twoRows, inFile != 0, language));
                new Output(text).WriteText(Encoding.UTF8.GetBytes(explanation));
            }
        );
}
