/** A seeded source of small random choices. */
export class Random {
  constructor(private state: number) {}

  below(limit: number) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  /** True once in `odds` times. */
  oneIn(odds: number) {
    return this.below(odds) === 0;
  }

  shuffled<Item>(items: readonly Item[]) {
    const rest = [...items];
    return items.map(() => rest.splice(this.below(rest.length), 1)[0]);
  }

  numbers(count: number) {
    return Array.from({ length: count }, () => this.below(5) - 2);
  }

  shape(rank: number) {
    return Array.from({ length: rank }, () => 1 + this.below(3));
  }
}
