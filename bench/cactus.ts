// Cactus plots: a verifier's nth point is the time of its nth fastest solved instance, on a logarithmic scale.
import { init } from "echarts";
import { type Point, plot } from "simple-ascii-chart";
import type { Series } from "./compare.js";

const MARKS = "ox+*#@%&";
const SHAPES: readonly string[] = ["circle", "rect", "triangle", "diamond"];
/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLOURS: string[] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const ROWS_PER_DECADE = 5;

function curveOf({ results }: Series): Point[] {
  const times = results.flatMap(({ outcome, seconds }) => (outcome === "solved" ? [seconds] : []));
  return times.sort((a, b) => a - b).map((seconds, index) => [index + 1, seconds]);
}

/** The exponents of the powers of ten that enclose every time. */
function decades(curves: readonly Point[][]): [low: number, high: number] {
  const exponents = curves.flat().map(([, seconds]) => Math.log10(seconds));
  if (exponents.length === 0) return [0, 1];
  return [Math.floor(Math.min(...exponents)), Math.floor(Math.max(...exponents)) + 1];
}

export function cactusText(all: readonly Series[]): string {
  const curves = all.map(curveOf);
  const most = Math.max(...curves.map((curve) => curve.length));
  if (most === 0) return "Nothing was solved, so there is nothing to plot.";
  const [low, high] = decades(curves);
  const markOf = (index: number): string => MARKS[index % MARKS.length];
  const marked = curves.flatMap((curve, index) =>
    curve.map(([x, seconds]) => ({ x, y: Math.log10(seconds), symbol: markOf(index) })),
  );
  const step = Math.ceil(most / 10);
  // The library scales its axes to the data, so two unmarked corners fix them.
  const corners: Point[] = [
    [0, low],
    [most, high],
  ];
  const chart = plot([...corners, ...marked.map(({ x, y }): Point => [x, y])], {
    width: 61,
    height: (high - low) * ROWS_PER_DECADE + 1,
    customXAxisTicks: Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step),
    customYAxisTicks: Array.from({ length: high - low + 1 }, (_, index) => low + index),
    formatter: (value, { axis }) => (axis === "y" ? Number(`1e${value}`) : value),
    lineFormatter: ({ x, y, plotX, plotY }) =>
      marked.filter((mark) => mark.x === x && mark.y === y).map(({ symbol }) => ({ x: plotX, y: plotY, symbol })),
  });
  const legend = all.map(({ name }, index) => `${markOf(index)} ${name}`).join("   ");
  return `seconds against instances solved:   ${legend}${chart.replace(/ +$/gm, "").trimEnd()}`;
}

export function cactusSvg(all: readonly Series[], title: string): string {
  const curves = all.map(curveOf);
  const [low, high] = decades(curves);
  const instances = all[0].results.length;
  const chart = init(null, null, { renderer: "svg", ssr: true, width: 800, height: 500 });
  chart.setOption({
    animation: false,
    backgroundColor: "#ffffff",
    color: COLOURS,
    title: { text: `${title}: ${instances} ${instances === 1 ? "instance" : "instances"}` },
    legend: { bottom: 10, itemGap: 30 },
    grid: { left: 80, right: 40, top: 60, bottom: 100 },
    xAxis: {
      name: "instances solved",
      nameLocation: "middle",
      nameGap: 30,
      min: 0,
      max: instances,
      minInterval: 1,
      axisLabel: { hideOverlap: true, textMargin: [0, 6] },
    },
    yAxis: {
      type: "log",
      name: "seconds for one instance",
      nameLocation: "middle",
      nameGap: 45,
      min: Number(`1e${low}`),
      max: Number(`1e${high}`),
    },
    series: curves.map((data, index) => ({
      type: "line",
      name: `${all[index].name} (${data.length})`,
      data,
      symbol: SHAPES[index % SHAPES.length],
      symbolSize: instances > 60 ? 4 : 7,
    })),
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
