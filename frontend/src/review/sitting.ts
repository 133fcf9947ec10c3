/** One expert at work on one project: each step shows at once, and the server follows. */

import type { Schemas } from "../api/client";
import type { Project } from "../app/project";
import type { User } from "../app/session";
import { refreshNearbyLabels } from "../eeg/queries";
import { outboxPrefix } from "./leftovers";
import { type Action, Outbox, RETRY_MILLISECONDS, type Trouble, troubleOf } from "./outbox";
import type { Queue, Review } from "./queue";
import * as steps from "./queue";
import * as requests from "./requests";
import { Stopwatch } from "./stopwatch";
import { AFTER_PAINT_MILLISECONDS } from "./useAfterPaint";

export interface SittingState {
  queue: Queue;
  progress?: Schemas["Progress"];
  /** Whether the server has seen every step, and the queue is its latest word. */
  upToDate: boolean;
  unsent: number;
  trouble?: Trouble;
  /** The references disputed in this sitting, by sequence. */
  disputed: number[];
}

/** With nothing left, how often to look whether others have let something go. */
const IDLE_POLL_MILLISECONDS = 10_000;
const PREPARING_POLL_MILLISECONDS = 700;
/** A long queue is slow to count, and nobody misses the few that colleagues took meanwhile. */
const LONG_QUEUE = 200;
const RECOUNT_MILLISECONDS = 60_000;

function skipOf({ id, comment }: Review): Action {
  return { kind: "skip", reviewId: id, comment: comment ?? "" };
}

