using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>Names a format that the reader does not read, and says how to load it.</summary>
internal static partial class OtherFormats
{
    private const int Examined = 4096;

    private const string SaveAgain = "Save it as .xlsx or CSV.",
        OpenDocument = "pandas.read_excel in Python or readODS::read_ods in R";

    /// <summary>Each mark is bytes, written as the characters with those numbers.</summary>
    private static readonly Signature[] Binary =
    [
        new(["PAR1"], "a Parquet file", Load("pandas.read_parquet in Python or arrow::read_parquet in R")),
        new(
            ["ARROW1", "FEA1"],
            "a Feather (Arrow) file",
            Load("pandas.read_feather in Python or arrow::read_feather in R")
        ),
        new(
            ["\u00FF\u00FF\u00FF\u00FF"],
            "an Arrow stream",
            Load("pyarrow.ipc.open_stream in Python or arrow::read_ipc_stream in R")
        ),
        new(["ORC"], "an ORC file", Load("pandas.read_orc in Python")),
        new(["Obj\u0001"], "an Avro file", Load("polars.read_avro in Python")),
        new(["BZh"], "a bzip2 (.bz2) file", Unpack("bzip2") + " If R saved it, load it there with readRDS or load."),
        new(
            ["\u00FD7zXZ\0", "]\0\0"],
            "an xz file",
            Unpack("xz") + " If R saved it, load it there with readRDS or load."
        ),
        new(["(\u00B5/\u00FD", "P*M\u0018"], "a Zstandard (.zst) file", Unpack("zstd")),
        new(["\u0004\"M\u0018"], "an LZ4 file", Unpack("lz4")),
        new(["\u001F\u009D"], "a compress (.Z) file", Unpack("gzip")),
        new(["7z\u00BC\u00AF"], "a 7-Zip archive", "Unpack it with 7z x."),
        new(["Rar!\u001A"], "a RAR archive", "Unpack it with unrar x."),
        new(["PK\u0007\u0008"], "a part of a split zip archive", "Unpack it with the program that made it."),
        new(["PK\u0005\u0006"], "an empty zip archive", "Fetch or pack it again."),
        new(["ustar"], "a tar archive", "Unpack it with tar -xf.", Offset: 257),
        new(["$FL2", "$FL3"], "an SPSS (.sav) file", Load("pandas.read_spss in Python or haven::read_sav in R")),
        new(
            ["\0\0\0\0\u00C2\u00EA\u0081\u0060"],
            "a SAS (.sas7bdat) file",
            Load("pandas.read_sas in Python or haven::read_sas in R"),
            Offset: 8
        ),
        new(
            ["X\n\0\0\0", "B\n\u0002\0", "B\n\u0003\0"],
            "an R (.rds) file",
            Load("readRDS in R or pyreadr.read_r in Python")
        ),
        new(["\u0089HDF"], "an HDF5 file", Load("pandas.read_hdf in Python")),
        new(["MATLAB "], "a MATLAB file", Load("scipy.io.loadmat in Python or R.matlab::readMat in R")),
        new(["SQLite format 3"], "an SQLite database", Load("pandas.read_sql in Python or DBI::dbReadTable in R")),
        new(["DUCK"], "a DuckDB database", Load("the duckdb package in Python or R"), Offset: 8),
        new(
            ["Standard Jet DB", "Standard ACE DB"],
            "an Access database",
            "Export the table as .xlsx or CSV.",
            Offset: 4
        ),
        new(
            ["\u0080\u0002", "\u0080\u0003", "\u0080\u0004", "\u0080\u0005"],
            "a Python pickle",
            Load("pandas.read_pickle in Python, if you trust it")
        ),
        new(["\u0093NUMPY"], "a NumPy array", "Load it with numpy.load, and pass its columns."),
        new(["New MicroTSP Workfile"], "an EViews workfile", SaveAgain),
        new(
            ["f\u0002\u0001", "g\u0002\u0001", "h\u0002\u0001", "i\u0002\u0001", "l\u0002\u0001"],
            "a file from Stata 6 or older",
            "Save it again in a later Stata, or as CSV."
        ),
    ];

