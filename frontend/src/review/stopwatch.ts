/** How long each review has been on screen. */
export class Stopwatch {
  private readonly milliseconds = new Map<number, number>();
  private running: { id: number; since: number } | undefined;

  /** Runs for this review from now on; for none if it is undefined. */
  watch(id: number | undefined): void {
    const now = performance.now();
    if (this.running) this.add(this.running.id, now - this.running.since);
    this.running = id === undefined ? undefined : { id, since: now };
    if (id !== undefined) this.add(id, 0);
  }

  wasSeen(id: number): boolean {
    return this.milliseconds.has(id);
  }

  /** The seconds on these reviews since they were last taken. */
  take(ids: number[]): number {
    this.watch(this.running?.id);
    let total = 0;
    for (const id of ids.filter((known) => this.wasSeen(known))) {
      total += this.milliseconds.get(id) ?? 0;
      this.milliseconds.set(id, 0);
    }
    return Math.round(total) / 1000;
  }

  private add(id: number, milliseconds: number): void {
    this.milliseconds.set(id, (this.milliseconds.get(id) ?? 0) + milliseconds);
  }
}
