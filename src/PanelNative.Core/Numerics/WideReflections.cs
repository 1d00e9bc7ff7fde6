namespace PanelNative.Numerics;

/// <summary>
/// Takes a block of rows into a wide <see cref="Triangle"/>. The reflections of a few variables are found together, and
/// reach the later variables as two matrix products. One by one they would wait on memory, and take several times as long.
/// </summary>
internal sealed class WideReflections
{
    private const int Width = GramSum.PanelWidth;

    /// <summary>So many rows of a panel and of the normals stay in the second-level cache together.</summary>
    private const int MostRows = 1024;

    private readonly Triangle factor;

    /// <summary>Each holds some of the variables, one to a column.</summary>
    private readonly Matrix[] panels;

    private WideReflections(Triangle factor)
    {
        this.factor = factor;
        panels = new Matrix[(factor.Size + Width - 1) / Width];
    }

    /// <summary>With fewer variables or rows, the products cost more than they save.</summary>
    public static bool Suit(int size, int count) => size > Products.Narrow && count >= Width;

    /// <summary>Row k of the block holds <paramref name="count"/> values of variable k.</summary>
    public static void Absorb(Triangle factor, Matrix block, int count)
    {
        for (int first = 0; first < count; first += MostRows)
        {
            (int start, int rows) = (first, Math.Min(MostRows, count - first));
            new WideReflections(factor).Run(block, start, _ => rows);
        }
    }

    /// <summary>Variable k is 0 beyond its first k + 1 values.</summary>
    public static void AbsorbTriangular(Triangle factor, Matrix block) =>
        new WideReflections(factor).Run(block, 0, panel => Math.Min(factor.Size, (panel + 1) * Width));

    private void Run(Matrix block, int start, Func<int, int> rowsOf)
    {
        ForPanels(0, rowsOf(panels.Length - 1), panel => Pack(block, panel, start, rowsOf(panel)));
        for (int panel = 0; panel < panels.Length; panel++)
        {
            Group group = Find(panel);
            ForPanels(panel + 1, group.Normals.Rows, later => Apply(group, later));
        }
    }

    private void ForPanels(int first, int depth, Action<int> visit) =>
        Work.Ranges(
            panels.Length - first,
            (long)(panels.Length - first) * depth * Width,
            (from, to) =>
            {
                for (int panel = first + from; panel < first + to; panel++)
                {
                    visit(panel);
                }
            }
        );

    private void Pack(Matrix block, int panel, int start, int rows)
    {
        int first = panel * Width;
        panels[panel] = new(rows, Math.Min(Width, factor.Size - first));
        for (int k = 0; k < panels[panel].Columns; k++)
        {
            panels[panel].SetColumn(k, block.Row(first + k).Slice(start, rows));
        }
    }

    /// <summary>Reflects a panel's own variables, and keeps the reflections.</summary>
    private Group Find(int panel)
    {
        Matrix normals = panels[panel],
            transposed = new(normals.Columns, normals.Rows);
        for (int row = 0; row < normals.Rows; row++)
        {
            transposed.SetColumn(row, normals.Row(row));
        }

        int first = panel * Width;
        double[] heads = new double[normals.Columns];
        for (int k = 0; k < heads.Length; k++)
        {
            heads[k] = factor.Reflect(transposed, first, k, normals.Rows);
            normals.SetColumn(k, transposed.Row(k));
        }

        var overlaps = new Matrix(heads.Length, heads.Length);
        Products.Cross(normals, normals, overlaps);
        return new(first, heads, normals, transposed, overlaps);
    }

    /// <summary>Each reflection adds a multiple of its normal, which allows for what the earlier ones have added.</summary>
    private void Apply(Group group, int panel)
    {
        (Matrix target, int depth, int size) = (panels[panel], group.Normals.Rows, factor.Size);
        var multiples = new Matrix(Width, target.Columns);
        Products.Multiply(group.Normals, target, depth, multiples, 0, 0, add: false, lower: false);
        for (int j = 0; j < Width; j++)
        {
            Span<double> row = multiples.Row(j);
            (int variable, double head) = (group.First + j, group.Heads[j]);
            if (head == 0)
            {
                row.Clear();
                continue;
            }

            for (int earlier = 0; earlier < j; earlier++)
            {
                Vectors.AddScaled(row, multiples.Row(earlier), group.Overlaps[j, earlier]);
            }

            double scale = factor.Column(variable)[variable] * head;
            for (int k = 0; k < row.Length; k++)
            {
                ref double cell = ref factor.Cells[(((panel * Width) + k) * size) + variable];
                row[k] = ((head * cell) + row[k]) / scale;
                cell += row[k] * head;
            }
        }

        Products.Multiply(group.Transposed, multiples, Width, target, 0, 0, add: true, lower: false);
    }

    /// <summary>One panel's reflections.</summary>
    /// <param name="First">Its first variable.</param>
    /// <param name="Heads">Each normal's part in the factor; 0 where nothing was left to reflect.</param>
    /// <param name="Normals">Their parts in the block, one to a column.</param>
    /// <param name="Transposed">The same, one to a row.</param>
    /// <param name="Overlaps">The products of those parts.</param>
    private sealed record Group(int First, double[] Heads, Matrix Normals, Matrix Transposed, Matrix Overlaps);
}
