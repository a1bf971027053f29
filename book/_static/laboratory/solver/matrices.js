// Small dense linear algebra. A matrix is an array of rows.
((lab) => {
  const SINGULAR = 1e-12; // a pivot below this, in a balanced matrix, leaves fewer than four good digits
  const TOLERANCE = 1e-9; // the largest residual that passes, as a share of its equation's size

  const filled = (n, value) => new Array(n).fill(value);
  const range = (n) => filled(n, 0).map((_, i) => i);
  const zeros = (rows, columns) => range(rows).map(() => filled(columns, 0));
  const pick = (items, places) => places.map((i) => items[i]);
  const total = (vector) => vector.reduce((sum, x) => sum + x, 0);
  const largest = (vector) => vector.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const entrywise = (A, change) => A.map((row, i) => row.map((x, j) => change(x, i, j)));
  const transpose = (A, width = A[0]?.length ?? 0) => range(width).map((j) => A.map((row) => row[j]));
  const times = (A, vector) => A.map((row) => dot(row, vector));

  function dot(a, b) {
    let sum = 0;
    for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
    return sum;
  }

  // `width` is that of B, which B cannot tell when it has no rows.
  function product(A, B, width) {
    const columns = transpose(B, width);
    return A.map((row) => times(columns, row));
  }

  // Gauss and Jordan's elimination with partial pivoting, on the columns in `order`. One with no pivot is `free`, and
  // its row of the inverse is zero. `idle` holds the combinations of A's rows that vanish. `sign` is the determinant's.
  function invert(A, order = range(A.length), floor = SINGULAR) {
    const n = A.length;
    const [store, live, pivots] = [new Float64Array(2 * n * n), new Int32Array(2 * n), new Map()];
    const rows = A.map((_, i) => store.subarray(2 * n * i, 2 * n * (i + 1)));
    rows.forEach((row, i) => {
      row.set(A[i]);
      row[n + i] = 1;
    });
    let sign = 1;
    for (const j of order) {
      const next = pivots.size;
      let best = next;
      for (let i = next; i < n; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[best][j])) best = i;
      const [top, pivot] = [rows[best], rows[best][j]];
      if (!(Math.abs(pivot) > floor)) continue;
      [rows[next], rows[best]] = [top, rows[next]];
      sign *= Math.sign(pivot) * (best === next ? 1 : -1);
      pivots.set(j, top);
      let count = 0; // most of a row is zero, so list the rest
      for (let k = 0; k < 2 * n; k++) if (top[k] !== 0) top[(live[count++] = k)] /= pivot;
      for (const row of rows) {
        const multiple = row[j];
        if (row !== top && multiple !== 0) for (let k = 0; k < count; k++) row[live[k]] -= multiple * top[live[k]];
      }
    }
    const right = (row) => A.map((_, j) => (row ? row[n + j] : 0));
    const inverse = A.map((_, j) => right(pivots.get(j)));
    return { inverse, sign, free: order.filter((j) => !pivots.has(j)), idle: rows.slice(pivots.size).map(right) };
  }

  // For each row, the column matched with it through a nonzero entry, if any. Kuhn's augmenting paths serve the
  // earlier columns first.
  function matching(pattern) {
    const owner = [];
    const match = (j, seen) =>
      pattern.some((row, i) => {
        if (!row[j] || seen.has(i) || (owner[i] !== undefined && !match(owner[i], seen.add(i)))) return false;
        return (owner[i] = j) >= 0;
      });
    pattern.forEach((_, j) => match(j, new Set()));
    return owner;
  }

  // A scale for each equation and a unit for each unknown, under which the `sizes` in every row and column add up
  // to about one: Sinkhorn and Knopp's iteration, from a first idea of the units. It would diverge on rows and columns
  // that have no match, so those are scaled afterwards.
  function balance(sizes, first) {
    const owner = matching(sizes);
    const matched = entrywise(sizes, (x, i, j) => (x && owner[i] !== undefined && owner.includes(j) ? x : 0));
    const columns = transpose(matched);
    let units = first.map((x) => x || 1);
    for (let sweep = 0; ; sweep++) {
      const weights = times(matched, units).map((x) => x && 1 / x);
      const sums = times(columns, weights);
      const isLast = sweep === 500 || sums.every((x, j) => !x || Math.abs(x * units[j] - 1) < 0.1);
      units = (isLast ? times(transpose(sizes), weights) : sums).map((x, j) => (x ? 1 / x : units[j]));
      if (isLast) return [times(sizes, units).map((x) => x || 1), units];
    }
  }

  Object.assign(lab, { SINGULAR, TOLERANCE, filled, range, zeros, pick, total, largest, entrywise, transpose });
  Object.assign(lab, { dot, times, product, invert, matching, balance });
})((globalThis.rbcLab ??= {}));
