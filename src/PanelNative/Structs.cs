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

internal unsafe struct Context
{
    public const int StageSize = 64,
        MessageSize = 4096;

    public long Size;
    public delegate* unmanaged<Context*, int> Progress;
    public void* User;
    public fixed byte Stage[StageSize];
    public double Done;
    public fixed byte Message[MessageSize];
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

internal unsafe struct Options
{
    public long Size;
    public Setting* Settings;
    public long SettingCount;
    public long* Neighbours;
    public long NeighbourCount;
}

internal unsafe struct HostColumn
{
    public byte* Name;
    public void* Values;
    public int Type;
    public byte** Labels;
    public long LabelCount;
}

internal unsafe struct Data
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
}

internal unsafe struct HostMatrix
{
    public long Size;
    public double* Values;
    public long Units,
        Periods;
    public int ColumnMajor,
        FirstIndex;
    public byte** UnitLabels,
        PeriodLabels;
}

internal unsafe struct Fitted
{
    public long Size;
    public void* Bytes;
    public long Length;
    public HostMatrix* Matrix;
}

internal record struct Result(double Statistic, double PValue, double Df, double Df2, long WarningCount);
