namespace PanelNative.Interop;

// The structs of include/panelnative.h, field for field. The host assigns them.
#pragma warning disable CS0649

internal enum Status
{
    Ok,
    Input,
    NotApplicable,
    Argument,
    Limit,
    Buffer,
    Memory,
    Cancelled,
    Load,
    Internal,
}

internal unsafe struct Context : ISized
{
    public const int StageSize = 64,
        MessageSize = 4096,
        CodeSize = 32,
        MostRows = 8,
        ColumnsSize = 2048;

    public long Size;
    public delegate* unmanaged<Context*, int> Progress;
    public void* User;
    public fixed byte Stage[StageSize];
    public double Done;
    public fixed byte Message[MessageSize];
    public byte* Language;
    public fixed byte Code[CodeSize];
    public long RowCount;
    public fixed long Rows[MostRows];
    public long ColumnCount;
    public fixed byte Columns[ColumnsSize];

    public static string Name => "pn_context";

    public static int FirstSize => 4192;
}

internal unsafe struct Buffer
{
    public byte* Data;
    public long Capacity,
        Length;
    public delegate* unmanaged<Buffer*, int> Grow;
    public void* User;
}

internal unsafe struct Setting
{
    public byte* Name,
        Value;
}

internal unsafe struct Options : ISized
{
    public long Size;
    public Setting* Settings;
    public long SettingCount;
    public long* Neighbours;
    public long NeighbourCount;

    public static string Name => "pn_options";

    public static int FirstSize => 40;
}

internal unsafe struct HostColumn
{
    public byte* Name;
    public void* Values;
    public int Type;
    public byte** Labels;
    public long LabelCount;
}

internal unsafe struct Data : ISized
{
    public long Size,
        Rows;
    public HostColumn Unit,
        Time,
        Response;
    public HostColumn* Regressors;
    public long RegressorCount;
    public int* RowNumbers;
    public byte* RowNoun;
    public HostColumn* Groups;
    public long GroupCount;
    public HostColumn* Weights;
    public byte** Effects;
    public long EffectCount;
    public HostColumn* EffectColumns;
    public long EffectColumnCount;
    public HostColumn* Endogenous;
    public long EndogenousCount;
    public HostColumn* Instruments;
    public long InstrumentCount;

    public static string Name => "pn_data";

    public static int FirstSize => 168;
}

internal unsafe struct HostMatrix : ISized
{
    public long Size;
    public double* Values;
    public long Units,
        Periods;
    public int ColumnMajor,
        FirstIndex;
    public byte** UnitLabels,
        PeriodLabels;

    public static string Name => "pn_matrix";

    public static int FirstSize => 56;
}

internal unsafe struct Fitted : ISized
{
    public long Size;
    public void* Bytes;
    public long Length;
    public HostMatrix* Matrix;

    public static string Name => "pn_fitted";

    public static int FirstSize => 32;
}

internal record struct Result(double Statistic, double PValue, double Df, double Df2, long WarningCount);
