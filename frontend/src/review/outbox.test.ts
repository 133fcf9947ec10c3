import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ApiError } from "../api/client";
import { type Action, Outbox, RETRY_MILLISECONDS } from "./outbox";

function memoryStorage(): Storage {
  const items = new Map<string, string>();
  return {
    get length() {
      return items.size;
    },
    // Browsers list the keys in no particular order.
    key: (index) => [...items.keys()].reverse()[index] ?? null,
    getItem: (name) => items.get(name) ?? null,
    setItem: (name, value) => void items.set(name, value),
    removeItem: (name) => void items.delete(name),
    clear: () => items.clear(),
  };
}

const SKIP: Action = { kind: "skip", reviewId: 1 };
const UNDO: Action = { kind: "undo", reviewId: 1 };

function connect(storage: Storage, failure?: Error, prefix = "expert1.") {
  const server = { failure, attempts: [] as string[], received: [] as Action[] };
  const send = async (action: Action, key: string) => {
    server.attempts.push(key);
    if (server.failure) throw server.failure;
    server.received.push(action);
  };
  return { server, outbox: new Outbox(storage, prefix, send, () => {}) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test.each([
  [new TypeError("Failed to fetch"), "unreachable"],
  [new ApiError(502, null), "unreachable"],
  [new ApiError(401, null), "signed-out"],
  [new ApiError(404, null), "refused"],
])("an action outlasts %s and goes again under the same key", async (failure, kind) => {
  const { server, outbox } = connect(memoryStorage(), failure);
  outbox.add(SKIP);
  await outbox.flush();
  expect([outbox.size, outbox.trouble?.kind]).toEqual([1, kind]);

  server.failure = undefined;
  await vi.advanceTimersByTimeAsync(RETRY_MILLISECONDS);
  expect([outbox.size, outbox.trouble, server.received]).toEqual([0, undefined, [SKIP]]);
  expect(server.attempts[1]).toBe(server.attempts[0]);
});

test("actions keep their order over a reload and a clock that is set back", async () => {
  const storage = memoryStorage();
  const { outbox } = connect(storage, new TypeError());
  outbox.add(SKIP);
  vi.setSystemTime(Date.now() - 3_600_000);
  outbox.add(UNDO);

  const reloaded = connect(storage);
  await reloaded.outbox.flush();
  expect(reloaded.server.received).toEqual([SKIP, UNDO]);
});

test("the next user of the browser does not send what another left", async () => {
  const storage = memoryStorage();
  connect(storage, new TypeError()).outbox.add(SKIP);
  const other = connect(storage, undefined, "expert2.");
  await other.outbox.flush();
  expect([other.server.attempts, storage.length]).toEqual([[], 1]);
});

test("discarding a refused action lets those behind it go", async () => {
  const { server, outbox } = connect(memoryStorage(), new ApiError(422, null));
  outbox.add(SKIP);
  outbox.add(UNDO);
  await outbox.flush();
  server.failure = undefined;
  outbox.discardOldest();
  await vi.advanceTimersByTimeAsync(0);
  expect(server.received).toEqual([UNDO]);
});
