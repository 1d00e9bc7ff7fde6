using PanelNative.Numerics;

namespace PanelNative.Tests;

/// <summary>The expected values are mpmath's, at 60 digits.</summary>
public class TailTests
{
    [Theory]
    [InlineData(-3.0, 0.99865010196836991)]
    [InlineData(0.0, 0.5)]
    [InlineData(0.5, 0.3085375387259869)]
    [InlineData(1.96, 0.024997895148220436)]
    [InlineData(8.0, 6.2209605742717841e-16)]
    [InlineData(30.2, 1.1842914786109379e-200)]
    [InlineData(37.0, 5.7255712225245768e-300)]
    public void NormalTail(double z, double expected) => Close(expected, Tails.Normal(z), 1e-12);

    [Theory]
    [InlineData(0.1, 1.0, 0.75182963404584928)]
    [InlineData(920.0, 1.0, 4.4067020647837111e-202)]
    [InlineData(50.0, 45.0, 0.28148987435603235)]
    [InlineData(1100.0, 45.0, 4.9662582048115971e-201)]
    [InlineData(1128.0, 1128.0, 0.49440044493115462)]
    [InlineData(3300.0, 1128.0, 1.7209653931605766e-211)]
    [InlineData(499999000000.0, 500000000000.0, 0.84134474606870426)]
    [InlineData(500002000000.0, 500000000000.0, 0.022750239930004251)]
    [InlineData(500030000000.0, 500000000000.0, 4.9958300783402774e-198)]
    public void ChiSquaredTail(double x, double df, double expected) => Close(expected, Tails.ChiSquared(x, df), 1e-9);

    [Theory]
    [InlineData(1.4, 19.0, 169.0, 0.13248090871454915)]
    [InlineData(52.0, 9.0, 169.0, 3.6530915548309178e-44)]
    [InlineData(60.0, 47.0, 748.0, 2.5208299945162008e-220)]
    [InlineData(1.002, 999999.0, 18999978.0, 0.084120850478570778)]
    [InlineData(1.044, 999999.0, 18999978.0, 2.4268185426995008e-196)]
    [InlineData(50.0, 19.0, 18999978.0, 2.5015155316972276e-189)]
    public void FTail(double x, double df1, double df2, double expected) => Close(expected, Tails.F(x, df1, df2), 1e-9);

    [Theory]
    [InlineData(9.0, 0.5, 1.0, 0.5, 19.0, 0.58740824433194141)]
    [InlineData(12.0, 0.2, 1.0, 0.8, 6.0, 0.022512300404254233)]
    [InlineData(3.0, 0.9, 1.0, 0.1, 6.0, 0.106385377001238)]
    [InlineData(0.01, 0.3, 1.0, 0.7, 1.0, 0.98915377389812124)]
    [InlineData(800.0, 0.9, 1.0, 0.1, 16.0, 6.560964562660488e-195)]
    [InlineData(700.0, 0.25, 1.0, 0.75, 16.0, 2.5283283309600895e-188)]
    [InlineData(1.2, 0.0033, 16.0, 0.0074, 119.0, 0.015618726401172295)]
    [InlineData(9.0, 0.0033, 16.0, 0.0074, 119.0, 2.2109902232725055e-179)]
    [InlineData(4.0, 0.99, 1.0, 0.01, 4.0, 0.045507213854936036)]
    public void MixtureTail(double x, double a, double dfA, double b, double dfB, double expected) =>
        Close(expected, Tails.Mixture(x, a, dfA, b, dfB), 1e-10);

    [Theory]
    [InlineData(1e-210, 500000000000.0, 5.0000000000000002e-199)]
    [InlineData(1e-09, 1000.0, 9.9999950050016623e-7)]
    [InlineData(9e-05, 3.0, 0.00026997570072900002)]
    [InlineData(0.01, 45.0, 0.36381451393612878)]
    public void ChanceOfAnyOfMany(double p, double m, double expected) => Close(expected, Tails.AnyOf(p, m), 1e-11);

    private static void Close(double expected, double actual, double tolerance) =>
        Assert.InRange(actual / expected, 1 - tolerance, 1 + tolerance);
}
