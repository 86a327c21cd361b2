/** The n-th term, from 1, of Luby's sequence 1 1 2 1 1 2 4 … */
function luby(n: number): number {
  const bits = 32 - Math.clz32(n);
  return n === 2 ** bits - 1 ? 2 ** (bits - 1) : luby(n - 2 ** (bits - 1) + 1);
}

/** Says when to restart. The intervals are unbounded, so some run is always long enough to finish. */
export class RestartSchedule {
  private run: number = 1;
  private learned: number = 0;

  constructor(private readonly unit: number) {}

  /** Only clauses much shorter than the branch count: a search that learns no others would repeat itself. */
  noteLearnedClause(): void {
    this.learned++;
  }

  isDue(): boolean {
    if (this.learned < this.unit * luby(this.run)) return false;
    this.learned = 0;
    this.run++;
    return true;
  }
}
