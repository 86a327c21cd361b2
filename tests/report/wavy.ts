// A network of two inputs with enough neurons that the search bisects.
const layer = (rows, columns, phase) => ({
  weights: Array.from({ length: rows }, (_, row) =>
    Array.from(
      { length: columns },
      (_, column) => Math.round(16 * Math.sin(phase + (row * columns + column) ** 2)) / 32,
    ),
  ),
  biases: Array.from({ length: rows }, (_, row) => Math.round(8 * Math.cos(phase * row * row)) / 32),
});

export const WAVY = [layer(40, 2, 1), layer(40, 40, 2), layer(40, 40, 3), layer(40, 40, 4), layer(1, 40, 5)];

export const outputOf = (point) =>
  WAVY.reduce(
    (values, { weights, biases }, depth) =>
      weights
        .map((row, at) => row.reduce((sum, weight, column) => sum + weight * values[column], biases[at]))
        .map((value) => (depth < WAVY.length - 1 ? Math.max(0, value) : value)),
    point,
  )[0];

export const wavyQuery = (threshold) => `(declare-const X_0 Real)(declare-const X_1 Real)(declare-const Y_0 Real)
(assert (and (>= X_0 -1) (<= X_0 1) (>= X_1 -1) (<= X_1 1) (>= Y_0 ${threshold})))`;
