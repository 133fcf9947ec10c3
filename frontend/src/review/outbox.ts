/**
 * What the expert has done and the server has not yet acknowledged.
 *
 * Each action is stored before it is sent, under a name of its own, so that a reload loses none
 * and two tabs cannot overwrite each other's. They go in order, and each carries a key by which
 * the server knows one that it has already carried out.
 */

import { ApiError, errorMessage, type Schemas } from "../api/client";

export type Action =
  | { kind: "answer"; reviewId: number; answer: Schemas["Answer"] }
  | { kind: "skip"; reviewId: number; comment?: string }
  | { kind: "undo"; reviewId: number }
  | { kind: "dispute"; dispute: Schemas["NewDispute"] };

export interface Trouble {
  kind: "unreachable" | "signed-out" | "refused";
  message: string;
}

export const RETRY_MILLISECONDS = 2000;

export function troubleOf(error: unknown): Trouble {
  const message = errorMessage(error);
  if (!(error instanceof ApiError) || error.status >= 500 || [408, 429].includes(error.status)) {
    return { kind: "unreachable", message };
  }
  return { kind: error.status === 401 ? "signed-out" : "refused", message };
}

export class Outbox {
  /** Why the oldest action is still waiting. */
  trouble: Trouble | undefined;
  private sending = false;
  private retry: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly storage: Storage,
    private readonly prefix: string,
    private readonly send: (action: Action, key: string) => Promise<void>,
    private readonly onChange: () => void,
  ) {}

  get size(): number {
    return this.names().length;
  }

  /** Stores it; `flush` sends it. */
  add(action: Action): void {
    const last = this.names().at(-1)?.slice(this.prefix.length) ?? "0";
    // A clock that is set back must not put an undo before its answer.
    const order = Math.max(Date.now(), Number.parseInt(last, 10) + 1);
    const unique = crypto.getRandomValues(new Uint32Array(2)).join("-");
    this.storage.setItem(`${this.prefix}${order}-${unique}`, JSON.stringify(action));
  }

  /** Gives up the oldest action. Nothing else ever drops one. */
  discardOldest(): void {
    const [oldest] = this.names();
    if (oldest) this.storage.removeItem(oldest);
    void this.flush();
  }

  async flush(): Promise<void> {
    if (this.sending) return;
    this.sending = true;
    clearTimeout(this.retry);
    try {
      for (let [name] = this.names(); name; [name] = this.names()) await this.deliver(name);
      this.trouble = undefined;
    } catch (error) {
      this.trouble = troubleOf(error);
      this.retry = setTimeout(() => this.flush(), RETRY_MILLISECONDS);
    }
    this.sending = false;
    this.onChange();
  }

  private async deliver(name: string): Promise<void> {
    const stored = this.storage.getItem(name);
    if (stored) await this.send(JSON.parse(stored), name.slice(this.prefix.length));
    this.storage.removeItem(name);
    this.trouble = undefined;
  }

  private names(): string[] {
    return Array.from({ length: this.storage.length }, (_, index) => this.storage.key(index) ?? "")
      .filter((name) => name.startsWith(this.prefix))
      .sort();
  }
}
