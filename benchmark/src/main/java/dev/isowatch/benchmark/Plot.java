package dev.isowatch.benchmark;

import java.awt.Color;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jfree.chart.ChartFactory;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.data.category.DefaultCategoryDataset;

/** Draws columns of a table as bars, a group for each row. */
final class Plot {
  private Plot() {}

  static void draw(Table table, String unit, int[] columns, Path png) throws IOException {
    DefaultCategoryDataset bars = new DefaultCategoryDataset();
    for (List<Object> row : table.rows) {
      for (int column : columns) {
        bars.addValue((Number) row.get(column), table.columns.get(column), Table.cell(row.get(0)));
      }
    }
    JFreeChart chart =
        ChartFactory.createBarChart(
            table.title,
            table.columns.get(0),
            unit,
            bars,
            PlotOrientation.HORIZONTAL,
            columns.length > 1,
            false,
            false);
    CategoryPlot plot = chart.getCategoryPlot();
    plot.setBackgroundPaint(Color.WHITE);
    plot.setRangeGridlinePaint(Color.LIGHT_GRAY);
    plot.getDomainAxis().setMaximumCategoryLabelWidthRatio(0.4f);
    ((BarRenderer) plot.getRenderer()).setBarPainter(new StandardBarPainter());
    ChartUtils.saveChartAsPNG(
        png.toFile(), chart, 900, 160 + 28 * columns.length * table.rows.size());
  }
}
