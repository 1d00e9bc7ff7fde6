using System.Globalization;
using System.Text;
using PanelNative.Csv;

namespace PanelNative.Tests;

public class LongNumberTests
{
    [Fact]
    public void TheyAreReadToTheRuntimesLastBit()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300_000; trial++)
        {
            // Odd integers past 2^53 lie halfway between two doubles.
            string digits =
                trial % 5 == 0
                    ? $"{(1L << 53) + random.Next()}0"
                    : string.Concat(
                        Enumerable.Range(0, random.Next(16, 23)).Select(k => k < trial % 4 ? 0 : random.Next(10))
                    );
            string text =
                (trial % 2 == 0 ? "-" : "") + digits.Insert(trial % 5 == 0 ? 16 : random.Next(digits.Length + 1), ".");
            NumberText found = NumberText.Of(Encoding.ASCII.GetBytes(text.Replace('.', trial % 3 == 0 ? ',' : '.')));
            Assert.Equal(
                new(double.Parse(text, CultureInfo.InvariantCulture), trial % 3 == 0 ? Form.Comma : Form.Point),
                found
            );
        }
    }
}
