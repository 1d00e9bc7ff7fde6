using PanelNative.Panels;

namespace PanelNative.Tests;

public class PeriodTests
{
    /// <summary>Each row is in time order: two steps, then a gap.</summary>
    [Theory]
    [InlineData("8|9|10|12")]
    [InlineData("1960|1965|1970|1980")]
    [InlineData("200111|200112|200201|200203")]
    [InlineData("20011230|20011231|20020101|20020103")]
    [InlineData("2001Q3|2001q4|2002-Q1|2002 Q3")]
    [InlineData("Q3 2001|Q4 2001|Q1 2002|Q3 2002")]
    [InlineData("2001m11|2001M12|2002m1|2002m03")]
    [InlineData("2001h1|2001h2|2002h1|2003h1")]
    [InlineData("2001w51|2001w52|2002w1|2002w3")]
    [InlineData("2020-W52|2020-W53|2021-W01|2021-W03")]
    [InlineData("2001-11|2001-12|2002-01|2002-03")]
    [InlineData("1998/99|1999/00|2000/01|2002/03")]
    [InlineData("2001-01-31|2001-02-28|2001-03-31|2001-05-31")]
    [InlineData("31.12.1999|31.12.2000|31.12.2001|31.12.2003")]
    [InlineData("12/31/98|12/31/99|12/31/00|12/31/02")]
    [InlineData("01/01/1999|01/01/2000|01/01/2001|01/01/2003")]
    [InlineData("30nov2001|31dec2001|31jan2002|31mar2002")]
    [InlineData("Nov 1, 2001|December 1st, 2001|1 Jan 2002|1-Mar-2002")]
    [InlineData("Nov-99|Dec-99|Jan-00|Mar-00")]
    [InlineData("2024-01-04|2024-01-05|2024-01-08|2024-01-10")]
    [InlineData("2024-01-04 23:00|2024-01-05T00:00:00|2024-01-05 1:00 AM|2024-01-05 03:00")]
    [InlineData("wave 8|wave 9|wave 10|wave 12")]
    [InlineData("1990 [YR1990]|1991 [YR1991]|1992 [YR1992]|1994 [YR1994]")]
    [InlineData("Jan|Feb|March|May")]
    public void LabelsFallOnATimeLine(string labels)
    {
        PeriodReading reading = Assert.IsType<PeriodReading>(PeriodReading.Of(labels.Split('|')));
        Assert.Null(reading.Ambiguous);
        Assert.Equal(reading.Values.Order(), reading.Values);
        Assert.Equal([0L, 1, 2, 4], Calendar.Positions(reading.Values, reading.AreDates));
    }

    [Fact]
    public void DayAndMonthAreNotGuessedWhenItMatters()
    {
        string[] labels = ["01/02/2024", "02/01/2024", "03/01/2024"];
        Assert.Equal("01/02/2024", PeriodReading.Of(labels)?.Ambiguous);
        Assert.Equal("2024-02-01", Calendar.Format(PeriodReading.Of(labels, "dmy")!.Values[0]));
        Assert.Equal("2024-01-02", Calendar.Format(PeriodReading.Of(labels, "mdy")!.Values[0]));
    }

    [Theory]
    [InlineData("spring|summer")]
    [InlineData("2001Q1|2001Q5")]
    [InlineData("2001-02-30|2001-03-01")]
    public void OtherTextIsNoPeriod(string labels) => Assert.Null(PeriodReading.Of(labels.Split('|')));
}