export class Sitting {
  state: SittingState = { queue: steps.EMPTY, upToDate: false, unsent: 0, disputed: [] };
  readonly stopwatch = new Stopwatch();
  private readonly outbox: Outbox;
  private listener: (() => void) | undefined;
  private stepsTaken = 0;
  private countedAt = 0;
  private syncing = false;
  private knowsEarlier = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly project: Project,
    user: User,
  ) {
    const send = async (action: Action, key: string) => {
      const fresh = await requests.sendAction(project, action, key);
      refreshNearbyLabels();
      this.update({ queue: fresh ? steps.completed(this.state.queue, fresh) : this.state.queue });
    };
    this.outbox = new Outbox(localStorage, outboxPrefix(project, user), send, () => {
      this.update({ trouble: this.outbox.trouble ?? this.state.trouble });
      void this.sync();
    });
  }

  /** Works until the function that it returns is called. The outbox keeps sending after that. */
  readonly open = (listener: () => void): (() => void) => {
    const events = new AbortController();
    const { signal } = events;
    const resume = () => document.hidden || this.outbox.flush();
    window.addEventListener("online", resume, { signal });
    document.addEventListener("visibilitychange", resume, { signal });
    window.addEventListener("pagehide", () => this.release(), { signal });
    this.listener = listener;
    void this.outbox.flush();
    return () => {
      events.abort();
      this.listener = undefined;
      this.release();
    };
  };

  answer(review: Review, label: string, along: Review[]): void {
    const gained = review.state === "answered" ? 0 : 1 + along.length;
    this.take(this.answerOf(review, label, along), {
      queue: steps.answered(this.state.queue, review, label, along),
      progress: this.progressAfter(gained),
    });
  }

  /** An open review keeps these for its answer or skip. On any other they are saved at once. */
  annotate(review: Review, notes: Partial<Pick<Review, "unsure" | "comment">>): void {
    const queue = steps.edited(this.state.queue, review.id, notes);
    const noted = { ...review, ...notes };
    if (review.answer)
      this.take(this.answerOf(noted, review.answer, review.along ?? []), { queue });
    else if (review.state === "skipped") this.take(skipOf(noted), { queue });
    else this.update({ queue });
  }

  skip(review: Review): void {
    this.take(skipOf(review), { queue: steps.skipped(this.state.queue, review) });
  }

  undo(): void {
    const review = steps.undoable(this.state.queue);
    if (!review) return;
    const lost = review.state === "answered" ? 1 + (review.along?.length ?? 0) : 0;
    this.take(
      { kind: "undo", reviewId: review.id },
      { queue: steps.undone(this.state.queue, review), progress: this.progressAfter(-lost) },
    );
  }

  dispute(sequenceId: number, comment: string): void {
    this.take(
      { kind: "dispute", dispute: { sequence_id: sequenceId, comment } },
      { disputed: [...this.state.disputed, sequenceId] },
    );
  }

  step(by: -1 | 1): void {
    this.update({ queue: steps.stepped(this.state.queue, by) });
  }

  show(review: Review): void {
    this.update({ queue: { ...this.state.queue, chosenId: review.id } });
  }

  complete(fresh: Schemas["ReviewOut"]): void {
    this.update({ queue: steps.completed(this.state.queue, fresh) });
  }

  discardRefused(): void {
    this.outbox.discardOldest();
  }

  async restoreSkipped(): Promise<void> {
    await requests.restoreSkipped(this.project);
    this.stepsTaken++;
    await this.sync();
  }

  private answerOf(review: Review, label: string, along: Review[]): Action {
    const answer = {
      label,
      unsure: review.unsure,
      comment: review.comment ?? "",
      seconds: this.stopwatch.take([review, ...along].map(({ id }) => id)),
      neighbours: along.map(({ id }) => ({ id, seen: this.stopwatch.wasSeen(id) })),
    };
    return { kind: "answer", reviewId: review.id, answer };
  }

  private progressAfter(answers: number): SittingState["progress"] {
    const { progress } = this.state;
    if (!progress) return undefined;
    const remaining = Math.max(progress.remaining - answers, 0);
    return { ...progress, answered: progress.answered + answers, remaining };
  }

  /** The outbox comes first: a step that could not be stored must not look done. */
  private take(action: Action, changes: Partial<SittingState>): void {
    this.outbox.add(action);
    setTimeout(() => this.outbox.flush(), AFTER_PAINT_MILLISECONDS);
    this.stepsTaken++;
    this.update({ ...changes, upToDate: false });
  }

  private update(changes: Partial<SittingState>): void {
    this.state = { ...this.state, ...changes, unsent: this.outbox.size };
    this.listener?.();
  }

  /** Tops up the leases. No timer renews them, so those of an expert who walks away run out. */
  private async sync(): Promise<void> {
    if (this.syncing || !this.listener || this.outbox.size > 0) return;
    this.syncing = true;
    clearTimeout(this.timer);
    let wait: number | undefined;
    try {
      await this.readServer();
      if (!this.state.upToDate) wait = 0;
      else if (this.state.queue.waiting.length === 0) {
        const { preparing, remaining } = this.state.progress ?? {};
        // A round that ended between the lease and the count has left flags that are not leased.
        wait = preparing || remaining ? PREPARING_POLL_MILLISECONDS : IDLE_POLL_MILLISECONDS;
      }
    } catch (error) {
      this.update({ trouble: this.outbox.trouble ?? troubleOf(error) });
      wait = RETRY_MILLISECONDS;
    }
    this.syncing = false;
    if (wait !== undefined) this.timer = setTimeout(() => this.sync(), wait);
  }

  private needsRecount(): boolean {
    const { progress, queue } = this.state;
    const isLong = queue.waiting.length > 0 && (progress?.remaining ?? 0) > LONG_QUEUE;
    return !isLong || performance.now() - this.countedAt > RECOUNT_MILLISECONDS;
  }

  private async readServer(): Promise<void> {
    const before = this.stepsTaken;
    const isTruth = () => this.stepsTaken === before;
    const leased = await requests.lease(this.project);
    const queue = steps.withLeased(this.state.queue, leased, isTruth());
    this.update({ queue, trouble: this.outbox.trouble });
    if (this.needsRecount()) {
      const progress = await requests.readProgress(this.project);
      if (isTruth()) {
        this.countedAt = performance.now();
        this.update({ progress });
      }
    }
    this.update({ upToDate: isTruth() });
    if (this.knowsEarlier) return;
    const earlier = await requests.readAnswered(this.project);
    this.knowsEarlier = true;
    this.update({ queue: steps.withEarlier(this.state.queue, earlier) });
  }

  /** With answers still unsent, the leases keep others from being asked the same. */
  private release(): void {
    // Should this fail, the leases run out by themselves.
    if (this.outbox.size === 0) requests.release(this.project).catch(() => {});
  }
}