    /// <summary>These need have no byte that text lacks.</summary>
    private static readonly Signature[] Textual =
    [
        new(
            ["RDX2\n", "RDX3\n", "RDA2\n", "RDA3\n", "RDB2\n", "RDB3\n"],
            "an R workspace (.RData)",
            Load("load in R or pyreadr.read_r in Python")
        ),
        new(["A\n2\n", "A\n3\n"], "an R (.rds) file", Load("readRDS in R")),
        new(
            ["HEADER RECORD*******LIB"],
            "a SAS transport (.xpt) file",
            Load("pandas.read_sas in Python or haven::read_xpt in R")
        ),
        new(
            ["ASCII SPSS PORT FILE"],
            "an SPSS portable (.por) file",
            Load("pyreadstat.read_por in Python or haven::read_por in R"),
            Offset: 40
        ),
        new(["%PDF-"], "a PDF document", "Copy its table into a workbook or a CSV file."),
        new([@"{\rtf"], "a rich text (RTF) document", "Save it as plain text."),
        new(["version https://git-lfs"], "a Git LFS pointer", "Fetch the data that it stands for with git lfs pull."),
    ];

    /// <summary>Before the bytes are decoded.</summary>
    public static void RefuseBinary(ReadOnlySpan<byte> head)
    {
        string start = Encoding.Latin1.GetString(head[..Math.Min(head.Length, Examined)]);
        bool hasControls = start.Any(c => c < ' ' && !char.IsWhiteSpace(c));
        Signature? found = Array.Find(hasControls ? [.. Binary, .. Textual] : Textual, format => format.Opens(start));
        if (found is not null)
        {
            throw Refusal(found.Name, found.Advice);
        }
    }

    /// <summary>Text with enough commas in it would otherwise pass for a table.</summary>
    public static void RefuseMarkup(ReadOnlySpan<byte> head)
    {
        string start = Encoding.Latin1.GetString(head[..Math.Min(head.Length, Examined)]);
        if (Json().IsMatch(start))
        {
            throw Refusal(
                "a JSON file",
                Load("pandas.read_json in Python or jsonlite::fromJSON in R")
                    + " For a record on each line, add lines=True, or use jsonlite::stream_in."
            );
        }

        if (Html().IsMatch(start))
        {
            throw Refusal(
                "a web page (HTML)",
                "If a download went wrong, fetch the file again. "
                    + Load("pandas.read_html in Python or rvest::html_table in R")
            );
        }

        if (Xml().IsMatch(start))
        {
            bool isSheet = start.Contains("spreadsheet", StringComparison.OrdinalIgnoreCase);
            throw isSheet
                ? Refusal("a spreadsheet saved as XML", SaveAgain)
                : Refusal("an XML file", Load("pandas.read_xml in Python or xml2::read_xml in R"));
        }
    }

    /// <summary>Documents that are zip archives inside.</summary>
    public static void RefuseDocument(ZipArchive archive)
    {
        bool Has(string name) => archive.GetEntry(name) is not null;
        if (Has("mimetype") && Has("content.xml"))
        {
            throw Refusal(
                "an OpenDocument (.ods) file",
                $"{SaveAgain} Or load it with {OpenDocument}, and pass the data frame."
            );
        }

        if (Has("Index/Document.iwa"))
        {
            throw Refusal("an Apple Numbers file", "Export it as .xlsx or CSV.");
        }

        if (Has("word/document.xml"))
        {
            throw Refusal("a Word document", "Copy its table into a workbook or a CSV file.");
        }
    }

    private static PanelException Refusal(string name, string advice) =>
        new($"This is {name}, which PanelNative does not read. {advice}");

    private static string Load(string functions) =>
        $"Load it with {functions}, and pass the data frame or save it as CSV.";

    private static string Unpack(string program) =>
        $"Unpack it with {program} -d, or send the output of {program} -dc to standard input.";

    [GeneratedRegex(@"^\s*(\{\s*""[^""\n]*""\s*:|\[\s*(\{\s*""|\[\s*[""0-9-]))")]
    private static partial Regex Json();

    [GeneratedRegex(
        @"^\s*(<\?xml[^>]*>\s*)?(<(!doctype html|html|head|meta|body|style|table|div)[\s>]|MIME-Version:)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Html();

    [GeneratedRegex(@"^\s*<(\?xml|[\w:]+\s+xmlns|\w+>\s*<\w)")]
    private static partial Regex Xml();

    private sealed record Signature(string[] Marks, string Name, string Advice, int Offset = 0)
    {
        public bool Opens(string start) =>
            start.Length > Offset && Marks.Any(mark => start.AsSpan(Offset).StartsWith(mark, StringComparison.Ordinal));
    }
}
